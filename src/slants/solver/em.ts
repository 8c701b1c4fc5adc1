import { dot } from '../../numbers.js';
import type { Coefficients } from './coefficients.js';
import type { Problem, Response } from './problem.js';

/** Steps of the power method, for A's largest eigenvalue. */
const POWER_STEPS = 12;
/** EM diverges along a direction d once τ² dᵀAd / dᵀd reaches 2. */
const DIVERGING = 1.9;
/** Below this, A is zero but for rounding. */
const NO_CURVATURE = 1e-12;

interface EmJob {
  lambda: number;
  tauSquared: number;
  iterations: number;
  /** Stop when no coefficient moves by more than this. */
  tolerance: number;
}

/** Subtracts A v from `out`, where v is zero outside these terms. */
function subtractProducts(problem: Problem, terms: Iterable<number>, v: Float64Array, out: Float64Array): void {
  for (const h of terms) {
    for (let g = 0; g < problem.terms; g++) problem.subtractProduct(g, h, v, out, problem.termAt[g]);
  }
}

/** Half of the bound on τ², which is one over A's largest eigenvalue; 0 while A is zero. */
export function firstTauSquared(problem: Problem): number {
  const [, , vector, product] = problem.work;
  // Any fixed start will do that is not constant within a term, since A sends those to zero.
  for (let i = 0; i < problem.length; i++) vector[i] = ((i * i) % 7) + 1;
  let largest = Math.sqrt(dot(vector, 0, vector, 0, problem.length));
  for (let step = 0; step < POWER_STEPS && largest > NO_CURVATURE; step++) {
    for (let i = 0; i < problem.length; i++) vector[i] /= largest;
    subtractProducts(problem, problem.slots.keys(), vector, product.fill(0));
    vector.set(product);
    largest = Math.sqrt(dot(vector, 0, vector, 0, problem.length));
  }
  return largest > NO_CURVATURE ? 0.5 / largest : 0;
}

/** One E step and M step, written to `change` as the move from β. Returns the terms that move. */
function emStep(
  problem: Problem,
  beta: Float64Array,
  gradient: Float64Array,
  job: EmJob,
  change: Float64Array,
): number[] {
  const { termAt } = problem;
  const moving: number[] = [];
  for (let g = 0; g < problem.terms; g++) {
    let squares = 0;
    for (let i = termAt[g]; i < termAt[g + 1]; i++) {
      change[i] = beta[i] + job.tauSquared * gradient[i]; // r = β + τ²(B - Aβ)
      squares += change[i] * change[i];
    }
    const kept = squares > 0 ? Math.max(0, 1 - (job.lambda * job.tauSquared) / Math.sqrt(squares)) : 0;
    let moves = false;
    for (let i = termAt[g]; i < termAt[g + 1]; i++) {
      change[i] = kept * change[i] - beta[i]; // β_g = (1 - λτ²/‖r_g‖)₊ r_g
      moves ||= change[i] !== 0;
    }
    if (moves) moving.push(g);
  }
  return moving;
}

/**
 * The paper's EM for ½ βᵀAβ - Bᵀβ + λ Σ‖β_g‖, from the present β. When a step starts to diverge, τ shrinks and the step
 * is made again. Returns τ².
 */
export function solveEm(problem: Problem, response: Response, coefficients: Coefficients, start: EmJob): number {
  const { length, termAt } = problem;
  const { curves: beta } = coefficients;
  const [, , change, pull] = problem.work;
  const job = { ...start };
  const gradient = response.splines.slice();
  subtractProducts(problem, coefficients.curved, beta, gradient);
  for (let iteration = 0; iteration < job.iterations;) {
    subtractProducts(problem, emStep(problem, beta, gradient, job, change), change, pull.fill(0));
    if (-job.tauSquared * dot(change, 0, pull, 0, length) > DIVERGING * dot(change, 0, change, 0, length)) {
      job.tauSquared /= 2;
      continue;
    }
    let largest = 0;
    for (let i = 0; i < length; i++) {
      beta[i] += change[i];
      gradient[i] += pull[i];
      largest = Math.max(largest, Math.abs(change[i]));
    }
    iteration = largest <= job.tolerance ? job.iterations : iteration + 1;
  }
  const isActive = (g: number): boolean => beta.subarray(termAt[g], termAt[g + 1]).some((value) => value !== 0);
  coefficients.curved = [...problem.slots.keys()].filter(isActive);
  return job.tauSquared;
}
