import type { OperatorFunction } from 'rxjs';
import { FUNCTION, OptionReader } from '../src/options.js';
import { OwnSolver, type SavedOwnSolver, type Solver } from '../src/slants/solver/own-solver.js';
import type { SolverOptions } from '../src/slants/solver/solver-options.js';
import { FitValue, type RunningFit } from './em-group-lasso.js';
import { laterStage } from './stage.js';
import { type RunningStats, StatsValue } from './sufficient-stats.js';

export type SolveWithOptions = Pick<SolverOptions, 'refitEvery'>;

/**
 * Fits with your own solver, in place of `emGroupLasso`. It gets the moments as ml-matrix matrices, and gives one
 * coefficient for each column of `A`.
 *
 * ```text
 * stats  -a--b--c--d--|     solveWith(solver, { refitEvery: 2 })
 * out    -0--F--F--G--|     0 is the mean; F is one object until the refit at d
 * ```
 *
 * @example
 * stats$.pipe(solveWith(({ A, B }) => solve(A.add(Matrix.eye(A.rows, A.rows, 1e-5)), B)), predictError());
 */
export function solveWith(
  solver: Solver,
  options: SolveWithOptions = {},
): OperatorFunction<RunningStats, RunningFit<'solveWith'>> {
  const reader = new OptionReader('solveWith', options, ['refitEvery']);
  if (typeof solver !== 'function') reader.refuse('solver', FUNCTION[0], solver);
  const refitEvery = reader.whole('refitEvery', 1) ?? null;
  return laterStage('solveWith', { name: 'sufficientStats', made: StatsValue }, (first, run) => {
    const make = (saved?: SavedOwnSolver): OwnSolver => new OwnSolver(refitEvery, saved, first.expansion.design);
    const own = run.lease.acquire('solveWith', { refitEvery }, make);
    return (stats) => {
      const before = own.fit;
      return new FitValue(run, 'solveWith', stats, before, own.update(stats.current('solveWith'), solver), null);
    };
  });
}
