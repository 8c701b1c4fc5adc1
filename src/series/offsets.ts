// How far a series stands from a profile, smoothed over ever more rows. These numbers open a predictor's state.
import { clamp } from '../numbers.js';

const ROWS = 0;
/** The offset of the last row, of ever longer stretches, and of the level. Each less the next is a band. */
const LAST = 1;
const SHORT = 2;
const MEDIUM = 3;
export const LONG = 4;
export const LEVEL = 5;
export const BANDS = LEVEL - LAST;
/** The offset's change a row. */
export const SLOPE = 6;
const JUMP = 7;
/** How far rows stand from the medium offset: lately, and as a rule. */
const MISFIT = 8;
const USUAL_MISFIT = 9;
export const OFFSETS = 10;

/** The smoothed offsets take a jump of at most this many typical ones, once this many rows have shown those. */
const JUMP_LIMIT = 4.5;
const JUMP_ROWS = 8;
/** The typical jump is a mean over this many rows. */
const JUMP_MEMORY = 30;
/** The slope and the usual misfit are means over this many of the long offset's spans. */
const SLOPE_SPANS = 1;
const MISFIT_SPANS = 5;

/** The rate of a running mean that spans all its rows at first. */
function rateOf(gain: number, rows: number, span: number): number {
  const rate = gain / (rows < span ? rows : span);
  return rate < 1 ? rate : 1;
}

/**
 * Takes a row's offset. `gain` is how much the row says, beside the average row. Each smoothed offset spans `spread`
 * times the rows of the one before. With no `levelSpan` the level stays 0.
 */
export function smooth(state: Float64Array, offset: number, gain: number, spread: number, levelSpan: number): void {
  const rows = ++state[ROWS];
  const before = state[SHORT];
  const limit = rows > JUMP_ROWS && state[JUMP] > 0 ? (JUMP_LIMIT * state[JUMP]) / clamp(gain, 0, 1) : Infinity;
  const jump = clamp(offset - before, -limit, limit);
  const tamed = before + jump;
  state[LAST] += clamp(gain, 0, 1) * (offset - state[LAST]);
  let span = 1;
  for (let at = SHORT; at <= LONG; at++) {
    span *= spread;
    state[at] += rateOf(gain, rows, span) * (tamed - state[at]);
  }
  if (levelSpan > 0) state[LEVEL] += rateOf(gain, rows, levelSpan) * (tamed - state[LEVEL]);
  if (rows === 1) return;
  const misfit = gain * Math.abs(tamed - state[MEDIUM]);
  state[MISFIT] += rateOf(1, rows - 1, spread * spread) * (misfit - state[MISFIT]);
  state[USUAL_MISFIT] += rateOf(1, rows - 1, MISFIT_SPANS * span) * (misfit - state[USUAL_MISFIT]);
  state[JUMP] += rateOf(1, rows - 1, JUMP_MEMORY) * (gain * Math.abs(jump) - state[JUMP]);
  state[SLOPE] += rateOf(1, rows, SLOPE_SPANS * span) * (state[SHORT] - before - state[SLOPE]);
}

export const bandOf = (state: Float64Array, band: number): number => state[LAST + band] - state[SHORT + band];

/** The offset of the latest stretch of rows from the level. With a season, one odd day hardly moves it. */
export const driftOf = (state: Float64Array, seasonal: boolean): number =>
  state[seasonal ? MEDIUM : SHORT] - state[LEVEL];

/** How badly the profile fits the latest rows, beside how it usually does. */
export const strainOf = (state: Float64Array): number => clamp(state[MISFIT] / state[USUAL_MISFIT] || 1, 0.1, 10);
