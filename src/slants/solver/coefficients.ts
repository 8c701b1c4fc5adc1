import { centres, splineValue } from '../basis/bspline.js';
import type { Design } from '../basis/design.js';
import { between, dot, position } from '../../numbers.js';
import type { Candidate } from '../../feed/rows/layout.js';
import type { Problem, Response } from './problem.js';

export interface SavedCoefficients {
  slopes: Float64Array;
  curves: Float64Array;
  curveSizes: Float64Array;
  curved: number[];
}

/** The paper's β, as a solver works on it: for each term, a slope along its line plus spline coefficients. */
export class Coefficients implements SavedCoefficients {
  readonly slopes: Float64Array;
  readonly curves: Float64Array;
  /** The size of each curve when it was last solved, for its adaptive weight. */
  readonly curveSizes: Float64Array;
  /** The terms whose part of `curves` is not zero, in order. */
  curved: number[] = [];

  constructor(terms: number, length: number) {
    const all = new Float64Array(2 * terms + length);
    this.slopes = all.subarray(0, terms);
    this.curveSizes = all.subarray(terms, 2 * terms);
    this.curves = all.subarray(2 * terms);
  }

  static zero({ columns: { termAt } }: Design): Coefficients {
    return new Coefficients(termAt.length - 1, termAt[termAt.length - 1]);
  }

  static copyOf(other: SavedCoefficients): Coefficients {
    return new Coefficients(other.slopes.length, other.curves.length).set(other);
  }

  set(other: SavedCoefficients): this {
    this.slopes.set(other.slopes);
    this.curves.set(other.curves);
    this.curveSizes.set(other.curveSizes);
    this.curved = [...other.curved];
    return this;
  }

  get isEmpty(): boolean {
    return this.curved.length === 0 && this.slopes.every((slope) => slope === 0);
  }

  /** ξᵀ(B - A curves): what the curves leave for the lines to explain. It is in the problem's first work vector. */
  goalOfLines(problem: Problem, response: Response): Float64Array {
    const goal = problem.work[0];
    goal.set(response.lines);
    for (const h of this.curved) problem.subtractFromLines(h, this.curves, goal);
    return goal;
  }

  /** The mean squared error on the learned rows: var(y) - 2 βᵀB + βᵀAβ. */
  trainingError(problem: Problem, response: Response): number {
    const { slopes, curves, curved } = this;
    const { terms, termAt, slots } = problem;
    let error = response.variance;
    if (slopes.some((slope) => slope !== 0)) {
      const goal = this.goalOfLines(problem, response);
      for (let g = 0; g < terms; g++) {
        if (slopes[g] !== 0) error += slopes[g] * (dot(problem.lines.gram, g * terms, slopes, 0, terms) - 2 * goal[g]);
      }
    }
    for (const g of curved) {
      error -= 2 * dot(response.splines, termAt[g], curves, termAt[g], slots[g].size);
      for (const h of curved) if (h >= g) error += (h === g ? 1 : 2) * problem.product(g, h, curves);
    }
    return Math.max(0, error);
  }

  /** About the same functions on new knots, as a warm start. Interactions start again from zero. */
  carried(from: Design, to: Design, target: number): Coefficients {
    const carried = Coefficients.zero(to);
    const { layout, shapes, termAt } = from.columns;
    const gain = from.unit(target) / to.unit(target);
    if (!(gain > 1 / LARGEST_STRETCH && gain < LARGEST_STRETCH)) return carried;
    const keyOf = ({ feature, lag }: Candidate): number => lag * to.columns.shapes.length + feature;
    const numbers = new Map(layout.terms.map((term, g) => [keyOf(term), g]));
    to.columns.layout.terms.forEach((term, h) => {
      const { feature } = term;
      const g = numbers.get(keyOf(term));
      if (g === undefined) return;
      const [{ series }, other] = layout.features[feature];
      const moved = (u: number): number => position(between(...to.ranges[series], u), ...from.ranges[series]);
      if (other || Math.abs(moved(0)) + Math.abs(moved(1)) > LARGEST_STRETCH) return;
      carried.slopes[h] = gain * this.slopes[g] * (moved(1) - moved(0));
      if (!this.curved.includes(g)) return;
      const { grid } = shapes[feature];
      const values = centres(grid).map((u) => gain * splineValue(grid, this.curves, termAt[g], moved(u)));
      const mean = values.length > 1 ? values.reduce((sum, value) => sum + value) / values.length : 0;
      values.forEach((value, j) => (carried.curves[to.columns.termAt[h] + j] = value - mean));
      carried.curveSizes[h] = gain * this.curveSizes[g];
      carried.curved.push(h);
    });
    return carried;
  }
}

/** When a range moves or stretches by more than this many widths, the old fit is no guide to the new one. */
const LARGEST_STRETCH = 4;
