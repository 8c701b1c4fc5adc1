import { clamp, saturate } from '../numbers.js';
import { ErrorWindow } from './error-window.js';

/** Errors kept: enough to expect this many misses among them, within these bounds. */
const MISSES_KEPT = 20;
const [FEWEST_KEPT, MOST_KEPT] = [200, 4000];
const FEWEST_FOR_INTERVAL = 5;
/** Many feeds open with a few equal values, which is no promise that they will stay so. */
const FEWEST_FOR_CONSTANT = 10;
/** How fast the working miss rate answers a miss, as a share of the stated one. */
const ADAPTATION = 0.1;
/** The robust standard deviation comes from this quantile of the errors' sizes, which for normal errors is this many σ. */
const [SCALE_QUANTILE, SCALE_SIGMAS] = [0.9, 1.6449];

export interface SavedConformal {
  errors: Float64Array;
  alpha: number;
}

/**
 * Adaptive conformal intervals (Gibbs and Candès, 2021): a quantile of the recent errors, at a level that rises after
 * each miss and falls after each hit, so that the coverage holds under drift whatever the errors' distribution.
 */
export class Conformal {
  private readonly errors: ErrorWindow;
  private readonly missRate: number;
  /** α: the working miss rate. Below zero, the interval is wider than any recent error. */
  private alpha: number;

  constructor(level: number) {
    this.missRate = this.alpha = 1 - level;
    this.errors = new ErrorWindow(clamp(Math.round(MISSES_KEPT / this.missRate), FEWEST_KEPT, MOST_KEPT));
  }

  /** Half the interval's width; NaN until there are a few errors. */
  get radius(): number {
    const { errors, alpha } = this;
    if (errors.count < FEWEST_FOR_INTERVAL) return NaN;
    const rank = clamp(Math.ceil((1 - alpha) * (errors.count + 1)), 1, errors.count);
    return alpha >= 0 ? errors.ranked(rank) : saturate(errors.ranked(rank) * (1 - alpha / this.missRate));
  }

  /** The errors' robust standard deviation, enlarged while there are few of them; NaN with under two. */
  get scale(): number {
    const { count } = this.errors;
    const size = count < 2 ? NaN : this.errors.ranked(Math.ceil(SCALE_QUANTILE * count));
    if (size === 0 && count < FEWEST_FOR_CONSTANT) return NaN;
    const doubt = 1 + 4 / count + 64 / (count * count);
    return (size / SCALE_SIGMAS) * doubt;
  }

  /** Takes an error's size, and the radius that had been issued with its forecast. */
  add(size: number, radius: number): void {
    const { missRate } = this;
    if (radius >= 0) {
      const step = ADAPTATION * Math.min(missRate, 1 - missRate) * (missRate - (size > radius ? 1 : 0));
      this.alpha = clamp(this.alpha + step, -missRate, Math.min(1, 5 * missRate));
    }
    this.errors.add(size);
  }

  /** Keeps only the latest errors, when a better forecaster takes over. */
  forgetAllBut(count: number): void {
    this.errors.reset(this.errors.recent().slice(-count));
  }

  save(): SavedConformal {
    return { errors: this.errors.recent(), alpha: this.alpha };
  }

  restore({ errors, alpha }: SavedConformal): void {
    this.errors.reset(errors);
    this.alpha = alpha;
  }
}
