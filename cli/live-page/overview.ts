// The heading, the open incidents and the keys.
import type { Listed, Overview } from '../../connectors/server/views.js';
import type { Incident } from '../../src/records.js';
import { count } from '../output/terminal.js';
import { note, warning } from '../report/blocks.js';
import { figure } from '../report/figure.js';
import { type Content, html, type Markup } from '../report/markup.js';
import { name } from '../report/words.js';
import { type Named, namesOf } from './address.js';
import { keyName, placeText, reasonTag, severityText } from './words.js';

const SPARK = { width: 80, height: 22 };

/** A longer key gets a line of its own. */
const SHORT_KEY = 24;

const compact = (value: number): string =>
  Math.abs(value) >= 1e5 && Math.abs(value) < 1e15
    ? value.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 3 })
    : figure(value);

const whole = (n: number): string => n.toLocaleString('en');

export const hasKeys = ({ listed }: Overview): boolean => listed.length === 0 || listed[0].key !== undefined;

export function heading(overview: Overview): Content {
  const { title, activity, problem, keyCount, isPartial } = overview;
  const facts = [activity, hasKeys(overview) && `${count(keyCount, 'key')}${isPartial ? ' in this process' : ''}`];
  return [
    html`<h1><bdi>${title}</bdi></h1>`,
    html`<p class="source">${facts.filter(Boolean).join(' · ')}</p>`,
    problem && warning(html`Not healthy: <bdi>${problem}</bdi>`),
  ];
}

function entry(named: Named, shown: Named | undefined, content: Content): Markup {
  const isShown = shown && String(namesOf(shown)) === String(namesOf(named));
  return html`<li><a href="#${String(namesOf(named))}" ${isShown && html`aria-current="true"`}>${content}</a></li>`;
}

function label({ key, series }: Named, target?: string): Content {
  return key === undefined ? name(series ?? target ?? '') : [keyName(key), series && html` <bdi>${series}</bdi>`];
}

function incidentEntry(incident: Incident, shown: Named | undefined): Markup {
  const content = html`${label(incident)} ${reasonTag(incident, true)}
    <span class="note">${severityText(incident)}</span>
    <p><bdi>${incident.message}</bdi></p>
    <p class="note">Since ${placeText(incident.first)}</p>`;
  return entry(incident, shown, content);
}

export function incidentList({ incidents, incidentCount, matchingIncidents }: Overview, shown?: Named): Content {
  const hidden = incidentCount - matchingIncidents;
  return [
    html`<h2>${incidentCount > 0 ? count(incidentCount, 'open incident') : 'No open incident'}</h2>`,
    html`<ul class="entries">
      ${incidents.map((incident) => incidentEntry(incident, shown))}
    </ul>`,
    matchingIncidents > incidents.length && note(`These are the worst ${incidents.length}. Search for the others.`),
    hidden > 0 && note(`The search hides ${whole(hidden)}.`),
  ];
}

function sparkline(values: Listed['values']): Markup {
  const known = values.filter((value) => value !== null);
  // Halves, since the span of two doubles may be too large for one.
  const [low, high] = [Math.min(...known) / 2, Math.max(...known) / 2];
  const points = values.map((value, i) => {
    if (value === null) return '';
    const x = (SPARK.width * i) / Math.max(1, values.length - 1);
    const y = SPARK.height * (high > low ? (high - value / 2) / (high - low) : 0.5);
    return `${(values[i - 1] ?? null) === null ? 'M' : 'L'}${x.toFixed(1)} ${y.toFixed(1)}h0`;
  });
  return html`<svg class="spark" width="${SPARK.width}" aria-hidden="true"><path d="${points.join('')}" /></svg>`;
}

function keyEntry(listed: Listed, shown: Named | undefined): Markup {
  const { key = '', target, open, values, actual } = listed;
  const content = html`<span class="${key.length > SHORT_KEY && 'long'}"
      >${label(listed, target)} ${open && html`<span class="tag open">incident</span>`}</span
    >
    <span class="${open && 'open'}">${sparkline(values)}</span>
    <span class="value">${actual === null ? '–' : compact(actual)}</span>`;
  return entry(listed, shown, content);
}

function pages({ matches, offset, pageSize }: Overview): Content {
  if (matches <= pageSize) return null;
  const button = (text: string, to: number): Markup =>
    html`<button data-offset="${to}" ${(to <= -pageSize || to >= matches) && 'disabled'}>${text}</button>`;
  return html`<div class="pages">
    ${note(`${whole(offset + 1)} to ${whole(Math.min(matches, offset + pageSize))} of ${whole(matches)}`)}
    ${button('Previous', offset - pageSize)} ${button('Next', offset + pageSize)}
  </div>`;
}

export function keyList(overview: Overview, shown?: Named): Content {
  const { listed, keyCount, matches, isPartial } = overview;
  const elsewhere = isPartial ? ' Other processes of the group may hold other keys.' : '';
  return [
    html`<h2>${hasKeys(overview) ? 'Keys' : 'Series'}</h2>`,
    html`<ul class="entries">
      ${listed.map((each) => keyEntry(each, shown))}
    </ul>`,
    matches === 0 && note(`${keyCount > 0 ? 'No key matches.' : 'No row has been learned yet.'}${elsewhere}`),
    pages(overview),
  ];
}
