// The line through the rows since the latest change of level or slope, which a two-sided CUSUM finds (Page, 1954).
import { clamp } from '../../numbers.js';
import { addToLine, endOfLine, PLACES } from './line.js';

const { WEIGHT, MEAN_TIME, MEAN, SQUARES, PRODUCTS, LINE } = PLACES;
/** In mean absolute errors: the most that one error counts, what it may be for free, and the sum that is a change. */
const [LARGEST, ALLOWANCE, THRESHOLD] = [4.5, 0.8, 8];
/** A new segment's slope starts at the old one's, which counts as this sum of squared ticks: about seven rows. */
const SLOPE_PRIOR = 30;
/** A segment of this many rows adds to the slope that all share, in which the earlier ones fade by this share. */
const [POOLED_ROWS, POOLED_KEEP] = [8, 0.7];
const KEEP = 0.9998;

// After the segment's own line come, for a rise and then a fall, the line since it may have begun and its CUSUM.
const SIDE = LINE + 1;
const [OLD_SLOPE, POOLED_SQUARES, POOLED_PRODUCTS, LAST_SIGN, OUTLYING] = [0, 1, 2, 3, 4].map(
  (i) => LINE + 2 * SIDE + i,
);
export const SEGMENT = OUTLYING + 1;

/** `surprise`: how far the value is from the segment's line, in that line's mean absolute errors. Says whether a new one began. */
export function addToSegment(
  state: Float64Array,
  gap: number,
  value: number,
  weight: number,
  surprise: number,
): boolean {
  const counted = clamp(surprise, -LARGEST, LARGEST);
  const outlying = counted !== surprise;
  addToLine(state, 0, gap, value, outlying ? 0 : weight, KEEP);
  let changed = false;
  for (let at = LINE, sign = 1; sign >= -1; at += SIDE, sign -= 2) {
    // A sudden change began at its first outlier, whatever the sum had gathered by chance before it.
    const sum = outlying && state[OUTLYING] !== counted ? 0 : state[at + LINE];
    state[at + LINE] = clamp(sum + sign * counted - ALLOWANCE, 0, Infinity);
    if (state[at + LINE] > 0) addToLine(state, at, gap, value, weight, sum > 0 ? 1 : 0);
    if (!(state[at + LINE] > THRESHOLD)) continue;
    restart(state, at, sign);
    changed = true;
  }
  state[OUTLYING] = counted;
  return changed;
}

function restart(state: Float64Array, from: number, sign: number): void {
  const settled = state[WEIGHT] >= POOLED_ROWS;
  // Two changes the same way in quick succession are a slope.
  const rise = (state[from + MEAN] - state[MEAN]) / (state[from + MEAN_TIME] - state[MEAN_TIME]);
  state[OLD_SLOPE] = settled ? ownSlope(state) : sign === state[LAST_SIGN] && Number.isFinite(rise) ? rise : 0;
  state[LAST_SIGN] = sign;
  if (settled) {
    state[POOLED_SQUARES] = POOLED_KEEP * state[POOLED_SQUARES] + state[SQUARES];
    state[POOLED_PRODUCTS] = POOLED_KEEP * state[POOLED_PRODUCTS] + state[PRODUCTS];
  }
  state.copyWithin(0, from, from + LINE);
  state[from + LINE] = 0;
}

function ownSlope(state: Float64Array): number {
  const prior = state[POOLED_SQUARES] > 0 ? SLOPE_PRIOR : 1e-9;
  return (state[PRODUCTS] + prior * state[OLD_SLOPE]) / (state[SQUARES] + prior);
}

/** Writes three levels and slopes, from those places on: the segment's mean, its line, and that with the slope that all share. */
export function readSegment(state: Float64Array, levels: number, slopes: number): void {
  state[slopes + 1] = ownSlope(state);
  state[slopes + 2] = (state[PRODUCTS] + state[POOLED_PRODUCTS]) / (state[SQUARES] + state[POOLED_SQUARES] + 1e-9);
  state[levels] = state[MEAN];
  state[levels + 1] = endOfLine(state, 0, state[slopes + 1]);
  state[levels + 2] = endOfLine(state, 0, state[slopes + 2]);
}
