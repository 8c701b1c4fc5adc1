import type { Design } from '../basis/design.js';
import type { Frames } from '../basis/frames.js';
import type { Channels, SavedChannels } from './channels.js';
import { Coefficients, type SavedCoefficients } from './coefficients.js';
import { Fit, type FitData, fitOf } from './fit.js';
import { LEAST_VARIANCE, Noise, type SavedNoise } from './noise.js';
import { type Penalty, penaltyOf } from './penalty.js';
import type { Problem } from './problem.js';
import type { SolverSettings } from './solver-options.js';

/** σ and the adaptive weights come from the fit before, so a fit from nothing is first made this many times. */
const COLD_ROUNDS = 2;
/** How often in one refit λ may be lowered because every channel is empty. */
const MOST_RESCUES = 4;

export interface SavedLasso {
  betas: SavedCoefficients[];
  fits: FitData[];
  channels: SavedChannels | null;
  noise: SavedNoise;
  tauSquared: number | null;
}

/** The group lasso for one target at one step of the horizon, warm-started. It has one channel, or three to tune λ. */
export class Lasso {
  readonly noise = new Noise();
  private readonly penalty: Penalty;
  private readonly middle: number;
  /** By channel. */
  private betas: Coefficients[] = [];
  private fits: Fit[] = [];

  constructor(
    private readonly settings: SolverSettings,
    private readonly target: number,
    private readonly channels: Channels | null,
  ) {
    this.penalty = penaltyOf(settings);
    this.middle = channels ? 1 : 0;
  }

  /** The middle channel's. */
  get fit(): Fit | undefined {
    return this.fits[this.middle];
  }

  /**
   * Notes each channel's error on a row that it has not learned, and returns the middle one's. `share`: how much the row
   * counts, up to 1.
   */
  score(frames: Frames, row: number, actual: number, share: number): number {
    const { fits, channels, middle } = this;
    const error = actual - fits[middle].position(frames, row);
    this.noise.add(error * error, share);
    if (!channels) return error;
    const lower = actual - fits[0].position(frames, row);
    const upper = actual - fits[2].position(frames, row);
    channels.add(share * lower * lower, share * error * error, share * upper * upper);
    return error;
  }

  /** `newCurves`: whether every term is tried for a curve. */
  refit(problem: Problem, newCurves: boolean): Fit {
    const moved = this.fit?.design.serial !== problem.design.serial;
    if (moved) this.moveTo(problem.design);
    this.followWinner();
    if (moved && this.betas[this.middle].isEmpty) this.warmUp(problem);

    const noise = this.estimateNoise(problem);
    let lambdas = this.solveAll(problem, noise, newCurves);
    for (let rescues = 0; rescues < MOST_RESCUES && this.needsRescue(problem) && this.channels?.lower(); rescues++)
      lambdas = this.solveAll(problem, noise, newCurves);

    const { tauSquared } = this.penalty;
    const tau = tauSquared === null ? null : Math.sqrt(tauSquared);
    this.fits = Array.from(this.betas, (beta, channel) => fitOf(problem, this.target, beta, lambdas[channel], tau));
    return this.fits[this.middle];
  }

  /** Carries all that is in units of the old knots over to new ones. */
  private moveTo(design: Design): void {
    const { target, penalty } = this;
    const old = this.fit?.design;
    this.betas = Array.from({ length: 2 * this.middle + 1 }, (_, channel) =>
      old ? this.betas[channel].carried(old, design, target) : Coefficients.zero(design),
    );
    const factor = old ? (old.unit(target) / design.unit(target)) ** 2 : NaN;
    this.noise.rescale(factor);
    this.channels?.rescale(factor);
    penalty.tauSquared &&= 0;
  }

  /** Makes the winner of a full window the middle channel. The new outer channel starts from it. */
  private followWinner(): void {
    const { betas } = this;
    const winner = this.channels?.choose() ?? 1;
    if (winner === 1) return;
    betas[2 - winner].set(betas[1]);
    betas[1].set(betas[winner]);
  }

  private warmUp(problem: Problem): void {
    for (let round = 0; round < COLD_ROUNDS; round++)
      this.solve(problem, this.middle, this.estimateNoise(problem), problem.slots.keys());
    for (const beta of this.betas) beta.set(this.betas[this.middle]);
  }

  private estimateNoise(problem: Problem): number {
    const response = problem.response(this.target);
    return this.noise.estimate(
      this.betas[this.middle].trainingError(problem, response),
      response.variance,
      problem.size,
    );
  }

  private needsRescue(problem: Problem): boolean {
    return problem.response(this.target).variance > LEAST_VARIANCE && this.betas.every((beta) => beta.isEmpty);
  }

  /** Returns each channel's λ. The outer channels try only the curves that the middle one has found. */
  private solveAll(problem: Problem, noise: number, newCurves: boolean): number[] {
    const lambda = this.solve(problem, this.middle, noise, newCurves ? problem.slots.keys() : []);
    if (!this.channels) return [lambda];
    const { curved } = this.betas[1];
    return [this.solve(problem, 0, noise, curved), lambda, this.solve(problem, 2, noise, curved)];
  }

  /** Solves one channel, and returns its λ. */
  private solve(problem: Problem, channel: number, noise: number, offered: Iterable<number>): number {
    const { penalty, target } = this;
    const given = this.settings.lambda;
    const start = given === null ? noise * penalty.start : given / problem.design.unit(target);
    const lambda = Math.min((start || 0) * (this.channels?.multiple(channel) ?? 1), Number.MAX_VALUE);
    const response = problem.response(target);
    if (response.variance <= LEAST_VARIANCE ** 2) this.betas[channel].set(Coefficients.zero(problem.design));
    else penalty.solve(problem, response, this.betas[channel], { lambda, noise, offered });
    return lambda;
  }

  save(): SavedLasso {
    const { betas, fits, channels, noise, penalty } = this;
    return { betas, fits: fits.map((fit) => fit.data), channels, noise, tauSquared: penalty.tauSquared };
  }

  restore(saved: SavedLasso, design: Design): void {
    this.betas = saved.betas.map((beta) => Coefficients.copyOf(beta));
    this.fits = saved.fits.map((data) => new Fit(design, data));
    if (this.channels) Object.assign(this.channels, saved.channels);
    Object.assign(this.noise, saved.noise);
    this.penalty.tauSquared = saved.tauSquared;
  }
}
