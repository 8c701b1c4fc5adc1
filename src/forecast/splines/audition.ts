import type { HistoryView } from '../../feed/guard/history-view.js';
import { between, clamp } from '../../numbers.js';

/** A value is far below its series' mean, below it, above it or far above it. That shows a curve as well as a line. */
const BANDS = 4;
/** The sums fade by this much at each test, which comes after this many rows. */
const TEST = { rows: 32, fade: 0.94 };
/** With three degrees of freedom, chance passes this χ² in under one test of 40,000. */
const SIGNIFICANT = 24;
/** The weight of the latest value in a series' mean and deviation. */
const STEP = 0.01;
/** In standard deviations, so that no single error decides. */
const LARGEST_ERROR = 3;

export interface SavedAudition {
  rows: number;
  squares: number;
  weight: number;
  /** By series. */
  means: number[];
  deviations: number[];
  /** By term and band: the rows in it, and the sum of their errors. */
  counts: Float64Array;
  sums: Float64Array;
}

/** Watches the inputs that rest, at a cost in proportion to their terms, for one that foretells the model's errors. */
export class Audition {
  private readonly state: SavedAudition;

  constructor(
    private readonly terms: readonly { series: number; lag: number }[],
    saved?: SavedAudition,
  ) {
    const blank = (): Float64Array => new Float64Array(terms.length * BANDS);
    this.state = saved ?? { rows: 0, squares: 0, weight: 0, means: [], deviations: [], counts: blank(), sums: blank() };
  }

  /** Takes the latest row's error, in standard deviations. Returns the series that should be inputs again. */
  add(past: HistoryView, error: number): number[] {
    const { terms, state } = this;
    const { means, deviations, counts, sums } = state;
    const counted = clamp(error, -LARGEST_ERROR, LARGEST_ERROR);
    for (let term = 0; term < terms.length; term++) {
      const { series, lag } = terms[term];
      const value = past.trusted(series, lag);
      if (Number.isNaN(value)) continue;
      if (term === 0 || series !== terms[term - 1].series || !(deviations[series] >= 0)) this.follow(series, value);
      const distance = value - means[series];
      const band = (distance > 0 ? 2 : 0) + (Math.abs(distance) > deviations[series] ? 1 : 0);
      counts[term * BANDS + band]++;
      sums[term * BANDS + band] += counted;
    }
    state.squares += counted * counted;
    state.weight++;
    return ++state.rows % TEST.rows === 0 ? this.test() : [];
  }

  private follow(series: number, value: number): void {
    const { means, deviations, rows } = this.state;
    while (means.length <= series) [means[means.length], deviations[deviations.length]] = [NaN, NaN];
    const step = Math.max(STEP, 1 / (rows + 1));
    const isFirst = Number.isNaN(means[series]);
    means[series] = isFirst ? value : between(means[series], value, step);
    deviations[series] = isFirst ? 0 : between(deviations[series], Math.abs(value - means[series]), step);
  }

  /** An analysis of the errors' variance by band, for each term. */
  private test(): number[] {
    const { terms, state } = this;
    const { counts, sums } = state;
    const found = new Set<number>();
    terms.forEach(({ series }, term) => {
      let [explained, count, sum] = [0, 0, 0];
      for (let at = term * BANDS; at < (term + 1) * BANDS; at++) {
        if (counts[at] > 0) explained += (sums[at] * sums[at]) / counts[at];
        count += counts[at];
        sum += sums[at];
        counts[at] *= TEST.fade;
        sums[at] *= TEST.fade;
      }

      if (explained - (sum * sum) / count > (SIGNIFICANT * state.squares) / state.weight) found.add(series);
    });
    state.squares *= TEST.fade;
    state.weight *= TEST.fade;
    return [...found];
  }

  save(): SavedAudition {
    return this.state;
  }
}
