// Finds the periods of a series: those of its calendar first, and then, in what they leave, any others.
import type { CalendarHints } from '../../feed/calendar/position.js';
import { LIMITS } from '../../limits.js';
import { quantile } from '../../numbers.js';
import { calendarPeriods } from './calendar-periods.js';
import { type PeriodEvidence, evidenceOf, removeSeason, whiten } from './period-test.js';
import { bestPeriod, innerPeriod, repeatedPart } from './search.js';

/** The scores that a period needs: one that the calendar suggests or that was found before, and the best of a search. */
const EXPECTED_SCORE = 3.5;
const SEARCHED_SCORE = 5.5;
/** A season that explains less than this share of the variance isn't worth its upkeep. */
const LEAST_SHARE = 0.03;
/** A season that changes shape makes waves within this share of the way from each of its harmonics to the next. */
const SIDEBAND = 0.1;
/** The values that show a series' middle and spread. */
const SAMPLE = 300;
/** Rows are laid out over at most this many times their number of ticks. */
const SPARSEST = 5;

export interface Period {
  /** In ticks. It may have a fraction, as a year of weeks has. */
  readonly period: number;
  /** Its share of the variance about the trend that the shorter seasons leave, from 0 to 1. */
  readonly strength: number;
}

interface Weighed extends Period {
  readonly score: number;
  readonly found: boolean;
}

/** The periods of rows given oldest first, from the shortest. A value may be NaN. */
export function findPeriods(values: Float64Array, ticks: Float64Array, hints?: CalendarHints): Period[] {
  return weighPeriods(values, ticks, hints ? calendarPeriods(hints) : [], [])
    .filter(({ found }) => found)
    .map(({ period, strength }) => ({ period, strength }));
}

/** The evidence for each `expected` period, and the others that are found, among which the `held` are preferred. */
export function weighPeriods(
  values: Float64Array,
  ticks: Float64Array,
  expected: readonly number[],
  held: readonly number[],
  search = true,
): Weighed[] {
  const series = layOut(values, ticks);
  const periods: Weighed[] = [];
  const found = (): number[] => periods.filter((each) => each.found).map(({ period }) => period);
  let white = whiten(series);
  const power = powerOf(white);
  const test = (period: number): PeriodEvidence =>
    evidenceOf(series, white, period, Math.max(1, ...found().filter((other) => period % other === 0)));
  const accept = (period: number, score: number): void => {
    const earlier = periods.findIndex((each) => each.period === period);
    if (earlier >= 0) periods.splice(earlier, 1);
    periods.push({ period, score, strength: removeSeason(series, period), found: true });
    white = whiten(series);
  };

  const isNew = (period: number): boolean =>
    found().every((other, i) => !isHarmonic(period, other, Math.max(2 / series.length, i ? 0 : SIDEBAND / other)));

  for (const period of expected) {
    const part = search ? repeatedPart(white, period, isNew) : undefined;
    if (part !== undefined && test(part).score >= SEARCHED_SCORE) accept(part, test(part).score);
    const { score, share } = test(period);
    if (score >= EXPECTED_SCORE && share >= LEAST_SHARE) accept(period, score);
    else periods.push({ period, score, strength: share, found: false });
  }
  while (search && found().length < LIMITS.seasons) {
    const leastShare = (LEAST_SHARE * power) / powerOf(white);
    const best = bestPeriod(white, [...held, ...expected], isNew, leastShare);
    if (best === undefined) break;
    // The day within a week is taken first. The next round shows whether the week adds to it.
    const period = innerPeriod(white, best, isNew) ?? best;
    const { score, share } = test(period);
    const needed = held.includes(period) ? EXPECTED_SCORE : SEARCHED_SCORE;
    if (score < needed || share < leastShare) break;
    accept(period, score);
  }
  return periods.sort((a, b) => a.period - b.period);
}

/** Whether a wave of this period is already part of another's season, within a `tolerance` in cycles a row. */
function isHarmonic(period: number, other: number, tolerance: number): boolean {
  const harmonic = Math.round(other / period);
  return harmonic > 0 && Math.abs(1 / period - harmonic / other) < tolerance;
}

/** One value a tick up to the last row's, in units of their spread, with far ones drawn in. */
function layOut(values: Float64Array, ticks: Float64Array): Float64Array {
  const sorted = sortedSample(values);
  if (sorted.length === 0) return sorted;
  const [low, middle, high] = [0.02, 0.5, 0.98].map((share) => quantile(sorted, share) / 2);
  const spread =
    high - low || values.reduce((most, value) => Math.max(most, Math.abs(value / 2 - middle) || 0), 0) || 1;
  const last = ticks[ticks.length - 1];
  let first = last;
  for (let i = 0; i < ticks.length; i++)
    if (ticks[i] < first && last - ticks[i] < SPARSEST * ticks.length) first = ticks[i];
  const series = new Float64Array(last - first + 1).fill(NaN);
  for (let i = 0; i < values.length; i++) {
    const units = (values[i] / 2 - middle) / spread;
    const size = Math.abs(units);
    if (ticks[i] >= first && ticks[i] <= last)
      series[ticks[i] - first] = size > 1 ? Math.sign(units) * (2 - 1 / size) : units;
  }
  return series;
}

function powerOf(white: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < white.length; i++) sum += white[i] * white[i] || 0;
  return sum;
}

/** About `SAMPLE` of the values, from the least. They are picked by the golden ratio, which no period follows. */
function sortedSample(values: Float64Array): Float64Array {
  const sample: number[] = [];
  for (let i = 0; i < values.length; i++)
    if (Number.isFinite(values[i]) && ((i * 0.618033988749895) % 1) * values.length < SAMPLE) sample.push(values[i]);
  return Float64Array.from(sample).sort();
}
