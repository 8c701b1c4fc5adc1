import { clamp } from '../../numbers.js';

/** The weight of the latest row. */
const STEP = 1 / 300;
/** One row counts for at most this many times the usual loss. */
const LARGEST = 20;

export interface SavedGain {
  share: number;
  blended: number;
  without: number;
}

/**
 * How much larger the blend's loss would be, one step ahead, without a family of members. Weight doesn't tell: two
 * members that say the same share it, though either would do.
 */
export class Gain implements SavedGain {
  /** As a share of the loss. */
  share = 0;
  /** The waiting forecasts, with the family and without it. The latter is NaN if the family has all the weight. */
  blended = NaN;
  without = NaN;

  enter(family: readonly number[], weights: readonly number[], forecasts: readonly number[], blended: number): void {
    let rest = 1;
    let pull = 0;
    for (const member of family) {
      if (weights[member] === 0) continue;
      rest -= weights[member];
      pull += weights[member] * (forecasts[member] - blended);
    }
    this.blended = blended;
    this.without = rest > 1e-6 ? blended - pull / rest : NaN;
  }

  /** `usual`: the size of the blend's errors. */
  score(actual: number, usual: number): void {
    const error = (actual - this.blended) / usual;
    const otherwise = (actual - this.without) / usual;
    const gain = Number.isNaN(this.without) ? 1 : clamp(otherwise * otherwise - error * error, -LARGEST, LARGEST);
    if (Number.isFinite(error + gain)) this.share += STEP * (gain - this.share);
  }
}
