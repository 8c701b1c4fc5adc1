import { dot } from '../../numbers.js';
import type { Coefficients } from './coefficients.js';
import type { Problem, Response } from './problem.js';
import { SlopeLasso } from './slope-lasso.js';

/** A line or a curve this many noise units strong has its penalty halved: the adaptive group lasso. */
const LINE_HALVING = 3;
const CURVE_HALVING = 6;
/** A curve has several parameters, so it pays this multiple of λ, and never less than this many noise units. */
const CURVE_PRICE = 2;
const LEAST_CURVE_PRICE = 3;
/** The splines for which those prices are set. An interaction has more, and pays in proportion to the root. */
const USUAL_SPLINES = 10;

interface SmoothJob {
  lambda: number;
  /** u₀ = σ/√n: how strong a useless line looks. */
  noise: number;
  sweeps: number;
  /** Stop when no curve moves by more than this many noise units. */
  tolerance: number;
  /** The terms to try for a curve, beside those that have one. */
  offered: Iterable<number>;
}

/**
 * The smooth penalty: the EM step with M⁻¹ in place of τ², split so that each term comes out as zero, a line or a
 * curve. Each sweep solves all slopes together, and then each curve in turn.
 */
export function solveSmooth(problem: Problem, response: Response, beta: Coefficients, job: SmoothJob): void {
  const { spread } = problem.lines;
  const penalties: number[] = [];
  const prices: number[] = [];
  const curvePrice = Math.max(CURVE_PRICE * job.lambda, LEAST_CURVE_PRICE * job.noise);
  for (let g = 0; g < problem.terms; g++) {
    const bulk = Math.sqrt(Math.max(1, problem.slots[g].size / USUAL_SPLINES));
    penalties.push(job.lambda / (1 + (Math.abs(beta.slopes[g]) * spread[g]) / (LINE_HALVING * job.noise))); // λ w₁
    prices.push((bulk * curvePrice) / (1 + beta.curveSizes[g] / (CURVE_HALVING * job.noise))); // 2 λ w₂
  }

  const lasso = new SlopeLasso(problem, beta.slopes, penalties);
  lasso.solve(beta.goalOfLines(problem, response));
  for (let sweep = 0; sweep < job.sweeps; sweep++) {
    const terms = [...beta.curved];
    // Present curves go first, so that new ones are judged on what those leave over.
    if (sweep === 0) for (const g of job.offered) if (!beta.curved.includes(g)) terms.push(g);
    let moved = 0;
    for (const g of terms) moved = Math.max(moved, solveCurve(problem, response, beta, g, prices[g]));
    if (moved > 0) lasso.solve(beta.goalOfLines(problem, response));
    if (moved <= job.tolerance * job.noise) break;
  }
}

/** Solves one term's curve with all else held. Returns about how far it moved. */
function solveCurve(problem: Problem, response: Response, beta: Coefficients, g: number, price: number): number {
  const { termAt, lines, work } = problem;
  const { size, line } = problem.shape(g);
  const at = termAt[g];
  const smoother = size > 2 && lines.spread[g] > 0 ? problem.smoother(g) : null;
  const s = work[2];
  let curve = 0;
  let slope = 0;
  if (smoother) {
    // u = B_g - Σ A_gh β_h, over all but this curve
    for (let j = 0; j < size; j++) s[j] = response.splines[at + j];
    problem.subtractLines(g, beta.slopes, s);
    for (const h of beta.curved) if (h !== g) problem.subtractProduct(g, h, beta.curves, s, 0);
    const lineSize = dot(line, 0, s, 0, size) / lines.spread[g];
    slope = lineSize / lines.spread[g];
    smoother.forward(s);
    curve = Math.sqrt(Math.max(0, dot(s, 0, s, 0, size) - lineSize * lineSize));
  }

  const moved = Math.abs(Math.max(0, curve - price) - beta.curveSizes[g]);
  const place = beta.curved.indexOf(g);
  if (smoother && curve > price) {
    smoother.backward(s); // s = M⁻¹u
    const kept = 1 - price / curve;
    for (let j = 0; j < size; j++) beta.curves[at + j] = kept * (s[j] - slope * line[j]);
    beta.curveSizes[g] = curve - price;
    if (place < 0) beta.curved = [...beta.curved, g].sort((a, b) => a - b);
  } else if (place >= 0) {
    beta.curves.fill(0, at, at + size);
    beta.curveSizes[g] = 0;
    beta.curved.splice(place, 1);
  }
  return moved;
}
