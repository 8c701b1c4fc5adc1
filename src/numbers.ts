export type Range = readonly [low: number, high: number];

export function clamp(value: number, least: number, most: number): number {
  return value < least ? least : value > most ? most : value;
}

/** Turns an overflow into the largest double, and an undefined sum of overflows into 0. */
export function saturate(value: number): number {
  // Adding 0 turns -0 into 0, which is what JSON would make of it.
  return Number.isNaN(value) ? 0 : clamp(value, -Number.MAX_VALUE, Number.MAX_VALUE) + 0;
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

export function dot(a: ArrayLike<number>, aAt: number, b: ArrayLike<number>, bAt: number, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[aAt + i] * b[bAt + i];
  return sum;
}

/** `to += factor * from`, over `length` entries. */
export function addScaled(
  to: Float64Array,
  toAt: number,
  factor: number,
  from: ArrayLike<number>,
  fromAt: number,
  length: number,
): void {
  for (let i = 0; i < length; i++) to[toAt + i] += factor * from[fromAt + i];
}

export function scale(values: Float64Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}
