// The gaps that a feed has every day or every week, as a shop has its nights and Sundays.
import { DAY_MS } from '../time/zone.js';
import { WEEK_MS } from './step.js';

/** A gap is expected once it has come this many times running. */
const TIMES = 3;
/** Gaps that are watched at once. Rows that are absent at random would otherwise fill the list. */
const MOST_WATCHED = 32;

/** After the row at `phase` of a `cycle` of ticks, the next came `length` ticks later, so many `times` running. */
export interface Closure {
  readonly cycle: number;
  readonly phase: number;
  readonly length: number;
  readonly times: number;
}

const follows = ({ cycle, phase }: Closure, tick: number): boolean => (tick - phase) % cycle === 0;

export const isExpected = ({ times }: Closure): boolean => times === TIMES;

/** The ticks from a row to the next. */
export function gapAfter(closures: readonly Closure[], tick: number): number {
  let gap = 1;
  for (const closure of closures) if (closure.length > gap && follows(closure, tick)) gap = closure.length;
  return gap;
}

/** The closures after the row at `tick` was followed by one `gap` ticks later: the same list if nothing has changed. */
export function noteGap(closures: readonly Closure[], tick: number, gap: number, millis: number): readonly Closure[] {
  if (gap < 1 || (gap === 1 && !closures.some((closure) => follows(closure, tick)))) return closures;
  const noted = closures.filter((closure) => !follows(closure, tick));
  for (const cycle of [DAY_MS / millis, WEEK_MS / millis]) {
    if (gap === 1 || !Number.isInteger(cycle)) continue;
    const old = closures.find((closure) => closure.cycle === cycle && follows(closure, tick));
    // A longer gap, at a weekend or a holiday, says nothing against the usual one.
    if (old && old.length < gap && (isExpected(old) || gap >= cycle)) noted.push(old);
    else if (gap < cycle)
      noted.push({ cycle, phase: tick, length: gap, times: old?.length === gap ? Math.min(old.times + 1, TIMES) : 1 });
  }
  return noted.slice(-MOST_WATCHED);
}
