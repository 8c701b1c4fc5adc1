import { findings, folded, note, table } from '../blocks.js';
import type { Tally } from '../collect/tally.js';
import { figure } from '../figure.js';
import { type Content, html } from '../markup.js';
import { count, name, shortened } from '../words.js';

const KEYS_LISTED = 100;
const MOST_SIGNS = 60;

export interface KeyedRun {
  target: string;
  rows: number;
  tallies: ReadonlyMap<string, Tally>;
  /** The keys that are shown in full, each with its sections. */
  panels: [key: string, sections: Content][];
}

const keyText = (key: string): string => shortened(key, MOST_SIGNS) || '(no key)';

function overview({ target, rows, tallies }: KeyedRun): Content {
  const all = [...tallies.values()];
  const sum = (of: (tally: Tally) => number): number => all.reduce((total, tally) => total + of(tally), 0);
  const ahead = sum(({ model, lastValue }) => Number(model.rootMeanSquare < lastValue.rootMeanSquare));
  const untallied = rows - sum((tally) => tally.rows);
  return findings([
    html`${name(target)} was forecast for <b>${count(all.length, 'key')}</b> over ${count(rows - untallied, 'row')},
      each key with a model of its own. For <b>${ahead.toLocaleString('en')}</b> of them the error is lower than that of
      repeating the last value. In all, the run flagged
      ${count(
        sum((tally) => tally.anomalies),
        'anomaly',
        'anomalies',
      )}.`,
    untallied > 0 && `Another ${count(untallied, 'row')}, of keys that came later, are not counted here.`,
  ]);
}

function keyTable({ tallies }: KeyedRun): Content {
  const rows = [...tallies]
    .sort(([, a], [, b]) => b.anomalies - a.anomalies || b.rows - a.rows)
    .slice(0, KEYS_LISTED)
    .map(([key, { rows, model, lastValue, anomalies }]) => [
      name(keyText(key)),
      rows.toLocaleString('en'),
      ...[model, lastValue].map((errors) => (errors.rows > 0 ? figure(errors.rootMeanSquare) : '–')),
      anomalies.toLocaleString('en'),
    ]);
  const summary = tallies.size > rows.length ? `The ${rows.length} keys with the most anomalies` : 'Every key’s error';
  return folded(summary, table(['Key', 'Rows', 'Error', 'Last value’s error', 'Anomalies'], rows));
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
