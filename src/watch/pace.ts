// How long things take, in rows. That depends on how far apart the rows are: sixteen are a moment in one feed, and
// over a year in another.
import { notationOf } from '../feed/calendar/notation.js';
import { clamp } from '../numbers.js';
import { parseTime } from '../feed/time/iso.js';
import { UTC } from '../feed/time/zone.js';

/** Rows with no dates are taken to be a quarter of an hour apart. */
export const DEFAULT_ROWS_A_DAY = 96;

/** Rows on end with one value or with none, or rows that fail to come, are never odd if they are fewer than this. */
export const SHORTEST_RUN = 12;

/** A date in milliseconds, or a time that is a plain count as it is. NaN if there is none. */
export function instantOf(time: unknown): number {
  if (typeof time !== 'number') return parseTime(time);
  const notation = notationOf(time, UTC);
  return notation.kind === 'epoch' ? time * notation.unit : time;
}

export function isDate(time: unknown): boolean {
  return typeof time === 'number' ? notationOf(time, UTC).kind === 'epoch' : !Number.isNaN(parseTime(time));
}

/** Periods grow to this, so that the memory holds a weekly cycle often enough for it to be routine. */
export function periodRows(perDay: number): number {
  return Math.max(128, 2 * perDay);
}

/** An incident closes after this many normal rows, so that a fault that flickers is one incident. */
export function calmRows(perDay: number): number {
  return clamp(Math.round(perDay), 3, 16);
}

/** A change that has held for this long is the new normal: 256 rows, but at least a day, and at most about two weeks. */
export function settlingRows(perDay: number): number {
  return Math.max(perDay, clamp(14 * perDay, 12, 256));
}
