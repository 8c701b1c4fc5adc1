import type { Design } from '../basis/design.js';
import { type Cursor, type Expansion, onOldKnots } from '../basis/expander.js';
import type { Past } from '../guard/past.js';
import type { Moments } from '../moments/moments.js';
import { Cadence, type Due, type SavedCadence } from './cadence.js';
import { Channels } from './channels.js';
import { Coefficients } from './coefficients.js';
import { Fit, type FitData, fitOf } from './fit.js';
import { Fitter, type SavedFitter } from './fitter.js';
import { Problem } from './problem.js';
import { ridgeFit } from './ridge.js';
import type { ChannelSettings, SolverSettings } from './solver-options.js';

export type Ridge = 'all' | 'own';

export interface SavedLearner {
  tuning: ChannelSettings | null;
  cadence: SavedCadence;
  fitters: SavedFitter[][];
  fits: FitData[][][];
}

/** The fourth stage: holds the fits for every target and step on one set of moments. */
export class Learner {
  /** By target and step: the group lasso's fit, then each ridge regression's. A refit makes new lists. */
  fits: Fit[][][] = [];
  /** Whether the latest row brought a refit. */
  refitted = false;
  tuning: ChannelSettings | null = null;
  private fitters: Fitter[][] = [];
  private readonly cadence: Cadence;

  constructor(
    private readonly settings: SolverSettings,
    private readonly moments: Moments,
    private readonly ridges: readonly Ridge[] = [],
    /** Whether the ridge regressions are worth refitting between the lasso's refits. */
    ridgesMatter: () => boolean = () => false,
  ) {
    this.cadence = new Cadence(settings.refitEvery, ridgesMatter);
  }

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
    if (expansion.learn && seen && seen.design.serial === this.fitters[0]?.[0].fit?.design.serial)
      this.score(seen, past);
    const fitted = this.fitters.length > 0;
    const renewed = expansion.design.serial !== this.fits[0]?.[0][0].design.serial;
    const forced = renewed && (fitted || this.settings.refitEvery === null);
    const due = this.cadence.next(this.moments.weights, expansion.learn, forced);
    this.refitted = due !== null;
    if (due) this.refit(due);
    else if (!fitted) this.fitMeans();
  }

  private score({ frames, at }: Cursor, past: Past | undefined): void {
    const { layout } = frames.columns;
    for (let target = 0; target < this.fitters.length; target++) {
      const series = layout.targets[target];
      if (layout.targets.length > 1 && Number.isNaN(past?.trusted(series, 0))) continue;
      const actual = frames.line[at * frames.features + layout.featureOf(series)] + frames.columns.middle;
      const steps = this.fitters[target];
      for (let step = 0; step < steps.length; step++) steps[step].score(frames, at, actual);
    }
  }

  private refit(due: Due): void {
    const { moments, ridges } = this;
    const { steps, layout } = moments.design.columns;
    this.grow(layout.targets.length, steps.length);
    const fits: Fit[][][] = this.fitters.map(() => []);
    for (let step = 0; step < steps.length; step++) {
      const problem = new Problem(moments, step);
      this.fitters.forEach((fitters, target) => {
        const fitter = fitters[step];
        if (due !== 'ridges') fitter.refit(problem, due === 'survey');
        const linear = ridges.map((inputs) => ridgeFit(problem, target, inputs, fitter.noiseVariance));
        fits[target].push([fitter.fit as Fit, ...linear]);
      });
    }
    this.fits = fits;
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
    const { tuning, cadence } = this;
    const fitters = this.fitters.map((steps) => steps.map((fitter) => fitter.save()));
    const fits = this.fits.map((steps) => steps.map((members) => members.map((fit) => fit.data)));
    return { tuning, cadence, fitters, fits };
  }

  restore({ tuning, cadence, fitters, fits }: SavedLearner, design: Design | undefined): void {
    this.tuning = tuning;
    Object.assign(this.cadence, cadence);
    if (!design) return;
    this.grow(fitters.length, design.columns.steps.length);
    fitters.forEach((steps, target) =>
      steps.forEach((saved, step) => this.fitters[target][step].restore(saved, design)),
    );
    this.fits = fits.map((steps) => steps.map((members) => members.map((data) => new Fit(design, data))));
  }
}
