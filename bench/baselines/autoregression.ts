import { LuDecomposition, Matrix } from 'ml-matrix';
import type { Task } from '../support/tasks.js';

/**
 * One-step forecasts of AR(order) with an intercept, fitted by least squares on all earlier rows. Gaps in the lags are
 * filled forward. Until the rows determine the coefficients, the forecast is the last value.
 */
export function autoregression({ rows, target }: Task, order: number): number[] {
  // Measuring from the first value keeps the normal equations well conditioned.
  const origin = rows.find((row) => row[target] !== null)?.[target] ?? 0;
  const gram = Matrix.zeros(order + 1, order + 1);
  const moment = Matrix.zeros(order + 1, 1);
  const past: number[] = [];
  let learned = 0;

  return rows.map((row) => {
    const last = past.at(-1) ?? 0;
    const x = Matrix.columnVector([1, ...past.slice(-order)]);
    const lu = new LuDecomposition(gram);
    const predicted = learned > order + 1 && !lu.isSingular() ? lu.solve(moment).dot(x) : last;
    const actual = row[target];
    if (actual !== null && past.length >= order) {
      gram.add(x.mmul(x.transpose()));
      moment.add(x.mul(actual - origin));
      learned++;
    }
    past.push(actual === null ? last : actual - origin);
    return origin + predicted;
  });
}
