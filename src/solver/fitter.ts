import type { Design } from '../basis/design.js';
import type { Frames } from '../basis/frames.js';
import { clamp } from '../numbers.js';
import type { Channels, SavedChannels } from './channels.js';
import { Coefficients, type SavedCoefficients } from './coefficients.js';
import { firstTauSquared, solveEm } from './em.js';
import { Fit, type FitData, fitOf } from './fit.js';
import type { Problem, Response } from './problem.js';
import { solveSmooth } from './smooth.js';
import type { SolverSettings } from './solver-options.js';

/** The weight of the latest row in the running prediction error. */
const ERROR_STEP = 0.02;
/** σ² follows the prediction error, between the training error and this multiple of it. */
const MOST_OPTIMISM = 1.7 ** 2;
/** σ² is never taken to be under this share of the target's variance, or of its range squared. */
const LEAST_NOISE = 1e-12;
const LEAST_VARIANCE = 1e-12;
/** The plain penalty's λ starts at this many noise units. */
const PLAIN_START = 0.5;
/** σ and the adaptive weights come from the fit before, so a fit from nothing is made this many times. */
const COLD_ROUNDS = 3;
const MOST_RESCUES = 4;
/** The outer channels try only the curves that the middle one has found. */
const MIDDLE_FIRST = [1, 0, 2];

export interface SavedFitter {
  betas: SavedCoefficients[];
  fits: FitData[];
  channels: SavedChannels | null;
  predictionError: number;
  tauSquared: number;
  noiseVariance: number;
}

/** The group lasso for one target at one step of the horizon: warm-started, and with channels, tuned. */
export class Fitter {
  /** One for each channel. */
  private betas: Coefficients[] = [];
  private fits: Fit[] = [];
  private channels: Channels | null = null;
  private predictionError = NaN;
  private tauSquared = 0;
  /** σ² at the latest refit, in the units of its problem. */
  noiseVariance = 0;

  constructor(
    private readonly settings: SolverSettings,
    private readonly target: number,
  ) {}

  /** The middle channel's. */
  get fit(): Fit | undefined {
    return this.fits[this.fits.length >> 1];
  }

  /** Adds a channel on either side of the present fit. */
  tune(channels: Channels): void {
    this.channels = channels;
    if (this.fits.length !== 1) return;
    this.betas = [0, 1, 2].map(() => Coefficients.copyOf(this.betas[0]));
    this.fits = [0, 1, 2].map(() => this.fits[0]);
  }

  /** Notes each channel's error on a row that it has not learned. */
  score(frames: Frames, row: number, actual: number): void {
    const { fits, channels } = this;
    for (let channel = 0; channel < fits.length; channel++) {
      const error = actual - fits[channel].position(frames, row);
      if (channels) channels.errors[channel] += error * error;
      if (channel !== fits.length >> 1) continue;
      const before = Number.isNaN(this.predictionError) ? error * error : this.predictionError;
      this.predictionError = before + ERROR_STEP * (error * error - before);
    }
    if (channels) channels.scored++;
  }

  refit(problem: Problem, survey: boolean): void {
    const { channels, settings, target } = this;
    const response = problem.response(target);
    const moved = this.moveTo(problem.design);
    if (channels) this.recentre(channels.choose());
    if (settings.penalty === 'plain' && this.tauSquared === 0) this.tauSquared = firstTauSquared(problem);

    const middle = this.betas.length >> 1;
    for (let round = moved && this.betas[middle].isEmpty ? COLD_ROUNDS : 1; round > 1; round--) {
      this.solve(problem, response, middle, this.noise(problem, response), true);
      this.betas.forEach((beta) => beta.set(this.betas[middle]));
    }
    const noise = this.noise(problem, response);
    let rescues = response.variance > LEAST_VARIANCE ? MOST_RESCUES : 0;
    const lambdas: number[] = [];
    do
      for (const channel of channels ? MIDDLE_FIRST : [0])
        lambdas[channel] = this.solve(problem, response, channel, noise, survey);
    while (rescues-- > 0 && this.betas.every((beta) => beta.isEmpty) && channels?.lower());
    const tau = settings.penalty === 'plain' ? Math.sqrt(this.tauSquared) : null;
    this.fits = this.betas.map((beta, channel) => fitOf(problem, target, beta, lambdas[channel], tau));
  }

