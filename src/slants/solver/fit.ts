import type { Design } from '../basis/design.js';
import type { Frames } from '../basis/frames.js';
import { dot, saturate } from '../../numbers.js';
import type { Model, Term } from '../../records.js';
import { Coefficients } from './coefficients.js';
import type { Problem } from './problem.js';

/** A fit, in units of the target's range. */
export interface FitData {
  step: number;
  target: number;
  lambda: number;
  tau: number | null;
  /** The target's mean. */
  mean: number;
  /** For each nonzero term, curved ones first: its number, slope, mean and standard deviation. */
  terms: number[];
  slopes: number[];
  means: number[];
  strengths: number[];
  /** The spline coefficients of the curved terms, one after another. */
  curves: number[];
}

/** The result of a refit. It never changes, and it holds for the frames of its own design only. */
export class Fit {
  private readonly intercept: number;
  /** Each term's cell, counted from the first cell of the row that is forecast. */
  private readonly cells: number[];
  private built: Model | null = null;

  constructor(
    readonly design: Design,
    readonly data: FitData,
  ) {
    const { steps, shapes, middle } = design.columns;
    this.cells = data.terms.map((term) => steps[data.step][term].feature - steps[data.step][term].lag * shapes.length);
    this.intercept = data.means.reduce((rest, mean) => rest - mean, data.mean + middle);
  }

  /** The target's position in its range, for frame `row`. That frame itself is read only by terms at lag 0. */
  position(frames: Frames, row: number): number {
    const { cells } = this;
    const { slopes, curves, terms, step } = this.data;
    const { line } = frames;
    const first = row * frames.features;
    let sum = this.intercept;
    for (let i = 0; i < cells.length; i++) sum += slopes[i] * line[first + cells[i]];
    const slots = frames.columns.steps[step];
    for (let i = 0, at = 0; at < curves.length; i++) {
      const { feature, lag, size } = slots[terms[i]];
      sum += frames.dotCell(row - lag, feature, curves, at);
      at += size;
    }
    return sum;
  }

  predict(frames: Frames, row: number): number {
    return this.design.toTarget(this.data.target, this.position(frames, row));
  }

  /** The slope of the line in the target's own term at a lag. */
  ownSlope(lag: number): number {
    const { layout, shapes } = this.design.columns;
    const feature = layout.featureOf(layout.targets[this.data.target]);
    return this.data.slopes[this.cells.indexOf(feature - lag * shapes.length)] ?? 0;
  }

  /** The target's mean. */
  get usual(): number {
    return this.design.toTarget(this.data.target, this.data.mean + this.design.columns.middle);
  }

  /** What each of `data.terms` adds to the prediction, beside its mean, in the target's units. */
  contributions(frames: Frames, row: number): number[] {
    const { slopes, curves, terms, means, step, target } = this.data;
    let at = 0;
    return terms.map((term, i) => {
      const { feature, lag, size } = frames.columns.steps[step][term];
      const curve = at < curves.length ? frames.dotCell(row - lag, feature, curves, at) : 0;
      at += size;
      return saturate(
        this.design.unit(target) * (slopes[i] * frames.line[row * frames.features + this.cells[i]] + curve - means[i]),
      );
    });
  }

  /** The fit in the user's terms. */
  get model(): Model {
    return (this.built ??= this.buildModel());
  }

  private buildModel(): Model {
    const { design, data } = this;
    const { layout, shapes } = design.columns;
    const unit = design.unit(data.target);
    let intercept = this.intercept;
    let at = 0;
    const terms = data.terms.map((term, i): Term => {
      const { feature } = layout.terms[term];
      const { line, size } = shapes[feature];
      const curved = at < data.curves.length;
      // The splines sum to 1, so a constant moves freely between them and the intercept. EM's stay as it left them.
      const centre = data.tau === null && size > 1 ? data.means[i] : 0;
      const coefficients: number[] = [];
      for (let j = 0; j < size; j++)
        coefficients.push(saturate(unit * (data.slopes[i] * line[j] + (curved ? data.curves[at + j] : 0) - centre)));
      intercept += centre;
      at += size;
      const [{ input, lag }, other] = layout.halves(term);
      const [basis, otherBasis] = design.basesOf(feature);
      const shape = other || (curved && size > 2) ? 'curved' : 'linear';
      const built: Term = { input, lag, basis, strength: saturate(unit * data.strengths[i]), shape, coefficients };
      if (other) built.with = { ...other, basis: otherBasis };
      return built;
    });
    terms.sort((a, b) => b.strength - a.strength);
    return {
      intercept: design.toTarget(data.target, intercept),
      lambda: saturate(unit * data.lambda),
      tau: data.tau,
      terms,
    };
  }
}

/** Takes a fit out of a solver's coefficients. */
export function fitOf(
  problem: Problem,
  target: number,
  beta: Pick<Coefficients, 'slopes' | 'curves' | 'curved'>,
  lambda: number,
  tau: number | null,
): Fit {
  const { step, termAt } = problem;
  const { mean } = problem.response(target);
  const data: FitData = {
    step,
    target,
    lambda,
    tau,
    mean,
    terms: [],
    slopes: [],
    means: [],
    strengths: [],
    curves: [],
  };
  const addTerm = (g: number, curveMean: number, variance: number): void => {
    const slope = beta.slopes[g];
    data.terms.push(g);
    data.slopes.push(slope);
    data.means.push(slope * problem.lineMeans[g] + curveMean);
    data.strengths.push(Math.sqrt(Math.max(0, variance + (slope && (slope * problem.lines.spread[g]) ** 2))));
  };
  for (const g of beta.curved) {
    const { size } = problem.slots[g];
    const slope = beta.slopes[g];
    const shared = slope && 2 * slope * problem.alongOwnLine(g, beta.curves);
    addTerm(
      g,
      dot(problem.means, termAt[g], beta.curves, termAt[g], size),
      problem.product(g, g, beta.curves) + shared,
    );
    for (let j = 0; j < size; j++) data.curves.push(beta.curves[termAt[g] + j]);
  }
  for (let g = 0; g < problem.terms; g++) if (beta.slopes[g] !== 0 && !beta.curved.includes(g)) addTerm(g, 0, 0);
  // A list that has been pushed to holds spare room.
  for (const name of ['terms', 'slopes', 'means', 'strengths', 'curves'] as const) data[name] = data[name].slice();
  return new Fit(problem.design, data);
}

/** The fit with no terms. */
export function meanFit(problem: Problem, target: number): Fit {
  return fitOf(problem, target, Coefficients.zero(problem.design), 0, null);
}
