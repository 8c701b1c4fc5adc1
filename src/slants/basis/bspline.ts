import { between, clamp, type Range } from '../../numbers.js';
import type { Basis } from '../../records.js';

/** `splines` B-splines of `degree`, on `splines - degree` equal intervals of [0, 1]. One spline is the plain line. */
export interface Grid {
  splines: number;
  degree: number;
}

/** How many splines are nonzero at any one position. */
export function support({ splines, degree }: Grid): number {
  return Math.min(splines, degree + 1);
}

/**
 * The paper's b_j: writes the nonzero splines at position `u` to `out`, and returns the number of the first.
 * Outside [0, 1] each continues as a straight line.
 */
export function splinesAt({ splines, degree }: Grid, u: number, out: Float64Array, at: number): number {
  if (splines === 1) {
    out[at] = u;
    return 0;
  }
  const intervals = splines - degree;
  const first = clamp(Math.floor(u * intervals), 0, intervals - 1);
  const offset = u * intervals - first;
  const t = clamp(offset, 0, 1);
  const s = 1 - t;
  const beyond = offset - t;
  if (degree === 1) {
    out[at] = 1 - offset;
    out[at + 1] = offset;
  } else if (degree === 2) {
    out[at] = 0.5 * s * s - beyond * s;
    out[at + 1] = 0.5 + s * t + beyond * (s - t);
    out[at + 2] = 0.5 * t * t + beyond * t;
  } else {
    out[at] = (s * s * s) / 6 - 0.5 * beyond * s * s;
    out[at + 1] = 2 / 3 - t * t + 0.5 * t * t * t + beyond * t * (1.5 * t - 2);
    out[at + 2] = 2 / 3 - s * s + 0.5 * s * s * s - beyond * s * (1.5 * s - 2);
    out[at + 3] = (t * t * t) / 6 + 0.5 * beyond * t * t;
  }
  return first | 0;
}

const values = new Float64Array(4);

/** The spline with these coefficients, at position `u`. */
export function splineValue(grid: Grid, coefficients: ArrayLike<number>, at: number, u: number): number {
  const first = at + splinesAt(grid, u, values, 0);
  let sum = 0;
  for (let i = support(grid) - 1; i >= 0; i--) sum += coefficients[first + i] * values[i];
  return sum;
}

/** The position at which each spline is centred. As coefficients, these make the straight line `u`. */
export function centres({ splines, degree }: Grid): number[] {
  if (splines === 1) return [1];
  return Array.from({ length: splines }, (_, j) => (j - (degree - 1) / 2) / (splines - degree));
}

/** The knots in the series' own units. The plain line is the rising half of a single hat. */
export function basisOf({ splines, degree }: Grid, [low, high]: Range): Basis {
  const place = (j: number): number => (splines === 1 ? j : (j - degree) / (splines - degree));
  return { degree, knots: Array.from({ length: splines + degree + 1 }, (_, j) => between(low, high, place(j))) };
}
