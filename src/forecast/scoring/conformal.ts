import { between, clamp, saturate } from '../../numbers.js';
import { ErrorWindow } from './error-window.js';
import type { Coverage } from './score-options.js';

/** Errors kept: enough to expect this many misses among them, within these bounds. */
const MISSES_KEPT = 20;
const [FEWEST_KEPT, MOST_KEPT] = [200, 4000];
const FEWEST_FOR_INTERVAL = 5;
/** Many feeds open with a few equal values, which is no promise that they will stay so. */
const FEWEST_FOR_CONSTANT = 10;
/** How fast the working miss rate answers a miss, as a share of the stated one. Far ahead, misses come in runs. */
const ADAPTATION = 0.1;
/** The robust standard deviation comes from this quantile of the errors' sizes, which for normal errors is this many σ. */
const [SCALE_QUANTILE, SCALE_SIGMAS] = [0.9, 1.6449];
/** The errors of a far step overlap, so once there are enough only one in a few is kept, to reach further back. */
const THINNING = { fromStep: 6, fewest: 100, every: 5 };
/** When a better forecaster takes over, the older errors are dropped once it has this many of its own. */
const SUCCESSION = 8;
const NONE: readonly number[] = [];

export interface SavedConformal {
  errors: Float64Array;
  alpha: number;
  seen?: number;
  succession?: number;
}

/**
 * Adaptive conformal intervals (Gibbs and Candès, 2021): a quantile of the recent errors, at a level that rises after
 * each miss and falls after each hit, so that the coverage holds under drift whatever the errors' distribution.
 */
export class Conformal {
  /** Half the interval's width; NaN until there are a few errors. */
  radius = NaN;
  /** The errors ranked by size, and by value if there are percentiles to give. */
  private readonly sizes: ErrorWindow;
  private readonly signed: ErrorWindow | null;
  private readonly missRate: number;
  /** α: the working miss rate. Below zero, the interval is wider than any recent error. */
  private alpha: number;
  private seen: number;
  /** The errors still to come before the older ones are dropped; 0 if none are to be. */
  private succession: number;

  constructor(
    private readonly coverage: Coverage,
    private readonly step: number,
    saved?: SavedConformal,
  ) {
    this.missRate = 1 - coverage.level;
    this.alpha = saved?.alpha ?? this.missRate;
    this.succession = saved?.succession ?? 0;
    this.seen = saved?.seen ?? 0;
    const capacity = clamp(Math.round(MISSES_KEPT / this.missRate), FEWEST_KEPT, MOST_KEPT);
    this.sizes = new ErrorWindow(capacity, 'size');
    this.signed = coverage.percentiles && new ErrorWindow(capacity, 'value');
    if (saved) this.reset(saved.errors);
  }

  private findRadius(): number {
    const { sizes, alpha } = this;
    if (sizes.count < FEWEST_FOR_INTERVAL) return NaN;
    const rank = clamp(Math.ceil((1 - alpha) * (sizes.count + 1)), 1, sizes.count);
    return alpha >= 0 ? sizes.ranked(rank) : saturate(sizes.ranked(rank) * (1 - alpha / this.missRate));
  }

  /** The errors' robust standard deviation, enlarged while there are few of them; NaN with under two. */
  get scale(): number {
    const { sizes } = this;
    const { count } = sizes;
    if (count < 2) return NaN;
    const size = sizes.ranked(Math.ceil(SCALE_QUANTILE * count));
    if (size === 0 && count < FEWEST_FOR_CONSTANT) return NaN;
    return (size / SCALE_SIGMAS) * (1 + 4 / count + 64 / (count * count));
  }

  /** The radius at its own level, or at another as if the errors were normal. */
  radiusAt({ level, score }: Coverage): number {
    return level === this.coverage.level ? this.radius : (this.radius * score) / this.coverage.score;
  }

  /** How far each percentile lies from the forecast. */
  offsets(radius: number, { percentiles }: Coverage): readonly number[] {
    if (!percentiles) return NONE;
    if (Number.isNaN(radius)) return percentiles.map(() => 0);
    const signed = this.signed ?? new ErrorWindow(this.sizes.count, 'value');
    if (signed !== this.signed) signed.reset(this.sizes.recent());
    const quantile = (share: number): number => {
      const place = clamp(share * (signed.count + 1), 1, signed.count);
      return between(signed.ranked(Math.floor(place)), signed.ranked(Math.ceil(place)), place % 1);
    };
    // The errors of far steps overlap, so most of their median is chance.
    const shift = quantile(0.5) * (1 - 1 / this.step);
    return percentiles.map((percentile) => saturate(quantile(percentile / 100) - shift));
  }

  /** Takes an error, and the radius that had been issued with its forecast. */
  add(error: number, radius: number): void {
    const { missRate } = this;
    if (radius >= 0) {
      const step =
        (ADAPTATION / Math.sqrt(this.step)) *
        Math.min(missRate, 1 - missRate) *
        (missRate - (Math.abs(error) > radius ? 1 : 0));
      this.alpha = clamp(this.alpha + step, -missRate, Math.min(1, 5 * missRate));
    }
    const thinned = this.succession === 0 && this.step >= THINNING.fromStep && this.sizes.count >= THINNING.fewest;
    if (!thinned || ++this.seen % THINNING.every === 0) {
      this.sizes.add(error);
      this.signed?.add(error);
    }
    if (this.succession > 0 && --this.succession === 0) this.forgetAllBut(SUCCESSION);
    this.radius = this.findRadius();
  }

  /** Has the errors so far give way to those of a better forecaster. */
  supersede(): void {
    this.succession = SUCCESSION;
  }

  forgetAllBut(count: number): void {
    this.reset(this.sizes.recent().slice(-count));
  }

  private reset(errors: Float64Array): void {
    this.sizes.reset(errors);
    this.signed?.reset(errors);
    this.radius = this.findRadius();
  }

  save(): SavedConformal {
    return { errors: this.sizes.recent(), alpha: this.alpha, seen: this.seen, succession: this.succession };
  }
}
