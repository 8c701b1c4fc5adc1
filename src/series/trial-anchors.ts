// The few steps ahead at which a bank tries its predictors. The steps between them are interpolated. Every predictor
// keeps its own trials, so these lie further apart than a blend's (blend/anchor-steps.ts), and far ones skip rows.

/** Each anchor is at most this many times as far as the one before. */
const SPACING = 2.7;
/** Trials of one anchor that may wait for their row. Further anchors are tried on only some rows. */
const MOST_WAITING = 12;

/** Scrambles a count, so that a choice made by it leaves out no phase of any period. */
function scramble(count: number): number {
  const mixed = Math.imul(count, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 12;
}

export class TrialAnchors {
  readonly steps: readonly number[];
  /** All the places for trials that wait. */
  readonly places: number;
  /** For each step from 1, the anchor at or before it, and how far it is on the way to the next. */
  readonly below: Int32Array;
  readonly share: Float64Array;
  /** An anchor is tried on at most one row in each run of this many. */
  private readonly strides: readonly number[];
  private readonly firsts: number[] = [];
  private readonly sizes: number[] = [];

  constructor(readonly horizon: number) {
    const gaps = Math.ceil(Math.log(horizon) / Math.log(SPACING));
    const steps = [...new Set(Array.from({ length: gaps + 1 }, (_, i) => Math.round(horizon ** (i / (gaps || 1)))))];
    this.steps = steps;
    this.strides = steps.map((step) => Math.ceil(step / MOST_WAITING));
    let places = 0;
    this.strides.forEach((stride, anchor) => {
      this.firsts.push(places);
      this.sizes.push(Math.ceil(steps[anchor] / stride) + (stride > 1 ? 1 : 0));
      places += this.sizes[anchor];
    });
    this.places = places;
    this.below = Int32Array.from({ length: horizon }, (_, i) => steps.findLastIndex((step) => step <= i + 1));
    this.share = Float64Array.from(this.below, (anchor, i) =>
      i + 1 === horizon ? 0 : Math.log((i + 1) / steps[anchor]) / Math.log(steps[anchor + 1] / steps[anchor]),
    );
  }

  /** Where an anchor's trial for the row at `tick` would wait. */
  placeOf(anchor: number, tick: number): number {
    const size = this.sizes[anchor];
    const run = Math.floor(tick / this.strides[anchor]);
    return this.firsts[anchor] + ((run - size * Math.floor(run / size)) | 0);
  }

  /** Whether the row at `tick` gets a trial at an anchor, when one row in `sparseness` is enough. */
  isTried(anchor: number, tick: number, sparseness: number): boolean {
    const stride = this.strides[anchor];
    const run = Math.floor(tick / stride);
    return tick - run * stride === scramble(run) % (stride > sparseness ? stride : sparseness);
  }
}
