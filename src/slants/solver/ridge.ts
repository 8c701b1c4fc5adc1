import type { Cholesky } from './cholesky.js';
import { type Fit, fitOf } from './fit.js';
import type { Problem } from './problem.js';

/** The regression takes the nearest lags up to this many terms, since its cost is their cube. */
const MOST_TERMS = 200;
/** The prior: a standardised slope has a variance of one over this. */
const PRECISION = 10;
const LEAST_RIDGE = 1e-11;
/** The noise's share of the variance is rounded to a power of this, so that many targets share a factorisation. */
const RUNG = 3;
const NO_CURVES = new Float64Array(0);

/** The inputs of a ridge regression: all, or the target's own lags. */
export type Ridge = 'all' | 'own';

/**
 * For each target, a ridge regression on the lines of every input, or of its own lags. `errors` are their expected
 * squared errors.
 */
export function ridgeFits(problem: Problem, inputs: Ridge, errors: readonly number[]): Fit[] {
  const { layout } = problem.design.columns;
  const ridges = errors.map((error, target) => ridgeOf(problem, target, error));
  const fits = new Array<Fit>(errors.length);
  let factored: Factored | undefined;
  for (const target of [...errors.keys()].sort((a, b) => ridges[a] - ridges[b])) {
    const own = layout.featureOf(layout.targets[target]);
    if (inputs === 'own') factored = factorise(problem, ridges[target], (feature) => feature === own);
    else if (factored?.ridge !== ridges[target])
      factored = factorise(problem, ridges[target], (feature) => layout.features[feature].length === 1);
    fits[target] = solve(problem, target, factored);
  }
  return fits;
}

function ridgeOf(problem: Problem, target: number, error: number): number {
  const { variance } = problem.response(target);
  const unexplained = variance > error ? error / variance : 1;
  const rounded = RUNG ** Math.round(Math.log(unexplained) / Math.log(RUNG));
  return Math.max(LEAST_RIDGE, (PRECISION * rounded) / problem.size);
}

/** The lines' second moments with a ridge on their diagonal, over the terms that could be taken. */
interface Factored {
  ridge: number;
  factor: Cholesky;
  taken: number[];
}

function factorise(problem: Problem, ridge: number, takes: (feature: number) => boolean): Factored {
  const { slots, terms, lines } = problem;
  const offered: number[] = [];
  for (let g = 0; g < terms; g++) if (lines.spread[g] > 0 && takes(slots[g].feature)) offered.push(g);
  if (offered.length > MOST_TERMS) offered.sort((a, b) => slots[a].lag - slots[b].lag).length = MOST_TERMS;
  const factor = problem.emptyFactor();
  const taken: number[] = [];
  for (const g of offered) {
    const row = factor.nextRow;
    for (let i = 0; i < taken.length; i++) factor.lower[row + i] = lines.gram[g * terms + taken[i]];
    factor.lower[row + taken.length] = lines.gram[g * terms + g] * (1 + ridge);
    if (factor.append()) taken.push(g);
  }
  return { ridge, factor, taken };
}

function solve(problem: Problem, target: number, { factor, taken }: Factored): Fit {
  const { lines } = problem.response(target);
  const solution = problem.work[0];
  for (let i = 0; i < taken.length; i++) solution[i] = lines[taken[i]];
  factor.solve(solution);
  const slopes = problem.work[1].fill(0);
  for (let i = 0; i < taken.length; i++) slopes[taken[i]] = solution[i];
  return fitOf(problem, target, { slopes, curves: NO_CURVES, curved: [] }, 0, null);
}
