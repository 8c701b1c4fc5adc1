import type { Design } from '../basis/design.js';
import { type Cursor, type Expansion, onOldKnots } from '../basis/expander.js';
import type { Past } from '../guard/past.js';
import type { Moments } from '../moments/moments.js';
import { Channels } from './channels.js';
import { Coefficients } from './coefficients.js';
import { Fit, type FitData, fitOf } from './fit.js';
import { Fitter, type SavedFitter } from './fitter.js';
import { Problem } from './problem.js';
import { ridgeFit } from './ridge.js';
import type { ChannelSettings, SolverSettings } from './solver-options.js';

/** By default a refit waits until this share of the total weight is new, and for a least number of rows. */
const REFIT_TURNOVER = 0.03;
const LEAST_ROWS = 10;
/** Every term is tried for a curve once this share is new, and at every refit of a young model. */
const SURVEY_TURNOVER = 0.25;
const YOUNG_ROWS = 200;

export type Ridge = 'all' | 'own';

export interface SavedLearner {
  tuning: ChannelSettings | null;
  rows: number;
  refitAt: number;
  surveyAt: number;
  fitters: SavedFitter[][];
  fits: FitData[][][];
}

/** The fourth stage: decides when to refit, and holds the fits for every target and step on one set of moments. */
export class Learner {
  /** By target and step: the group lasso's fit, then each ridge regression's. A refit makes new lists. */
  fits: Fit[][][] = [];
  /** Whether the latest row brought a refit. */
  refitted = false;
  tuning: ChannelSettings | null = null;
  private fitters: Fitter[][] = [];
  /** Rows learned since the latest refit, and the turnover at that refit and at the latest survey. */
  private rows = 0;
  private refitAt = 0;
  private surveyAt = 0;

  constructor(
    private readonly settings: SolverSettings,
    private readonly moments: Moments,
    private readonly ridges: readonly Ridge[] = [],
  ) {}

  /** From now on, tunes λ with three channels. */
  tune(tuning: ChannelSettings): void {
    if (this.tuning) return;
    this.tuning = tuning;
    for (const fitter of this.fitters.flat()) this.tuneFitter(fitter);
  }

  private tuneFitter(fitter: Fitter): Fitter {
    const { forgetting, stepSize } = this.moments.settings;
    if (this.tuning) fitter.tune(new Channels(this.tuning, this.settings, forgetting === 1 && !stepSize));
    return fitter;
  }

  /** Takes a row that the moments have just taken. `past` is needed when there are several targets. */
  update(expansion: Expansion, past?: Past): void {
    const seen = onOldKnots(expansion);
    if (expansion.learn) {
      if (seen && seen.design.serial === this.fitters[0]?.[0].fit?.design.serial) this.score(seen, past);
      this.rows++;
    }
    const fitted = this.fitters.length > 0;
    const renewed = expansion.design.serial !== this.fits[0]?.[0][0].design.serial;
    this.refitted = this.isDue(expansion.learn) || (renewed && (fitted || this.settings.refitEvery === null));
    if (this.refitted) this.refit(renewed);
    else if (!fitted) this.fitMeans();
  }

  private score({ frames, at }: Cursor, past: Past | undefined): void {
    const { layout } = frames.columns;
    for (let target = 0; target < this.fitters.length; target++) {
      const series = layout.targets[target];
      if (layout.targets.length > 1 && Number.isNaN(past?.trusted(series, 0))) continue;
      const actual = frames.line[at * frames.features + layout.featureOf(series)] + frames.columns.middle;
      for (const fitter of this.fitters[target]) fitter.score(frames, at, actual);
    }
  }

  private isDue(learned: boolean): boolean {
    const { weights } = this.moments;
    const { refitEvery } = this.settings;
    if (!learned) return false;
    if (refitEvery !== null) return weights.rows % refitEvery === 0;
    return (
      this.rows >= Math.min(LEAST_ROWS, weights.rows / LEAST_ROWS) && weights.turnover - this.refitAt >= REFIT_TURNOVER
    );
  }

  private refit(renewed: boolean): void {
    const { moments, settings, ridges } = this;
    const { weights, design } = moments;
    const { steps, layout } = design.columns;
    const hurried = renewed || settings.refitEvery !== null || weights.rows < YOUNG_ROWS;
    const survey = hurried || weights.turnover - this.surveyAt >= SURVEY_TURNOVER || weights.size > 1000;
    this.grow(layout.targets.length, steps.length);
    const fits: Fit[][][] = this.fitters.map(() => []);
    for (let step = 0; step < steps.length; step++) {
      const problem = new Problem(moments, step);
      this.fitters.forEach((fitters, target) => {
        const fitter = fitters[step];
        fitter.refit(problem, survey);
        fits[target].push([
          fitter.fit as Fit,
          ...ridges.map((inputs) => ridgeFit(problem, target, inputs, fitter.noiseVariance)),
        ]);
      });
    }
    this.fits = fits;
    this.rows = 0;
    this.refitAt = weights.turnover;
    if (survey) this.surveyAt = weights.turnover;
  }

  private grow(targets: number, steps: number): void {
    for (let target = this.fitters.length; target < targets; target++) {
      this.fitters.push(Array.from({ length: steps }, () => this.tuneFitter(new Fitter(this.settings, target))));
    }
  }

  /** Until `refitEvery` brings the first fit, the forecast is the mean. */
  private fitMeans(): void {
    const { design } = this.moments;
    const { steps, layout } = design.columns;
    const meanOf = (target: number, step: number): Fit =>
      fitOf(new Problem(this.moments, step), target, Coefficients.zero(design), 0, null);
    this.fits = layout.targets.map((_, target) =>
      steps.map((_, step) => Array<Fit>(this.ridges.length + 1).fill(meanOf(target, step))),
    );
    this.refitted = true;
  }

  save(): SavedLearner {
    const { tuning, rows, refitAt, surveyAt } = this;
    const fitters = this.fitters.map((steps) => steps.map((fitter) => fitter.save()));
    const fits = this.fits.map((steps) => steps.map((members) => members.map((fit) => fit.data)));
    return { tuning, rows, refitAt, surveyAt, fitters, fits };
  }

  restore({ tuning, rows, refitAt, surveyAt, fitters, fits }: SavedLearner, design: Design | undefined): void {
    Object.assign(this, { tuning, rows, refitAt, surveyAt });
    if (!design) return;
    this.grow(fitters.length, design.columns.steps.length);
    fitters.forEach((steps, target) =>
      steps.forEach((saved, step) => this.fitters[target][step].restore(saved, design)),
    );
    this.fits = fits.map((steps) => steps.map((members) => members.map((data) => new Fit(design, data))));
  }
}
