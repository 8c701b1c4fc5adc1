import { clamp } from '../../numbers.js';

/** The weight of the latest row in the errors' autocorrelation. */
const STEP = 0.01;
/** An autocorrelation counts for half when it is this many standard errors from zero. */
const DOUBT = 2.5;
/** Errors are cut off at this many times the usual one, so that no single row decides. */
const LARGEST = 3;

export interface SavedCarryOver {
  squares: number;
  products: number;
  rows: number;
  latest: number;
  before?: number;
  laterProducts?: number;
}

/**
 * The part of the latest errors that is expected to recur. Fits are a few rows old and have no moving-average part, so
 * on smooth feeds their errors come in runs.
 */
export class CarryOver implements SavedCarryOver {
  squares = 0;
  products = 0;
  rows = 0;
  /** The latest row's error; 0 if it wasn't scored. */
  latest = 0;
  /** One step ahead only: the error before that, and its mean product with the error two rows later. */
  before = 0;
  laterProducts = NaN;

  /** Takes a row's error, with the `latest` that was known when its forecast was made: `justNow`, if a row ago. */
  add(error: number, earlier: number, usual: number, justNow = false): void {
    this.latest = clamp(error, -LARGEST * usual, LARGEST * usual);
    this.squares += STEP * (earlier * earlier - this.squares);
    this.products += STEP * (earlier * this.latest - this.products);
    this.rows++;
    if (!justNow) return;
    this.laterProducts = (1 - STEP) * (this.laterProducts || 0) + STEP * this.before * this.latest;
    this.before = earlier;
  }

  get expected(): number {
    if (!(this.squares > 0)) return 0;
    const chance = DOUBT * DOUBT * Math.max(STEP / 2, 1 / this.rows);
    const correlation = clamp(this.products / this.squares, -1, 1);
    const first = believed(correlation, chance);
    if (Number.isNaN(this.laterProducts)) return first * this.latest;
    // The partial autocorrelation at two rows, as the Yule-Walker equations give it.
    const twice = correlation * correlation;
    const second = believed((this.laterProducts / this.squares - twice) / (1 - twice) || 0, chance / 2);
    return first * (1 - second) * this.latest + second * this.before;
  }

  /** Multiplies the errors by a factor. */
  rescale(factor: number): void {
    this.squares *= factor * factor;
    this.products *= factor * factor;
    this.laterProducts *= factor * factor;
    this.latest *= factor;
    this.before *= factor;
    if (factor === 0) this.rows = 0;
  }
}

/** A correlation, drawn to 0 as far as chance could have made it. */
function believed(correlation: number, chance: number): number {
  const share = clamp(correlation, -1, 1);
  return (share * share * share) / (share * share + chance);
}
