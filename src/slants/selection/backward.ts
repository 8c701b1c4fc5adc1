import { addScaled, dot, scale } from '../../numbers.js';

/** Keeps the regression solvable when columns repeat or are constant. */
const RIDGE = 1e-8;
/**
 * This share of the variance of the target, or of its steps if that is less, is taken as noise however well the terms
 * fit. Without it, on a system with no noise, any term that mends a spline's own small error would be confirmed.
 */
const LEAST_NOISE = 0.03;

/** A term's columns in nested tiers, the simplest first. */
export type Tiers = Float64Array[][];

interface Trial {
  /** At mean 0 and variance 1. */
  target: Float64Array;
  tiers: Tiers[];
  /** Columns that stay in whatever they gain. */
  controls?: Float64Array[];
  /** Parameters already fitted to the target, which make its rows count for fewer. */
  spent?: number;
}

/** A least-squares fit from which columns can be taken out. */
class Regression {
  /** The inverse of the remaining columns' covariance, by their first numbers. */
  private readonly inverse: Float64Array[];
  readonly beta: Float64Array;
  mse: number;

  constructor(columns: Float64Array[], target: Float64Array) {
    const n = target.length;
    const means = columns.map((column) => column.reduce((sum, value) => sum + value, 0) / n);
    const covariance = columns.map(() => new Float64Array(columns.length));
    columns.forEach((a, i) => {
      for (let j = 0; j <= i; j++) {
        const value = dot(a, 0, columns[j], 0, n) / n - means[i] * means[j];
        covariance[i][j] = covariance[j][i] = i === j ? value + RIDGE * (1 + value) : value;
      }
    });
    const products = Float64Array.from(columns, (column) => dot(column, 0, target, 0, n) / n);
    this.inverse = invert(covariance);
    this.beta = Float64Array.from(this.inverse, (row) => dot(row, 0, products, 0, row.length));
    this.mse = Math.max(0, dot(target, 0, target, 0, n) / n - dot(this.beta, 0, products, 0, products.length));
  }

  /** How much the error would grow without these columns. */
  costOfRemoving(columns: number[]): number {
    const inverse = columns.map((i) => picked(this.inverse[i], columns));
    const beta = picked(this.beta, columns);
    return columns.reduce((cost, _, i) => cost + eliminate(inverse, beta, i), 0);
  }

  remove(columns: number[]): void {
    for (const column of columns) this.mse += eliminate(this.inverse, this.beta, column);
  }
}

function picked(values: Float64Array, places: number[]): Float64Array {
  const some = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) some[i] = values[places[i]];
  return some;
}

/** Inverts a positive definite matrix in place, by Gauss-Jordan elimination. */
function invert(matrix: Float64Array[]): Float64Array[] {
  matrix.forEach((pivotRow, k) => {
    const pivot = pivotRow[k];
    pivotRow[k] = 1;
    scale(pivotRow, 1 / pivot);
    for (const row of matrix) {
      if (row === pivotRow) continue;
      const factor = row[k];
      row[k] = 0;
      addScaled(row, 0, -factor, pivotRow, 0, row.length);
    }
  });
  return matrix;
}

/** Takes a column out of a fit, in place, and returns how much the error grows. */
function eliminate(inverse: Float64Array[], beta: Float64Array, column: number): number {
  const pivotRow = inverse[column].slice();
  const [pivot, coefficient] = [pivotRow[column], beta[column]];
  if (!(pivot > 0)) return 0;
  inverse.forEach((row, i) => {
    const factor = row[column] / pivot;
    beta[i] -= factor * coefficient;
    if (factor !== 0) addScaled(row, 0, -factor, pivotRow, 0, row.length);
  });
  return (coefficient * coefficient) / pivot;
}

export function noiseFloor(target: Float64Array): number {
  let steps = 0;
  for (let row = 1; row < target.length; row++) steps += (target[row] - target[row - 1]) ** 2;
  return Math.max(RIDGE, LEAST_NOISE * Math.min(1, steps / target.length));
}

/**
 * Step 2 of the paper: backward selection by BIC. A term drops to a lower tier, or out, while
 * log(MSE without / MSE with) < (its parameters) log(n) / n. Staying in at all costs a further 2 log(`offered`) / n, for
 * having been picked out of that many. Returns, for each term, the coefficients of the tiers that it keeps: none if it is
 * out, and one tier if it is a line.
 */
export function selectBackward(
  { target, tiers, controls = [], spent = 0 }: Trial,
  offered: readonly number[],
): number[][][] {
  const n = target.length - spent - controls.length;
  let count = 0;
  const numbers = tiers.map((term) => term.map((tier) => tier.map(() => count++)));
  const regression = new Regression([...tiers.flat(2), ...controls], target);
  const floor = noiseFloor(target);
  const kept = tiers.map((term) => term.length);
  for (;;) {
    let best: { term: number; tier: number; gain: number } | undefined;
    for (let term = 0; term < kept.length; term++) {
      for (let tier = 0; tier < kept[term]; tier++) {
        const columns = numbers[term].slice(tier, kept[term]).flat();
        const price = columns.length * Math.log(n) + (tier === 0 ? 2 * Math.log(offered[term]) : 0);
        // By the parameter, so that a weak term is simplified before it is judged as a whole.
        const gain = 1 - (n * Math.log1p(regression.costOfRemoving(columns) / (regression.mse + floor))) / price;
        if (gain > (best?.gain ?? 0)) best = { term, tier, gain };
      }
    }
    if (!best)
      return numbers.map((term, i) => term.slice(0, kept[i]).map((tier) => tier.map((j) => regression.beta[j])));
    regression.remove(numbers[best.term].slice(best.tier, kept[best.term]).flat());
    kept[best.term] = best.tier;
  }
}
