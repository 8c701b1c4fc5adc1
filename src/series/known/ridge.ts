import { addScaled, dot } from '../../numbers.js';
import { Cholesky } from '../../slants/solver/cholesky.js';

/** The stretches of rows that are left out in turn. */
const FOLDS = 5;
/** A row whose residual is over this many times the mean one is weighed down. */
const OUTLYING = 4;
/** A freer fit must lower the error on the rows left out by this share, beside the choice before it. */
const MARGIN = 0.01;
/** A fit is clear when each column explains this many times what chance would. */
const CLEAR = 6;

/** The lower triangle of the sums of products of some columns, row by row. The target is the last. */
type Products = Float64Array;

/**
 * Ridge regression, with outlying rows weighed down. Each of the `choices` gives the rows that every column's ridge
 * counts as, from the stiffest, and the one that best forecasts rows that are left out is taken. It changes its arguments.
 */
export function validatedRidge(
  columns: Float64Array[],
  target: Float64Array,
  choices: readonly number[][],
): Float64Array {
  const [all, rows] = [[...columns, target], target.length];
  const residuals = target.slice();
  const first = solve(productsOf(all, 0, rows), choices[choices.length - 1], rows);
  columns.forEach((column, i) => addScaled(residuals, 0, -first[i], column, 0, rows));
  const limit = (OUTLYING * residuals.reduce((sum, residual) => sum + Math.abs(residual), 0)) / rows;
  residuals.forEach((residual, t) => {
    if (Math.abs(residual) > limit) for (const column of all) column[t] *= limit / Math.abs(residual);
  });

  const edge = (fold: number): number => Math.round((fold * rows) / FOLDS);
  const folds = Array.from({ length: FOLDS }, (_, fold) => productsOf(all, edge(fold), edge(fold + 1)));
  const whole = folds.reduce((sums, fold) => sums.map((sum, i) => sum + fold[i]));
  const errors = choices.map((ridges) =>
    folds.reduce(
      (sum, fold) =>
        sum +
        errorOn(
          fold,
          solve(
            whole.map((each, i) => each - fold[i]),
            ridges,
            rows,
          ),
        ),
      0,
    ),
  );
  const best = errors.reduce((kept, error, i) => (error < (1 - MARGIN) * errors[kept] ? i : kept), 0);
  // An input that has moved in only one stretch can't be judged by the others, so its line is believed if it fits well.
  const line = solve(whole, choices[1], rows);
  const clear = errorOn(whole, line) < (1 - (CLEAR * columns.length) / rows) * errors[0];
  return best === 0 && clear ? line : solve(whole, choices[best], rows);
}

function productsOf(columns: readonly Float64Array[], from: number, to: number): Products {
  return Float64Array.from(
    columns.flatMap((a, i) => columns.slice(0, i + 1).map((b) => dot(a, from, b, from, to - from))),
  );
}

const rowAt = (i: number): number => (i * (i + 1)) / 2;

function solve(products: Products, ridges: readonly number[], rows: number): Float64Array {
  const size = ridges.length;
  const factor = new Cholesky(new Float64Array(size * size), size);
  for (let i = 0; i < size; i++) {
    const row = factor.nextRow;
    factor.lower.set(products.subarray(rowAt(i), rowAt(i + 1)), row);
    factor.lower[row + i] += Math.min((ridges[i] * (factor.lower[row + i] + 1e-3)) / rows + 1e-3, 1e200);
    if (!factor.append()) return new Float64Array(size);
  }
  const coefficients = products.slice(rowAt(size), rowAt(size) + size);
  factor.solve(coefficients);
  return coefficients.map((value, i) => (ridges[i] === Infinity ? 0 : value));
}

/** The sum of the squared errors of some coefficients. */
function errorOn(products: Products, coefficients: Float64Array): number {
  const factors = [...coefficients, -1];
  let sum = 0;
  factors.forEach((a, i) => {
    for (let j = 0; j <= i; j++) sum += (j < i ? 2 : 1) * a * factors[j] * products[rowAt(i) + j];
  });
  return sum;
}
