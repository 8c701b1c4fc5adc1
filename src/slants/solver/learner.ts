// The solver turns moments into fits. A learner decides when (cadence.ts), centres the moments once (problem.ts), and
// gives them to each target's group lasso (lasso.ts), whose penalty is the paper's (em.ts) or ours (smooth.ts).
import type { Design, SavedDesign } from '../basis/design.js';
import type { Expansion } from '../basis/expansion.js';
import type { Moments } from '../moments/moments.js';
import { Cadence, type Pace, type SavedCadence } from './cadence.js';
import { Channels } from './channels.js';
import { Fit, type FitData, meanFit } from './fit.js';
import { Lasso, type SavedLasso } from './lasso.js';
import { Problem } from './problem.js';
import { type Ridge, ridgeFits } from './ridge.js';
import type { ChannelSettings, SolverSettings } from './solver-options.js';

export const LASSO_PACE: Pace = { turnover: 0.06, rows: 20 };
/** The ridge regressions cost far less than the lasso, and gain more from being fresh. */
const RIDGE_PACE: Pace = { turnover: 0.02, rows: 10 };
/** Every term is tried for a curve once in this many rows, and at every refit before there are as many. */
const NEW_CURVES_EVERY = 100;

/** The rows that the estimate of the noise remembers. */
const NOISE_ROWS = 150;
/** A far step is scored on one row in this many, which has no common factor with a day or a week. */
const SAMPLE = 11;

export interface LearnerPlan {
  solver: SolverSettings;
  /** How λ is tuned, if it is. */
  tuning: ChannelSettings | null;
  /** The step of the horizon, from 0. */
  step: number;
  ridges: readonly Ridge[];
}

export interface SavedLearner {
  design: SavedDesign | null;
  lassoCadence: SavedCadence;
  ridgeCadence: SavedCadence;
  sinceNewCurves: number;
  slowness?: Learner['slowness'];
  lassos: SavedLasso[];
  fits: FitData[][];
}

/** The fourth stage: the fits for one step of the horizon, for every target of one set of moments. */
export class Learner {
  /** By target: the group lasso's fit, then each ridge regression's. A refit makes new lists. */
  fits: Fit[][] = [];
  /** How many times less often than usual the lassos and the ridge regressions are refitted. */
  readonly slowness = { lasso: 1, ridges: 1 };
  /** The first target's error on the latest row; NaN if it wasn't scored. */
  private error = NaN;
  private readonly lassos: Lasso[] = [];
  private readonly lassoCadence = new Cadence();
  private readonly ridgeCadence = new Cadence();
  private sinceNewCurves = 0;

  /** `latest`: the expander's design, which a saved learner needs. */
  constructor(
    private readonly plan: LearnerPlan,
    private readonly moments: Moments,
    saved?: SavedLearner,
    latest?: Design,
  ) {
    if (!saved) return;
    Object.assign(this.lassoCadence, saved.lassoCadence);
    Object.assign(this.ridgeCadence, saved.ridgeCadence);
    Object.assign(this.slowness, saved.slowness);
    this.sinceNewCurves = saved.sinceNewCurves;
    if (!saved.design || !latest) return;
    const design = latest.orEarlier(saved.design);
    saved.lassos.forEach((lasso, target) => this.lassoOf(target).restore(lasso, design));
    this.fits = saved.fits.map((fits) => fits.map((data) => new Fit(design, data)));
  }

  /** The first target's group lasso, if there is one yet. */
  get fit(): Fit | undefined {
    return this.fits.length > 0 ? this.fits[0][0] : undefined;
  }

  /** The first target's error on the latest row, in standard deviations of its noise; NaN if it wasn't scored. */
  get latestError(): number {
    return Number.isNaN(this.error) ? NaN : this.error / Math.sqrt(this.lassos[0].noise.predictionError);
  }

  /** The first target's σ², in the units of its fits. */
  get noiseVariance(): number {
    return this.lassos[0]?.noise.variance ?? NaN;
  }

