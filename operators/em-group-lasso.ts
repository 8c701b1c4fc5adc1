import type { OperatorFunction } from 'rxjs';
import { sameInAllCopies } from '../src/copies.js';
import { OptionReader } from '../src/options.js';
import type { Model } from '../src/records.js';
import type { Fit } from '../src/slants/solver/fit.js';
import { Learner, type SavedLearner } from '../src/slants/solver/learner.js';
import {
  type ChannelSettings,
  SOLVER_OPTIONS,
  type SolverOptions,
  type SolverSettings,
  solverSettings,
} from '../src/slants/solver/solver-options.js';
import { laterStage, type StageRun } from './stage.js';
import { printsBriefly, type Readers, type Sealed } from './stage-value.js';
import { type RunningStats, StatsValue } from './sufficient-stats.js';

type FitStage = 'emGroupLasso' | 'lambdaChannels' | 'solveWith';

/** The fit after one row, from `emGroupLasso`, `lambdaChannels` or `solveWith`. It can be read only until the next row. */
export interface RunningFit<Stage extends FitStage = FitStage> extends Sealed {
  readonly stage: Stage;
  readonly index: number;
  /** One object until it is refitted. */
  readonly model: Model;
}

export class FitValue implements Readers<RunningFit> {
  static {
    sameInAllCopies(this, 'FitValue');
    printsBriefly(this);
  }

  readonly serial: number;

  constructor(
    readonly run: StageRun,
    readonly stage: FitStage,
    readonly stats: StatsValue,
    /** The fit from before this row, if there was one, and the fit that has learned it. */
    readonly before: Fit | undefined,
    readonly after: Fit,
    /** The settings of the group lasso that may still be tuned, if it is one. */
    readonly solver: SolverSettings | null,
  ) {
    this.serial = stats.serial;
  }

  get index(): number {
    return this.stats.index;
  }

  get model(): Model {
    this.stats.current('model');
    return this.after.model;
  }

  toJSON(): object {
    const { lambda, terms } = this.after.model;
    return { stage: this.stage, index: this.index, lambda, terms: terms.map(({ input, lag }) => `${input}@${lag}`) };
  }
}

/** A stage that keeps a group lasso of its own on the moments upstream. `tuning` gives it three channels. */
export function lassoStage(
  first: StatsValue,
  run: StageRun,
  solver: SolverSettings,
  tuning: ChannelSettings | null,
): (stats: StatsValue) => FitValue {
  const stage = tuning ? 'lambdaChannels' : 'emGroupLasso';
  const make = (saved?: SavedLearner): Learner =>
    new Learner({ solver, tuning, step: 0, ridges: [] }, first.current(stage), saved, first.expansion.design);
  const learner = run.lease.acquire(stage, tuning ?? solver, make);
  return (stats) => {
    stats.current(stage);
    const before = learner.fit;
    learner.update(stats.expansion);
    return new FitValue(run, stage, stats, before, learner.fits[0][0], tuning ? null : solver);
  };
}

/**
 * Fits the group lasso to the running moments, from the last fit, whenever enough of the data is new.
 *
 * ```text
 * stats  -a--b--c--d--|     emGroupLasso({ refitEvery: 2 })
 * out    -0--F--F--G--|     0 has no terms yet; F is one object until the refit at d
 * ```
 *
 * @example
 * stats$.pipe(emGroupLasso({ penalty: 'plain', lambda: 0.03 })).subscribe((fit) => console.log(fit.model.terms));
 */
export function emGroupLasso(options: SolverOptions = {}): OperatorFunction<RunningStats, RunningFit<'emGroupLasso'>> {
  const settings = solverSettings(new OptionReader('emGroupLasso', options, SOLVER_OPTIONS));
  return laterStage('emGroupLasso', { name: 'sufficientStats', made: StatsValue }, (first, run) =>
    lassoStage(first, run, settings, null),
  );
}
