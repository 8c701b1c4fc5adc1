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
}

/**
 * The part of the latest error that is expected to recur. Fits are a few rows old and have no moving-average part, so
 * on smooth feeds their errors come in runs.
 */
export class CarryOver implements SavedCarryOver {
  squares = 0;
  products = 0;
  rows = 0;
  /** The latest row's error; 0 if it wasn't scored. */
  latest = 0;

  /** Takes a row's error, with the `latest` that was known when its forecast was made. */
  add(error: number, earlier: number, usual: number): void {
    this.latest = clamp(error, -LARGEST * usual, LARGEST * usual);
    this.squares += STEP * (earlier * earlier - this.squares);
    this.products += STEP * (earlier * this.latest - this.products);
    this.rows++;
  }

  get expected(): number {
    if (!(this.squares > 0)) return 0;
    const share = clamp(this.products / this.squares, -1, 1);
    const chance = DOUBT * DOUBT * Math.max(STEP / 2, 1 / this.rows);
    return (this.latest * share * share * share) / (share * share + chance);
  }

  /** Multiplies the errors by a factor. */
  rescale(factor: number): void {
    this.squares *= factor * factor;
    this.products *= factor * factor;
    this.latest *= factor;
    if (factor === 0) this.rows = 0;
  }
}
