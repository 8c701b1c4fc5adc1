import { isNumber, meansMissing, MissingValues } from '../../src/feed/events/numbers.js';
import { isDate, isoClock } from '../../src/feed/time/dates.js';
import { isBlank } from './cells.js';
import type { ReadOptions } from './reading.js';

/** What a cell, or a column, holds. A `clock` is a time of day. */
export type Kind = 'missing' | 'number' | 'date' | 'clock' | 'text';

export const isValue = (kind: Kind): boolean => kind !== 'missing' && kind !== 'text';

/** Tells whether a cell is one of the usual spellings of a missing value, or a word that the user has added. */
export function missingTest({ missing = [] }: ReadOptions): (cell: unknown) => boolean {
  const values = new MissingValues(missing);
  return (cell) => isBlank(cell) || (typeof cell === 'string' && values.hasWord(cell));
}

export function kindTest(options: ReadOptions): (cell: unknown) => Kind {
  const isMissing = missingTest(options);
  return (cell) => {
    if (typeof cell === 'number') return 'number';
    if (typeof cell === 'string' && isNumber(cell) && !meansMissing(cell)) return 'number';
    if (isMissing(cell)) return 'missing';
    if (typeof cell !== 'string' || !/\d/.test(cell)) return 'text';
    if (isDate(cell)) return 'date';
    return /^\d\d?(:|\.\d\d\.| ?[ap]m)/i.test(cell) && isoClock(cell) ? 'clock' : 'text';
  };
}

/** The commonest value; the first to get there wins a tie. */
export function commonest<T>(values: Iterable<T>): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  let best: [T, number] | undefined;
  for (const entry of counts) if (!best || entry[1] > best[1]) best = entry;
  return best?.[0];
}

/** A column holds values if at least half of its filled cells do. */
export function columnKind(kinds: readonly Kind[]): Kind {
  const values = kinds.filter(isValue);
  const texts = kinds.filter((kind) => kind === 'text').length;
  if (values.length < texts) return 'text';
  // 10.03.12 can be a time of day, and 18.00.00 can be nothing else.
  const clocks = values.filter((kind) => kind === 'clock').length;
  return 4 * clocks > values.length ? 'clock' : (commonest(values) ?? 'missing');
}
