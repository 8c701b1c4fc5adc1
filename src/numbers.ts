export type Range = readonly [low: number, high: number];

export function clamp(value: number, least: number, most: number): number {
  return value < least ? least : value > most ? most : value;
}

/** Turns an overflow into the largest double, and an undefined sum of overflows into 0. */
export function saturate(value: number): number {
  // Adding 0 turns -0 into 0, which is what JSON would make of it.
  return value - value === 0 ? value + 0 : largestLike(value);
}

/** Apart, so that `saturate` is short enough to be inlined everywhere. */
function largestLike(value: number): number {
  return Math.sign(value) * Number.MAX_VALUE || 0;
}

/** The point a share `t` of the way from `from` to `to`, without overflow on the way. */
export function between(from: number, to: number, t: number): number {
  return saturate(2 * (from / 2 + t * (to / 2 - from / 2)));
}

/** The interpolated quantile of a sorted, non-empty list. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  const position = share * (sorted.length - 1);
  const below = Math.floor(position);
  return below === position ? sorted[below] : between(sorted[below], sorted[below + 1], position - below);
}

/** The least and the greatest value that is not NaN, or those given if there is none. */
export function rangeOf(values: Float64Array, noLow: number, noHigh: number): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [noLow, noHigh];
}

/**
 * How much of a series' value carries over to the next row, from 0 to 1: its autocorrelation, from the mean squares of
 * its steps and of its distances from its mean, or from the sums of both.
 */
export function persistenceOf(stepSquares: number, squares: number): number {
  return squares > 0 && stepSquares >= 0 ? clamp(1 - stepSquares / (2 * squares), 0, 1) : 0;
}

export function countWithin(values: Float64Array, low: number, high: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] >= low && values[i] <= high) count++;
  return count;
}

export function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, length: number): number {
  let sum = 0;
  let i = 0;
  // Five at a time, since most vectors here are the ten splines of a term.
  for (; i + 5 <= length; i += 5) {
    const p = (aAt + i) | 0;
    const q = (bAt + i) | 0;
    sum += a[p] * b[q] + a[p + 1] * b[q + 1] + (a[p + 2] * b[q + 2] + a[p + 3] * b[q + 3]) + a[p + 4] * b[q + 4];
  }
  for (; i < length; i++) sum += a[aAt + i] * b[bAt + i];
  return sum;
}

/** `to += factor * from`, over `length` entries. */
export function addScaled(
  to: Float64Array,
  toAt: number,
  factor: number,
  from: Float64Array,
  fromAt: number,
  length: number,
): void {
  for (let i = 0; i < length; i++) to[toAt + i] += factor * from[fromAt + i];
}

/** `to += factor * (a, b, c)`. */
export function addTriple(to: Float64Array, at: number, factor: number, a: number, b: number, c: number): void {
  to[at] += factor * a;
  to[(at + 1) | 0] += factor * b;
  to[(at + 2) | 0] += factor * c;
}

export function scale(values: Float64Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}

/** As `dot`, with the entries of `b` lying `stride` apart. */
export function stridedDot(
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  stride: number,
  length: number,
): number {
  let sum = 0;
  let i = 0;
  for (; i + 5 <= length; i += 5) {
    const p = (aAt + i) | 0;
    const q = (bAt + i * stride) | 0;
    const near = a[p] * b[q] + a[p + 1] * b[(q + stride) | 0];
    sum +=
      near +
      (a[p + 2] * b[(q + 2 * stride) | 0] + a[p + 3] * b[(q + 3 * stride) | 0]) +
      a[p + 4] * b[(q + 4 * stride) | 0];
  }
  for (; i < length; i++) sum += a[aAt + i] * b[bAt + i * stride];
  return sum;
}

/** Positions are cut off here, so that their squares and sums stay finite. */
const FARTHEST = 1e15;

/** Where `x` lies in a range: 0 at its low end and 1 at its high end. Everything is in the middle of a flat range. */
export function position(x: number, low: number, high: number): number {
  const halfWidth = high / 2 - low / 2;
  return halfWidth > 0 ? clamp((x / 2 - low / 2) / halfWidth, -FARTHEST, FARTHEST) : 0.5;
}

/** Equal, or both NaN. It is much quicker than `Object.is` on doubles. */
export function isSame(a: number, b: number): boolean {
  return a === b || (a !== a && b !== b);
}
