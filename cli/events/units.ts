import { identity, type MonoTypeOperatorFunction, tap } from 'rxjs';
import { field, type Fields } from '../../src/feed/rows/fields.js';
import { unambiguousDate } from '../../src/feed/time/dates.js';
import { UsageError } from '../failure.js';
import type { EventFlags } from '../flags/events.js';
import type { Hint } from './hints.js';

/** Smaller numbers are no epoch times, so nothing tells their unit. */
const LEAST_EPOCH = 1e8;

/** Checks by the first event's time that a grid's durations are in units that fit it. */
export function checkUnits(
  { grid, lateness, time }: EventFlags,
  say: (hint: Hint) => void,
): MonoTypeOperatorFunction<unknown> {
  if (grid === undefined || !time) return identity;
  const bare = [grid, lateness].find((duration) => typeof duration === 'number' && duration > 0);
  let checked = false;
  return tap((event) => {
    const stamp = checked ? undefined : field(Object(event) as Fields, time);
    // Beside dates, a bare 60 would be milliseconds, which few mean.
    if (bare !== undefined && typeof stamp === 'string' && unambiguousDate(stamp)) {
      const examples = `${bare}s, ${bare}m or ${bare}h`;
      throw new UsageError(`the times are dates, so --grid and --lateness need a unit, like ${examples}`);
    }
    if (typeof grid === 'string' && typeof stamp === 'number' && stamp < LEAST_EPOCH) {
      const remedy = "If it counts something else, give --grid as a plain number in the time's own units.";
      say({ kind: 'hint', message: `the time ${stamp} is taken for milliseconds. ${remedy}` });
    }
    checked ||= stamp !== undefined && stamp !== null;
  });
}