  /** Takes a row that the moments have just taken. */
  update(expansion: Expansion): void {
    const { moments, plan, slowness } = this;
    const { weights } = moments;
    const { refitEvery } = plan.solver;
    const fitted = this.lassos.length > 0;
    const learned = moments.share > 0;
    this.error = NaN;
    if (learned && fitted && this.wantsErrors) this.score(expansion);
    if (learned) this.sinceNewCurves++;

    const outdated = expansion.design.serial !== this.fit?.design.serial;
    if (outdated && (fitted || refitEvery === null)) this.refit(true);
    else if (refitEvery !== null) {
      if (learned && weights.rows % refitEvery === 0) this.refit(true);
      else if (!fitted) this.fitMeans();
    } else if (learned && this.lassoCadence.take(weights, LASSO_PACE, slowness.lasso))
      this.refit(
        this.sinceNewCurves >= Math.sqrt(slowness.lasso) * NEW_CURVES_EVERY || weights.rows < NEW_CURVES_EVERY,
      );
    else if (learned && plan.ridges.length > 0 && this.ridgeCadence.take(weights, RIDGE_PACE, slowness.ridges))
      this.refitRidges(Problem.of(moments, plan.step));
  }

  /** Channels are compared on every row. The noise needs only the errors just before a refit, and of a far step a sample. */
  private get wantsErrors(): boolean {
    const { tuning, step, solver } = this.plan;
    const { weights } = this.moments;
    if (tuning) return true;
    if (step > 0) return weights.rows % Math.min(step + 1, SAMPLE) === 0;
    return solver.refitEvery !== null || !this.lassoCadence.isFarOff(weights, LASSO_PACE, NOISE_ROWS);
  }

  private score(expansion: Expansion): void {
    const { frames, at } = expansion.on(this.fits[0][0].design);
    const { layout, middle } = frames.columns;
    for (let target = 0; target < this.lassos.length; target++) {
      const series = layout.targets[target];
      if (Number.isNaN(expansion.past.trusted(series, 0))) continue;
      const actual = frames.line[at * frames.features + layout.featureOf(series)] + middle;
      const error = this.lassos[target].score(frames, at, actual, this.moments.share);
      if (target === 0) this.error = error;
    }
  }

  private lassoOf(target: number): Lasso {
    const { solver, tuning } = this.plan;
    const { forgetting, stepSize } = this.moments.settings;
    const harmonic = forgetting === 1 && !stepSize;
    return (this.lassos[target] ??= new Lasso(solver, target, tuning && new Channels(tuning, solver, harmonic)));
  }

  private refit(newCurves: boolean): void {
    const problem = Problem.of(this.moments, this.plan.step);
    problem.design.columns.layout.targets.forEach((_, target) => this.lassoOf(target).refit(problem, newCurves));
    this.lassoCadence.restart(this.moments.weights);
    if (newCurves) this.sinceNewCurves = 0;
    this.refitRidges(problem);
  }

  private refitRidges(problem: Problem): void {
    const errors = this.lassos.map(({ noise }) => noise.variance);
    const ridges = this.plan.ridges.map((inputs) => ridgeFits(problem, inputs, errors));
    this.fits = this.lassos.map(({ fit }, target) => [fit as Fit, ...ridges.map((fits) => fits[target])]);
    this.ridgeCadence.restart(this.moments.weights);
  }

  /** Until `refitEvery` brings the first fit, the forecast is the mean. */
  private fitMeans(): void {
    const problem = Problem.of(this.moments, this.plan.step);
    this.fits = problem.design.columns.layout.targets.map((_, target) =>
      Array<Fit>(this.plan.ridges.length + 1).fill(meanFit(problem, target)),
    );
  }

  save(): SavedLearner {
    const { lassoCadence, ridgeCadence, sinceNewCurves, slowness } = this;
    const design = this.fit?.design.save() ?? null;
    const lassos = this.lassos.map((lasso) => lasso.save());
    const fits = this.fits.map((members) => members.map((fit) => fit.data));
    return { design, lassoCadence, ridgeCadence, sinceNewCurves, slowness, lassos, fits };
  }
}
