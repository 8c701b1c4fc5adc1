import { position } from '../basis/bspline.js';
import type { Past } from '../guard/past.js';
import { quantile } from '../numbers.js';
import type { LaggedInput } from '../records.js';

/** A term of the lasso's, on trial. */
export interface Nominee {
  halves: LaggedInput[];
  curved: boolean;
}

/** A nominee's columns in nested tiers: a line, then what makes it a spline of 5 coefficients, then one of 8. */
export type Tiers = Float64Array[][];

export interface Sample {
  target: Float64Array;
  tiers: Tiers[];
}

/** Where each tier after the line adds its knots, as quantiles. */
const COARSE_KNOTS = [1 / 3, 2 / 3];
const FINE_KNOTS = [1 / 8, 1 / 2, 7 / 8];
/** Rows with a missing input are left out, unless that leaves under this share. */
const LEAST_COMPLETE = 0.3;

/** The values at mean 0 and variance 1, with missing ones at the mean. */
function standardised(values: Float64Array): Float64Array {
  let [low, high, count, sum, squares] = [Infinity, -Infinity, 0, 0, 0];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const scaled = values.map((value) => (Number.isNaN(value) ? NaN : position(value, low, high)));
  for (const value of scaled) {
    if (Number.isNaN(value)) continue;
    count++;
    sum += value;
  }
  for (const value of scaled) if (!Number.isNaN(value)) squares += (value - sum / count) ** 2;
  const spread = Math.sqrt(squares / values.length);
  return scaled.map((value) => (value - sum / count) / spread || 0);
}

/** Quadratic splines as truncated powers, which nest, and which a far value can't bend as it would a straight tail. */
function curveTiers(x: Float64Array): Tiers {
  const sorted = x.slice().sort();
  const bend = (share: number): Float64Array => {
    const knot = quantile(sorted, share);
    return x.map((value) => (value > knot === share >= 0.5 ? (value - knot) ** 2 : 0));
  };
  return [[x], [x.map((value) => value * value), ...COARSE_KNOTS.map(bend)], FINE_KNOTS.map(bend)];
}

function pairTiers(a: Float64Array, b: Float64Array): Tiers {
  const power = (i: number, j: number): Float64Array => a.map((value, row) => value ** i * b[row] ** j);
  return [[power(1, 1)], [power(2, 1), power(1, 2), power(2, 2)]];
}

/** The regression of a series on the nominees, over the latest `rows` rows in which it is known. */
export function sampleOf(past: Past, series: number, nominees: readonly Nominee[], rows: number): Sample {
  const { layout } = past;
  const inputs = nominees.map(({ halves }) =>
    halves.map(({ input, lag }) => ({ series: layout.series.indexOf(input), lag })),
  );
  const all = inputs.flat();
  const known: number[] = [];
  for (let back = Math.min(rows, past.length - layout.reach) - 1; back >= 0; back--) {
    if (!Number.isNaN(past.trusted(series, back))) known.push(back);
  }
  const complete = known.filter((back) =>
    all.every((input) => !Number.isNaN(past.trusted(input.series, back + input.lag))),
  );
  const used = complete.length >= LEAST_COMPLETE * known.length ? complete : known;
  const column = (input: { series: number; lag: number }): Float64Array => {
    const values = new Float64Array(used.length);
    for (let row = 0; row < used.length; row++) values[row] = past.trusted(input.series, used[row] + input.lag);
    return standardised(values);
  };
  const tiers = inputs.map(([first, second], i): Tiers => {
    if (second) return pairTiers(column(first), column(second));
    return nominees[i].curved && used.length > 0 ? curveTiers(column(first)) : [[column(first)]];
  });
  return { target: column({ series, lag: 0 }), tiers };
}
