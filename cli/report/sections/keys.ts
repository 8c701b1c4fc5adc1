import { count } from '../../output/terminal.js';
import { EACH_KEY } from '../../summary/step-errors.js';
import { ahead } from '../../summary/wording.js';
import { findings, folded, note, table } from '../blocks.js';
import type { ReportTally } from '../collect/report-tally.js';
import { figure } from '../figure.js';
import { type Content, html } from '../markup.js';
import { name, shortened } from '../words.js';

const KEYS_LISTED = 100;
const MOST_CHARACTERS = 60;

interface KeyedRun {
  target: string;
  rows: number;
  /** What one row is: an hour, say. */
  unit: string;
  tallies: ReadonlyMap<string, ReportTally>;
  /** The keys that are shown in full, each with its sections. */
  panels: [key: string, sections: Content][];
}

const keyText = (key: string): string => shortened(key, MOST_CHARACTERS) || '(no key)';

function overview({ target, rows, unit, tallies }: KeyedRun): Content {
  const all = [...tallies.values()];
  const sum = (of: (tally: ReportTally) => number): number => all.reduce((total, tally) => total + of(tally), 0);
  const better = sum(({ farthest }) => Number(farthest !== undefined && farthest.model < farthest.rival));
  const incidents = sum((tally) => tally.incidents);
  const untallied = rows - sum((tally) => tally.rows);
  return findings([
    html`${name(target)} was forecast for <b>${count(all.length, 'key')}</b> over ${count(rows - untallied, 'row')},
      with <b>${count(incidents, 'incident')}</b>. For <b>${better.toLocaleString('en')}</b> of them the error
      ${ahead(all[0].horizon, unit)} is lower than that of repeating the last season, or the last value where there is
      none.`,
    untallied > 0 && `Another ${count(untallied, 'row')}, of keys that came later, are not counted here.`,
  ]);
}

function keyTable({ tallies }: KeyedRun): Content {
  const rows = [...tallies]
    .sort(([, a], [, b]) => b.incidents - a.incidents || b.anomalies - a.anomalies || b.rows - a.rows)
    .slice(0, KEYS_LISTED)
    .map(([key, { rows, farthest, comparison, incidents, anomalies }]) => [
      name(keyText(key)),
      rows.toLocaleString('en'),
      ...[farthest?.model, farthest?.rival].map((error) => (error === undefined ? '–' : figure(error))),
      comparison.season?.name ?? 'last value',
      ...[incidents, anomalies].map((total) => total.toLocaleString('en')),
    ]);
  const summary = tallies.size > rows.length ? `The ${rows.length} keys with the most incidents` : 'Every key’s error';
  return folded(summary, [
    table(['Key', 'Rows', 'Error', 'Repeating', 'What is repeated', 'Incidents', 'Anomalies'], rows),
    note(`The errors of a key that is not shown in full are over about its latest ${EACH_KEY.rows} rows.`),
  ]);
}

/** All keys in brief, then a choice of those that are shown in full. */
export function keySections(run: KeyedRun): Content {
  const { panels, tallies } = run;
  return html`${overview(run)} ${keyTable(run)}
    <label class="picker">
      Key
      <select autocomplete="off">
        ${panels.map(([key]) => html`<option>${keyText(key)}</option>`)}
      </select>
    </label>
    ${
      tallies.size > panels.length &&
      note(
        `The first ${panels.length} keys to appear are shown in full. To see another, run the command on its rows alone.`,
      )
    }
    ${panels.map(([, sections], i) => html`<article ${i > 0 && 'hidden'}>${sections}</article>`)}`;
}