  /** Carries the fit over to new knots. Returns whether they are new. */
  private moveTo(design: Design): boolean {
    const old = this.fit?.design;
    if (old?.serial === design.serial) return false;
    const zeros = (): Coefficients[] => Array.from({ length: this.channels ? 3 : 1 }, () => Coefficients.zero(design));
    this.betas = old ? this.betas.map((beta) => beta.carried(old, design, this.target)) : zeros();
    const gain = old ? (old.unit(this.target) / design.unit(this.target)) ** 2 : NaN;
    this.predictionError = Number.isFinite(gain * this.predictionError) ? gain * this.predictionError : NaN;
    if (this.channels)
      this.channels.errors = this.channels.errors.map((error) => (Number.isFinite(gain * error) ? gain * error : 0));
    this.tauSquared = 0;
    return true;
  }

  /** Makes the winner the middle channel. The new outer channel starts from it. */
  private recentre(winner: number): void {
    const { betas } = this;
    if (winner === 1) return;
    betas[2 - winner].set(betas[1]);
    betas[1].set(betas[winner]);
  }

  /** u₀ = σ/√n. */
  private noise(problem: Problem, response: Response): number {
    const training = this.betas[this.betas.length >> 1].trainingError(problem, response);
    const expected = clamp(this.predictionError || 0, training, MOST_OPTIMISM * training);
    const { variance } = response;
    this.noiseVariance = Math.max(
      Math.min(expected, MOST_OPTIMISM * variance),
      LEAST_NOISE * Math.max(variance, LEAST_VARIANCE),
    );
    return Math.sqrt(this.noiseVariance / problem.size);
  }

  /** Solves one channel, and returns its λ. */
  private solve(problem: Problem, response: Response, channel: number, noise: number, survey: boolean): number {
    const { penalty, lambda: given, iterations, tolerance } = this.settings;
    const beta = this.betas[channel];
    const start =
      given === null ? noise * (penalty === 'plain' ? PLAIN_START : 1) : given / problem.design.unit(this.target);
    const lambda = Math.min((start || 0) * (this.channels?.multiple(channel) ?? 1), Number.MAX_VALUE);
    const middle = this.betas[this.betas.length >> 1];
    const offered = beta !== middle ? middle.curved : survey ? problem.slots.keys() : [];
    if (response.variance <= LEAST_VARIANCE ** 2) beta.set(Coefficients.zero(problem.design));
    else if (penalty === 'smooth')
      solveSmooth(problem, response, beta, { lambda, noise, sweeps: iterations, tolerance, offered });
    else
      this.tauSquared = solveEm(problem, response, beta, {
        lambda,
        tauSquared: this.tauSquared,
        iterations,
        tolerance,
      });
    return lambda;
  }

  save(): SavedFitter {
    const { betas, fits, channels, predictionError, tauSquared, noiseVariance } = this;
    return { betas, fits: fits.map((fit) => fit.data), channels, predictionError, tauSquared, noiseVariance };
  }

  /** `tune` must have been called first if the saved fitter had channels. */
  restore(saved: SavedFitter, design: Design): void {
    this.betas = saved.betas.map((beta) => Coefficients.copyOf(beta));
    this.fits = saved.fits.map((data) => new Fit(design, data));
    if (this.channels) Object.assign(this.channels, saved.channels);
    this.predictionError = saved.predictionError;
    this.tauSquared = saved.tauSquared;
    this.noiseVariance = saved.noiseVariance;
  }
}
