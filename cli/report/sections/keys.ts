import { count } from '../../output/terminal.js';
import { EACH_KEY } from '../../summary/step-errors.js';
import { ahead } from '../../summary/wording.js';
import { findings, note, table } from '../blocks.js';
import type { ReportTally } from '../collect/report-tally.js';
import { figure } from '../figure.js';
import { type Content, html } from '../markup.js';
import { keyName, keyText, name } from '../words.js';

const KEYS_LISTED = 100;

interface KeyedRun {
  target: string;
  rows: number;
  /** What one row is: an hour, say. */
  unit: string;
  tallies: ReadonlyMap<string, ReportTally>;
  /** The keys that are shown in full, each with its sections. */
  panels: [key: string, sections: Content][];
}

function overview({ target, rows, unit, tallies }: KeyedRun): Content {
  const all = [...tallies.values()];
  const sum = (of: (tally: ReportTally) => number): number => all.reduce((total, tally) => total + of(tally), 0);
  const better = sum(({ farthest }) => Number(farthest !== undefined && farthest.model < farthest.rival));
  const incidents = sum((tally) => tally.incidents);
  const untallied = rows - sum((tally) => tally.rows);
  return findings([
    html`${name(target)} was forecast for <b>${count(all.length, 'key')}</b> over ${count(rows - untallied, 'row')},
      with <b>${count(incidents, 'incident')}</b>. For <b>${better.toLocaleString('en')}</b> of the keys the error
      ${ahead(all[0].horizon, unit)} is lower than that of repeating the last season, or the last value where there is
      none.`,
    untallied > 0 && `Another ${count(untallied, 'row')}, of keys that came later, are not counted here.`,
  ]);
}

/** Those with the most incidents come first. Each that is shown in full leads to its sections. */
function keyTable({ tallies, panels }: KeyedRun): Content {
  const places = new Map(panels.map(([key], place) => [key, place]));
  const rows = [...tallies]
    .sort(([, a], [, b]) => b.incidents - a.incidents || b.anomalies - a.anomalies || b.rows - a.rows)
    .filter(([key], rank) => rank < KEYS_LISTED || places.has(key))
    .map(([key, { rows, next, farthest, comparison, incidents, anomalies }]) => [
      places.has(key) ? html`<a href="#key" data-panel="${places.get(key)}">${keyName(key)}</a>` : keyName(key),
      ...[next, farthest?.model, farthest?.rival].map((value) => (value === undefined ? '–' : figure(value))),
      comparison.season?.name ?? 'last value',
      ...[incidents, anomalies, rows].map((total) => total.toLocaleString('en')),
    ]);
  const unlisted = tallies.size - rows.length;
  return html`<div class="keys">
      ${table(['Key', 'Next', 'Error', 'Repeating', 'What is repeated', 'Incidents', 'Anomalies', 'Rows'], rows)}
    </div>
    ${note([
      'Choose a key to see it in full. ',
      tallies.size > panels.length &&
        `Only the first ${panels.length} keys to appear have that, and the errors of the others are over about their latest ${EACH_KEY.rows} rows. `,
      unlisted > 0 && `${count(unlisted, 'key')} with no more incidents than these did not fit in the table. `,
      tallies.size > panels.length &&
        html`<code>slants ask</code> gives every key’s forecast, and <code>slants backtest</code> every key’s error.`,
    ])}`;
}

/** All keys in brief, then a choice of those that are shown in full. */
export function keySections(run: KeyedRun): Content {
  const { panels } = run;
  return html`${overview(run)} ${keyTable(run)}
    <label class="picker" id="key">
      Key
      <select autocomplete="off">
        ${panels.map(([key]) => html`<option>${keyText(key)}</option>`)}
      </select>
    </label>
    ${panels.map(([, sections], i) => html`<article ${i > 0 && 'hidden'}>${sections}</article>`)}`;
}
