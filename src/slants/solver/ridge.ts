import { type Fit, fitOf } from './fit.js';
import type { Problem } from './problem.js';

/** The regression takes the nearest lags up to this many terms, since its cost is their cube. */
const MOST_TERMS = 200;
/** The prior: a standardised slope has a variance of one over this. */
const PRECISION = 10;
const LEAST_RIDGE = 1e-11;
const NO_CURVES = new Float64Array(0);

/** The inputs of a ridge regression: all, or the target's own lags. */
export type Ridge = 'all' | 'own';

/** A ridge regression on the lines of every input, or of the target's own lags. `error` is the expected squared error. */
export function ridgeFit(problem: Problem, target: number, inputs: Ridge, error: number): Fit {
  const { layout } = problem.design.columns;
  const { slots, terms, lines } = problem;
  const response = problem.response(target);
  const own = layout.featureOf(layout.targets[target]);
  const takes = (feature: number): boolean =>
    inputs === 'own' ? feature === own : layout.features[feature].length === 1;
  const offered: number[] = [];
  for (let g = 0; g < terms; g++) if (lines.spread[g] > 0 && takes(slots[g].feature)) offered.push(g);
  if (offered.length > MOST_TERMS) offered.sort((a, b) => slots[a].lag - slots[b].lag).length = MOST_TERMS;

  const unexplained = response.variance > error ? error / response.variance : 1;
  const ridge = Math.max(LEAST_RIDGE, (PRECISION * unexplained) / problem.size);
  const factor = problem.emptyFactor();
  const solution = problem.work[0];
  const taken: number[] = [];
  for (const g of offered) {
    const row = factor.nextRow;
    for (let i = 0; i < taken.length; i++) factor.lower[row + i] = lines.gram[g * terms + taken[i]];
    factor.lower[row + taken.length] = lines.gram[g * terms + g] * (1 + ridge);
    if (factor.append()) solution[taken.push(g) - 1] = response.lines[g];
  }
  factor.solve(solution);

  const slopes = problem.work[1].fill(0);
  for (let i = 0; i < taken.length; i++) slopes[taken[i]] = solution[i];
  return fitOf(problem, target, { slopes, curves: NO_CURVES, curved: [] }, 0, null);
}
