// MASE and CRPS, as GIFT-Eval defines them.
import { mean } from './figures.js';
import { filledForward, type Values } from './horizon-tasks.js';

export const DECILES = [10, 20, 30, 40, 50, 60, 70, 80, 90];

/** One step of a forecast. A peer gives only `value`. */
interface Guess {
  value: number;
  lower?: number | null;
  upper?: number | null;
  percentiles?: number[];
}

/** The steps that were forecast when `origin` rows of a series were known. */
export interface Attempt {
  values: Values;
  origin: number;
  steps: Guess[];
}

function outcomesOf({ values, origin, steps }: Attempt): (Guess & { actual: number })[] {
  return steps.flatMap((step, i) => {
    const actual = values[origin + i];
    return actual === null ? [] : [{ ...step, actual }];
  });
}

/** The mean size of a season's change in the known rows. */
function scaleOf({ values, origin }: Attempt, season: number): number {
  const changes = values.slice(season, origin).flatMap((value, row) => {
    const before = values[row];
    return value === null || before === null ? [] : Math.abs(value - before);
  });
  return mean(changes);
}

/** The mean over the attempts that have an outcome and a scale. A forecast that is no number makes it NaN. */
export function mase(attempts: Attempt[], season: number): number {
  const scaled = attempts.flatMap((attempt) => {
    const [outcomes, scale] = [outcomesOf(attempt), scaleOf(attempt, season)];
    return outcomes.length > 0 && scale > 0
      ? mean(outcomes.map(({ actual, value }) => Math.abs(actual - value))) / scale
      : [];
  });
  return mean(scaled);
}

/** MASE over that of repeating the last season. */
export function relativeMase(attempts: Attempt[], season: number): number {
  const naive = attempts.map((attempt) => {
    const last = filledForward(attempt.values.slice(0, attempt.origin)).slice(-season);
    return { ...attempt, steps: attempt.steps.map((_, i) => ({ value: last[i % season] })) };
  });
  return mase(attempts, season) / mase(naive, season);
}

/** Twice the mean pinball loss of the deciles, over the mean size of the values. */
export function crps(attempts: Attempt[]): number {
  const outcomes = attempts.flatMap(outcomesOf);
  const losses = outcomes.map(({ actual, percentiles = [] }) =>
    mean(DECILES.map((decile, i) => (actual - percentiles[i]) * (decile / 100 - Number(actual < percentiles[i])))),
  );
  return (2 * mean(losses)) / mean(outcomes.map(({ actual }) => Math.abs(actual)));
}

export function coverage(attempts: Attempt[]): number {
  const outcomes = attempts.flatMap(outcomesOf);
  return mean(outcomes.map(({ actual, lower, upper }) => Number((lower ?? NaN) <= actual && actual <= (upper ?? NaN))));
}
