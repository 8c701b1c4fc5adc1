import type { Design, SavedDesign } from '../basis/design.js';
import { show, SlantsError } from '../../errors.js';
import type { Moments } from '../moments/moments.js';
import { Cadence, type SavedCadence } from './cadence.js';
import { Coefficients } from './coefficients.js';
import { Fit, type FitData, fitOf, meanFit } from './fit.js';
import { LASSO_PACE } from './learner.js';
import { Problem } from './problem.js';
import { snapshotOf, type StatsSnapshot } from './snapshot.js';

/** Gives one coefficient for each column of `A`, in the target's units: a list, or a matrix of one column. */
export type Solver = (snapshot: StatsSnapshot) => ArrayLike<number> | { to1DArray(): number[] };

export interface SavedOwnSolver {
  cadence: SavedCadence;
  solved: boolean;
  fit: { design: SavedDesign; data: FitData } | null;
}

/** The fourth stage with a user's solver in place of the lasso. */
export class OwnSolver {
  fit: Fit | undefined;
  /** Whether the solver has been called yet. */
  private solved = false;
  private readonly cadence = new Cadence();

  constructor(
    private readonly refitEvery: number | null,
    saved: SavedOwnSolver | undefined,
    latest: Design,
  ) {
    if (!saved) return;
    Object.assign(this.cadence, saved.cadence);
    this.solved = saved.solved;
    if (saved.fit) this.fit = new Fit(latest.orEarlier(saved.fit.design), saved.fit.data);
  }

  /** Takes moments that have just taken a row, and gives the fit after it. */
  update(moments: Moments, solver: Solver): Fit {
    const { refitEvery, solved } = this;
    const { weights, design, share } = moments;
    const outdated = design.serial !== this.fit?.design.serial && (solved || refitEvery === null);
    const due =
      share > 0 && (refitEvery === null ? this.cadence.take(weights, LASSO_PACE, 1) : weights.rows % refitEvery === 0);
    if (!outdated && !due) return (this.fit = solved && this.fit ? this.fit : meanFit(new Problem(moments, 0), 0));

    const coefficients = checked(solver(snapshotOf(moments)), design);
    this.cadence.restart(weights);
    this.solved = true;
    // The problem is made only now, since the solver may have run models of its own in the same scratch memory.
    return (this.fit = fitOf(new Problem(moments, 0), 0, coefficients, 0, null));
  }

  save(): SavedOwnSolver {
    const { cadence, solved, fit } = this;
    return { cadence, solved, fit: fit ? { design: fit.design.save(), data: fit.data } : null };
  }
}

function checked(result: ReturnType<Solver>, design: Design): Coefficients {
  const beta = Coefficients.zero(design);
  const { curves } = beta;
  const given = Object(result) as Partial<{ to1DArray(): number[] }> & ArrayLike<number>;
  const values = given.to1DArray ? given.to1DArray() : Array.from(given);
  if (values.length !== curves.length || !values.every(Number.isFinite)) {
    const rule = `${curves.length} finite numbers, one for each column of A`;
    const bad = values.findIndex((value) => !Number.isFinite(value));
    const got = bad < 0 ? `${values.length}: ${show(result)}` : `${show(values[bad])} for column ${bad}`;
    const hint = bad < 0 ? '' : ". A is singular, since each term's splines sum to 1: add a little to its diagonal";
    throw new SlantsError('option', `solveWith: the solver must give ${rule}, got ${got}${hint}`);
  }
  const unit = design.unit(0);
  if (unit > 0) values.forEach((value, i) => (curves[i] = value / unit));
  const { termAt } = design.columns;
  beta.curved = [...beta.slopes.keys()].filter((g) => curves.subarray(termAt[g], termAt[g + 1]).some(Boolean));
  return beta;
}
