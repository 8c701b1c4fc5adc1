import { normalMasses } from '../../normal.js';
import { saturate } from '../../numbers.js';
import type { Total } from '../../records.js';
import type { Coverage } from '../scoring/score-options.js';
import { heldBy, within } from '../scoring/spread.js';
import { carried, type Prospect } from './errors-together.js';

/** The normal scores at which a step's distribution is read. */
const SCORES = Array.from({ length: 15 }, (_, i) => 0.45 * (i - 7));
const MASS = normalMasses(SCORES);

/**
 * The sum of a forecast's steps. Its standard deviation follows from theirs and their correlations. Its shape lies
 * between the steps' own, which holds if they all move as one, and the normal, which holds if many move apart.
 */
export function totalOf(prospect: Prospect, { score, scores }: Coverage): Total {
  const { values, steps, spread, limits } = prospect;
  const wanted = [-score, score, ...(scores ?? [])];
  const offsetAt = (step: number, at: number): number =>
    within(values[step - 1] + spread.offsetAt(step, at), limits) / 2 - values[step - 1] / 2;
  const value = values.slice(0, steps).reduce((sum, each) => saturate(sum + each), 0);
  if (Number.isNaN(spread.offsetAt(1, score)))
    return { value, lower: null, upper: null, ...(scores && { percentiles: scores.map(() => value) }) };

  // In a unit of about their size, so that no square overflows. Offsets are halved for the same reason.
  const unit =
    Math.max(...[1, steps].flatMap((step) => [-offsetAt(step, -3), offsetAt(step, 3)])) || Math.abs(value) || 1;
  const sums = wanted.map(() => 0);
  let [variance, deviations, earlier] = [0, 0, 0];
  for (let step = 1; step <= steps; step++) {
    let square = 0;
    for (let i = 0; i < SCORES.length; i++) square += MASS[i] * (offsetAt(step, SCORES[i]) / unit) ** 2;
    for (let i = 0; i < wanted.length; i++) sums[i] += offsetAt(step, wanted[i]) / unit;
    const lasting = Math.sqrt(square * spread.lastingAt(step));
    if (step > 1) earlier *= carried(prospect, step - 1, step);
    variance += square + 2 * lasting * earlier;
    earlier += lasting;
    deviations += Math.sqrt(square);
  }
  const together = Math.sqrt(variance) / deviations || 0;
  const bounds = [saturate(steps * limits[0]), saturate(steps * limits[1])] as const;
  const [lower, upper, ...percentiles] = wanted.map((at, i) =>
    within(value + 2 * unit * together * (together * sums[i] + (1 - together) * at * deviations), bounds),
  );
  const total = { value, lower: Math.min(lower, value), upper: Math.max(upper, value) };
  if (!scores) return total;
  return {
    ...total,
    percentiles: percentiles.map((each, i) => heldBy(each, scores[i] / score, total.lower, total.upper)),
  };
}
