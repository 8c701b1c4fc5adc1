// One series' incidents, and why its next forecast is what it is.
import type { Story } from '../../connectors/server/trail.js';
import type { Detail } from '../../connectors/server/views.js';
import type { Incident } from '../../src/records.js';
import { note, section, table } from '../report/blocks.js';
import { figure } from '../report/figure.js';
import { type Content, html, type Markup } from '../report/markup.js';
import { termName } from '../report/words.js';
import { valueText } from './outlook.js';
import { capitalised, placeText, reasonTag, severityText } from './words.js';

const TERMS_LISTED = 5;
/** Of the largest part. */
const LEAST_SHARE = 0.01;

function item({ opening, closing }: Story, { timeZone }: Detail): Markup {
  const latest = (closing ?? opening) as Incident;
  const end = closing ? `closed at ${placeText(closing, timeZone)}` : html`<b>still open</b>`;
  return html`<li>
    ${reasonTag(latest, !closing)}
    <span class="note">${placeText(latest.first, timeZone)} · ${severityText(latest)} · ${end}</span>
    ${[opening, closing].map((event) => event && html`<p><bdi>${event.message}</bdi></p>`)}
  </li>`;
}

function incidents(detail: Detail): Markup {
  const items = detail.stories.map((story) => item(story, detail));
  const list = html`<ul class="incidents">
    ${items}
  </ul>`;
  return section('Its incidents', null, items.length > 0 ? list : note('None since this process took it up.'));
}

const signed = (value: number): string => `${value < 0 ? '−' : '+'}${figure(Math.abs(value), 2)}`;

function reasons(detail: Detail): Markup {
  const { explanation } = detail;
  if (!explanation) return section('Why', null, note('A forecast is explained once this process has made one.'));
  const { value, intercept, terms } = explanation;
  const matters = (amount: number): boolean => Math.abs(amount) > LEAST_SHARE * Math.abs(terms[0]?.contribution);
  const listed = terms.slice(0, TERMS_LISTED).filter(({ contribution }) => matters(contribution));
  const rest = terms.slice(listed.length).reduce((sum, { contribution }) => sum + contribution, 0);
  const rows = listed.map((term) => [
    term.name ? html`<bdi>${capitalised(term.name)}</bdi>` : termName(term),
    signed(term.contribution),
  ]);
  return section(
    `Why the next forecast is ${valueText(value, detail)}`,
    null,
    table(
      ['Part', 'Adds'],
      [['Baseline', valueText(intercept, detail)], ...rows, ...(matters(rest) ? [['All else', signed(rest)]] : [])],
    ),
  );
}

export const story = (detail: Detail): Content => [incidents(detail), reasons(detail)];
