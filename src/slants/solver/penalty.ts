import type { Coefficients } from './coefficients.js';
import { firstTauSquared, solveEm } from './em.js';
import type { Problem, Response } from './problem.js';
import { solveSmooth } from './smooth.js';
import type { SolverSettings } from './solver-options.js';

interface Job {
  lambda: number;
  /** u₀ = σ/√n. */
  noise: number;
  /** The terms to try for a curve, beside those that have one. */
  offered: Iterable<number>;
}

/** A penalty of the group lasso, with the algorithm that solves it. */
export interface Penalty {
  /** Where λ starts, in units of u₀. */
  readonly start: number;
  /** The EM step's τ²: 0 until it is known for the present knots, and null where there is no EM step. */
  tauSquared: number | null;
  /** Moves `beta` towards the solution. */
  solve(problem: Problem, response: Response, beta: Coefficients, job: Job): void;
}

/** Each term comes out as zero, a line or a curve. */
function smoothPenalty({ iterations, tolerance }: SolverSettings): Penalty {
  return {
    start: 1,
    tauSquared: null,
    solve: (problem, response, beta, { lambda, noise, offered }) =>
      solveSmooth(problem, response, beta, { lambda, noise, offered, sweeps: iterations, tolerance }),
  };
}

/** The paper's. */
function plainPenalty({ iterations, tolerance }: SolverSettings): Penalty {
  return {
    start: 0.5,
    tauSquared: 0,
    solve(problem, response, beta, { lambda }): void {
      const tauSquared = this.tauSquared || firstTauSquared(problem);
      this.tauSquared = solveEm(problem, response, beta, { lambda, tauSquared, iterations, tolerance });
    },
  };
}

export function penaltyOf(settings: SolverSettings): Penalty {
  return settings.penalty === 'plain' ? plainPenalty(settings) : smoothPenalty(settings);
}
