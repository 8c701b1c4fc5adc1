// How long things take, in rows. That depends on how far apart the rows are: sixteen are a moment in one feed, and
// over a year in another.
import { notationOf } from '../feed/calendar/notation.js';
import { clamp } from '../numbers.js';
import { parseTime } from '../feed/time/iso.js';
import { DAY_MS, UTC } from '../feed/time/zone.js';

/** Rows with no dates are taken to be a quarter of an hour apart. */
export const DEFAULT_ROWS_A_DAY = 96;

/** The rows a day between two times that are `rows` apart, if they are dates and in order. */
export function rowsADay(from: unknown, to: unknown, rows: number): number | undefined {
  const pace = (rows * DAY_MS) / (instantOf(to) - instantOf(from));
  return pace > 0 && pace < Infinity ? pace : undefined;
}

function instantOf(time: unknown): number {
  if (typeof time !== 'number') return parseTime(time);
  const notation = notationOf(time, UTC);
  return notation.kind === 'epoch' ? time * notation.unit : NaN;
}

/** Periods grow to this, so that the memory holds a weekly job often enough for it to be routine. */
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
