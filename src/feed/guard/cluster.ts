import { clamp, countWithin, quantile, type Range } from '../../numbers.js';
import { withExplainedSpikes } from './coincidence.js';
import type { HistoryView } from './history-view.js';
import { withRegularSpikes } from './regularity.js';

/** A value belongs with a range if it lies outside by no more than this share of the range's width. */
export const REACH = 0.75;
/** A step is part of a series' habits once it has been taken this often; a lone stray makes two. */
const HABIT_STEPS = 3;
/** The same for steps to a level that then holds: an excursion makes two, so this is the third excursion. */
const HABIT_SHIFTS = 5;
const SHIFT_HOLDS = 4;
/** Spikes this many times the median step are faults however often they come. */
const LARGEST_HABIT = 1e4;

/** Widens a range to every value that can be reached from it by short hops. */
function grow(values: Float64Array, range: Range, leastHop: number): Range {
  let low = range[0];
  let high = range[1];
  for (let grew = true; grew;) {
    grew = false;
    for (let i = values.length - 1; i >= 0; i--) {
      const value = values[i];
      if (value >= low && value <= high) continue;
      const hop = Math.max(leastHop, REACH * (high - low));
      if (value < low - hop || value > high + hop) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
      grew = true;
    }
  }
  return [low, high];
}

/**
 * The largest step that the series takes as a habit: spikes frequent enough for the lags to see the next one coming
 * (a job that runs every tenth row, a 0/1 flag), or repeated switches between levels.
 */
function habitualStep(values: Float64Array, longestLag: number): number {
  const steps: number[] = [];
  const shifts: number[] = [];
  for (let i = 1; i < values.length; i++) {
    const step = Math.abs(values[i] - values[i - 1]);
    if (step === 0) continue;
    steps.push(step);
    if (i <= SHIFT_HOLDS || i + SHIFT_HOLDS >= values.length) continue;
    let shift = step;
    for (let k = 1; k <= SHIFT_HOLDS; k++) shift = Math.min(shift, Math.abs(values[i + k] - values[i - 1 - k]));
    shifts.push(shift);
  }
  if (steps.length < HABIT_STEPS) return 0;
  const sorted = Float64Array.from(steps).sort();
  const rank = Math.max(HABIT_STEPS, Math.ceil(steps.length * clamp(1.5 / longestLag, 0.02, 0.2)));
  const spike = Math.min(sorted[steps.length - rank], LARGEST_HABIT * quantile(sorted, 0.5));
  return Math.max(spike, Float64Array.from(shifts).sort().at(-HABIT_SHIFTS) ?? 0);
}

/**
 * The range of a series' values that belong with `seed`: those near it, and spikes that can be foreseen, because they
 * are frequent, go with another series or keep time. The rest are strays, or come from before a lasting jump.
 */
export function clusterAround(past: HistoryView, series: number, values: Float64Array, seed: Range): Range {
  const near = grow(values, seed, 0);
  if (countWithin(values, near[0], near[1]) === values.length) return near;
  const usual = grow(values, near, 1.5 * habitualStep(values, past.layout.reach));
  return grow(values, withRegularSpikes(past, series, withExplainedSpikes(past, series, usual)), 0);
}
