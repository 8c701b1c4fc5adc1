// What a command reads from a file, and what the file's first lines settle.
import { listNames } from '../../connectors/files/names.js';
import type { TableOptions } from '../../connectors/files/reading.js';
import type { Table } from '../../connectors/files/table.js';
import { COUNT } from '../../src/feed/events/options.js';
import { namedSeries, type SeriesNames } from '../events/row-stage.js';
import { UsageError } from '../failure.js';
import type { EventFlags } from '../flags/events.js';

/** A file that is open, with the names that were found in it or given. */
export interface Feed<Target = string | undefined> {
  table: Table;
  time?: string;
  /** With `--series`, the column of values. */
  value?: string;
  target: Target;
  names: SeriesNames;
}

/** The columns that the reader has to find, and which others it is to take. */
export function columnOptions(names: SeriesNames, flags: EventFlags, needsTarget: boolean): TableOptions {
  const { series, value, grid, key, known, aggregate } = flags;
  const named = series === undefined ? namedSeries(names, flags) : value === undefined ? [] : [value];
  const events = grid !== undefined;
  const common = { events, lateFields: events || key !== undefined, rareFields: events };
  const labels = series === undefined ? [] : [series];
  // What is counted may be text.
  if (aggregate === 'count') {
    const counted = series === undefined ? (names.target ?? COUNT) : value;
    const numeric = named.filter((name) => name !== counted);
    return {
      ...common,
      numeric,
      labels: [...labels, ...named.filter((name) => name === counted && name !== COUNT)],
      others: 'none',
    };
  }
  const allNamed = names.inputs !== undefined && (names.target !== undefined || !needsTarget);
  const only = series === undefined ? allNamed : value !== undefined;
  const beside = series === undefined ? names.target : undefined;
  return { ...common, numeric: named, lists: known, beside, labels, others: only ? 'none' : 'numbers' };
}

/** Without `--target`, it is the one numeric column. */
export function onlySeries({ numeric }: Table, { series, known = [] }: EventFlags): string {
  if (series !== undefined) throw new UsageError('--series needs --target to name one of the series');
  const free = numeric.filter((name) => !known.includes(name));
  if (free.length === 1) return free[0];
  if (free.length === 0) throw new Error('no column holds numbers');
  throw new UsageError(`--target has to name one of the numeric columns: ${listNames(free)}`);
}

/** Without `--value`, it is the one numeric column too. */
export function valueColumn({ numeric }: Table, { series, value, aggregate }: EventFlags): string | undefined {
  if (series === undefined || value !== undefined || aggregate === 'count') return value;
  if (numeric.length === 1) return numeric[0];
  throw new UsageError(`--series needs --value to name one of the numeric columns: ${listNames(numeric)}`);
}
