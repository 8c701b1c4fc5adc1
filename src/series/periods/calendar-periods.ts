// The periods that a calendar suggests, and what people call them.
import type { CalendarHints } from '../../feed/calendar/position.js';
import { HOUR_MS, MINUTE_MS, MONTH_MS, WEEK_MS, YEAR_MS } from '../../feed/calendar/step.js';
import { DAY_MS } from '../../feed/time/zone.js';

/** The longest period that is looked for: a week of minutes. */
export const LONGEST_FOUND = 10_080;

const CYCLES = [
  ['every minute', MINUTE_MS],
  ['hourly', HOUR_MS],
  ['daily', DAY_MS],
  ['weekly', WEEK_MS],
  ['monthly', MONTH_MS],
  ['quarterly', 3 * MONTH_MS],
  ['yearly', YEAR_MS],
] as const;

function rowsIn(length: number, { millis, businessDays }: CalendarHints): number {
  return Number((((businessDays ? 5 / 7 : 1) * length) / millis).toPrecision(9));
}

/** The rows in a minute, an hour, a day, a week and a year, from the shortest, where those could be seasons. */
export function calendarPeriods(hints: CalendarHints): number[] {
  const yearly = hints.millis >= DAY_MS / 2;
  return CYCLES.filter(([, length]) => length <= WEEK_MS || (length === YEAR_MS && yearly))
    .map(([, length]) => rowsIn(length, hints))
    .filter((rows) => rows >= 2 && rows <= LONGEST_FOUND);
}

/** As in "daily, 24 rows", or "every 37 rows". */
export function nameOf(period: number, hints: CalendarHints): string {
  const rows = `${Number(period.toFixed(2))} rows`;
  const cycle = CYCLES.find(([, length]) => Math.abs(rowsIn(length, hints) / period - 1) < 0.005);
  return cycle ? `${cycle[0]}, ${rows}` : `every ${rows}`;
}
