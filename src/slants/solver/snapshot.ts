import { Matrix } from 'ml-matrix';
import { saturate } from '../../numbers.js';
import type { LaggedInput } from '../../records.js';
import { Problem } from './problem.js';
import type { Moments } from '../moments/moments.js';

/** A copy of the weighted, centred moments, with weights that sum to 1. */
export interface StatsSnapshot {
  /** The covariance of the spline columns. */
  A: Matrix;
  /** Their covariance with the target, as one column. */
  B: Matrix;
  means: number[];
  targetMean: number;
  /** The terms in the order of their columns, and how many columns each has. */
  terms: (LaggedInput & { with?: LaggedInput; splines: number })[];
}

export function snapshotOf(moments: Moments): StatsSnapshot {
  const problem = new Problem(moments, 0);
  const { design, slots, termAt, length } = problem;
  const A = new Matrix(length, length);
  for (let g = 0; g < slots.length; g++) {
    for (let h = g; h < slots.length; h++) {
      const { size } = slots[h];
      problem.block(g, h).forEach((value, at) => {
        const [i, j] = [termAt[g] + Math.floor(at / size), termAt[h] + (at % size)];
        A.set(i, j, value).set(j, i, value);
      });
    }
  }
  const { splines, mean } = problem.response(0);
  return {
    A,
    B: Matrix.columnVector(Array.from(splines, (value) => saturate(value * design.unit(0)))),
    means: [...problem.means],
    targetMean: design.toTarget(0, mean + design.columns.middle),
    terms: slots.map(({ size }, term) => {
      const [first, other] = design.columns.layout.halves(term);
      return { ...first, ...(other && { with: other }), splines: size };
    }),
  };
}
