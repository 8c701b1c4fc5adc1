import { clamp } from '../numbers.js';
import { inUnit } from './unit.js';

/** A value is learned as at most this many times the range of the others beyond it, once this many show a range. */
export const LEARNED_REACH = 10;
export const LEAST_ROWS = 8;

/** Earlier rows, oldest first. A value is NaN where it is missing. */
export interface KeptRows {
  readonly values: Float64Array;
  readonly ticks: Float64Array;
}

/** The latest rows that hold `count` values. */
export function latest({ values, ticks }: KeptRows, count: number): KeptRows {
  let first = values.length;
  for (let left = count; first > 0 && left > 0;) if (Number.isFinite(values[--first])) left--;
  return { values: values.subarray(first), ticks: ticks.subarray(first) };
}

/** Kept values in the bank's unit, with those that are far from all but a few drawn in. */
export function tame(values: Float64Array, unit: number): Float64Array {
  const tamed = new Float64Array(values.length);
  // The three least, and the three greatest with their signs turned.
  const [lows, highs] = [new Float64Array(3).fill(Infinity), new Float64Array(3).fill(Infinity)];
  for (let i = 0; i < values.length; i++) {
    const value = (tamed[i] = inUnit(values[i], unit));
    if (value < lows[2]) lows.fill(value, 2).sort();
    if (-value < highs[2]) highs.fill(-value, 2).sort();
  }
  const [low, high] = [lows[2], -highs[2]];
  const reach = LEARNED_REACH * (high - low);
  if (values.length > LEAST_ROWS && reach > 0)
    for (let i = 0; i < tamed.length; i++) tamed[i] = clamp(tamed[i], low - reach, high + reach);
  return tamed;
}
