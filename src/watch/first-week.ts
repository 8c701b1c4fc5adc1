// A new series has yet to show what its weekends are like, or its working days. On such a day only a plain fault counts.
import { dayOf, HOUR_MS, WEEK_MS, weekdayOf } from '../feed/calendar/step.js';
import { DAY_MS } from '../feed/time/zone.js';
import { SUDDEN_ROWS } from './gauges.js';

/** Tuesday to Thursday are working days everywhere. Each of the others is part of a weekend in some land or time zone. */
const isMidweek = (instant: number): boolean => [1, 2, 3].includes(weekdayOf(dayOf(instant)));

/** Whether a series that began at `start` has yet to see, at this time of day, a day like this one. */
export function isNewKindOfDay(start: number, instant: number): boolean {
  if (!(instant >= start && instant - start < WEEK_MS)) return false;
  return !isMidweek(instant) || !hasSeenWork(start, instant);
}

/** Whether it has seen this time of day on a Monday to Friday. */
function hasSeenWork(start: number, instant: number): boolean {
  for (let day = instant - DAY_MS; day >= start; day -= DAY_MS) if (weekdayOf(dayOf(day)) < 5) return true;
  return false;
}

/** A day's own jumps come by the clock: in the first rows of an hour. `row` is the length of one. */
export const isOnTheHour = (instant: number, row: number): boolean => instant % HOUR_MS < SUDDEN_ROWS * row;

/** Whether another kind of day could explain a value, given the lowest and highest that the series routinely has. */
export function mayBeTheDay(value: number, low: number, high: number, start: number, instant: number): boolean {
  const range = high - low;
  if (low > 0 && value < low / 2) return false;
  // The first few hours say nothing of a day's range.
  return (value >= low - range && value <= high + range) || (value >= Math.min(low, 0) && !hasSeenWork(start, instant));
}
