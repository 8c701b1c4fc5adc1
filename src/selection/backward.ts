import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../numbers.js';
import type { Sample } from './regressors.js';

/** Keeps the regression solvable when columns repeat or are constant. */
const RIDGE = 1e-8;
/**
 * This share of the variance of the target, or of its steps if that is less, is taken as noise however well the terms
 * fit. Without it, on a system with no noise, any term that mends a spline's own small error would be confirmed.
 */
const LEAST_NOISE = 0.03;

type Vector = Float64Array | number[];

/** A least-squares fit from which columns can be taken out. */
class Regression {
  /** The inverse of the remaining columns' covariance, by their first numbers. */
  private readonly inverse: Float64Array[];
  private readonly beta: Float64Array;
  mse: number;

  constructor(columns: Float64Array[], target: Float64Array) {
    const n = target.length;
    const means = columns.map((column) => column.reduce((sum, value) => sum + value, 0) / n);
    const covariance = new Matrix(columns.length, columns.length);
    columns.forEach((a, i) => {
      for (let j = 0; j <= i; j++) {
        const value = dot(a, 0, columns[j], 0, n) / n - means[i] * means[j];
        covariance.set(i, j, i === j ? value + RIDGE * (1 + value) : value).set(j, i, covariance.get(i, j));
      }
    });
    const products = Float64Array.from(columns, (column) => dot(column, 0, target, 0, n) / n);
    this.inverse = new CholeskyDecomposition(covariance)
      .solve(Matrix.eye(columns.length))
      .to2DArray()
      .map((row) => Float64Array.from(row));
    this.beta = Float64Array.from(this.inverse, (row) => dot(row, 0, products, 0, row.length));
    this.mse = Math.max(0, dot(target, 0, target, 0, n) / n - dot(this.beta, 0, products, 0, products.length));
  }

  /** How much the error would grow without these columns. */
  costOfRemoving(columns: number[]): number {
    const inverse = columns.map((i) => columns.map((j) => this.inverse[i][j]));
    const beta = columns.map((i) => this.beta[i]);
    return columns.reduce((cost, _, i) => cost + eliminate(inverse, beta, i), 0);
  }

  remove(columns: number[]): void {
    for (const column of columns) this.mse += eliminate(this.inverse, this.beta, column);
  }
}

/** Takes a column out of a fit, in place, and returns how much the error grows. */
function eliminate(inverse: Vector[], beta: Vector, column: number): number {
  const pivotRow = inverse[column].slice();
  const [pivot, coefficient] = [pivotRow[column], beta[column]];
  if (!(pivot > 0)) return 0;
  inverse.forEach((row, i) => {
    const factor = row[column] / pivot;
    beta[i] -= factor * coefficient;
    for (let j = 0; j < row.length; j++) row[j] -= factor * pivotRow[j];
  });
  return (coefficient * coefficient) / pivot;
}

function noiseFloor(target: Float64Array): number {
  let steps = 0;
  for (let row = 1; row < target.length; row++) steps += (target[row] - target[row - 1]) ** 2;
  return Math.max(RIDGE, LEAST_NOISE * Math.min(1, steps / target.length));
}

/**
 * Step 2 of the paper: backward selection by BIC. A term drops to a lower tier, or out, while
 * log(MSE without / MSE with) < (its parameters) log(n) / n. Staying in at all costs a further 2 log(`offered`) / n, for
 * having been picked out of that many. Returns the tiers that each nominee keeps: 0 is out, and 1 is a line.
 */
export function selectBackward({ target, tiers }: Sample, offered: number): number[] {
  const n = target.length;
  let count = 0;
  const numbers = tiers.map((term) => term.map((tier) => tier.map(() => count++)));
  const regression = new Regression(tiers.flat(2), target);
  const floor = noiseFloor(target);
  const kept = tiers.map((term) => term.length);
  for (;;) {
    let best: { term: number; tier: number; gain: number } | undefined;
    for (let term = 0; term < kept.length; term++) {
      for (let tier = 0; tier < kept[term]; tier++) {
        const columns = numbers[term].slice(tier, kept[term]).flat();
        const price = columns.length * Math.log(n) + (tier === 0 ? 2 * Math.log(offered) : 0);
        // By the parameter, so that a weak term is simplified before it is judged as a whole.
        const gain = 1 - (n * Math.log1p(regression.costOfRemoving(columns) / (regression.mse + floor))) / price;
        if (gain > (best?.gain ?? 0)) best = { term, tier, gain };
      }
    }
    if (!best) return kept;
    regression.remove(numbers[best.term].slice(best.tier, kept[best.term]).flat());
    kept[best.term] = best.tier;
  }
}
