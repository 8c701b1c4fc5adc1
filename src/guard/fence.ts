import { clusterAround, type Range, REACH } from './cluster.js';

/** This many wild values in a row are a lasting change. */
const LASTING = 3;
/** Nothing is wild before a series has this many values. */
const FIRST_REVIEW = 8;
const LONGEST_REVIEW_GAP = 1024;
/** The middle half of this many latest values says where the series is now. */
const SEED_ROWS = 20;

/** What a value did to its series' fence. */
export type Verdict = 'inside' | 'widened' | 'wild' | 'redrawn' | 'jumped';

export interface SavedFence {
  low: number;
  high: number;
  run: number;
  strays: number;
  age: number;
  reviewAt: number;
}

/** The range of one series' trusted values. Whatever lies outside it counts as missing. */
export class Fence implements SavedFence {
  low = -Infinity;
  high = Infinity;
  /** Wild values in a row, up to the latest. */
  run = 0;
  /** Wild values, and all values, since the start or the last lasting change. */
  strays = 0;
  age = 0;
  reviewAt = FIRST_REVIEW;

  /** Takes the latest value. `past` gives all the values kept, this one last. */
  see(value: number, past: (series: number) => Float64Array, series: number, longestLag: number): Verdict {
    const verdict = this.place(value);
    this.age++;
    if (this.run >= LASTING) {
      const values = past(series);
      const latest = values.subarray(-LASTING);
      Object.assign(this, { run: 0, strays: 0, age: LASTING, reviewAt: FIRST_REVIEW });
      this.redraw(values, [Math.min(...latest), Math.max(...latest)], longestLag);
      return 'jumped';
    }
    // Strays may be a habit in the making: look again at the 1st, 2nd, 4th, 8th and so on.
    const suspicious = verdict === 'wild' && (this.strays & (this.strays - 1)) === 0;
    if (this.age < this.reviewAt && !suspicious) return verdict;
    if (this.age >= this.reviewAt) this.reviewAt = this.age + Math.min(this.age, LONGEST_REVIEW_GAP);
    return this.review(past(series), longestLag) ? 'redrawn' : verdict === 'wild' ? 'wild' : 'widened';
  }

  private place(value: number): Verdict {
    const { low, high } = this;
    const inside = value >= low && value <= high;
    if (!inside && Math.max(low - value, value - high) > REACH * (high - low)) {
      this.run++;
      this.strays++;
      return 'wild';
    }
    this.run = 0;
    if (inside) return 'inside';
    this.low = Math.min(low, value);
    this.high = Math.max(high, value);
    return 'widened';
  }

  private review(values: Float64Array, longestLag: number): boolean {
    const latest = values.slice(-Math.min(SEED_ROWS, this.age)).sort();
    const quarter = (latest.length + 1) >> 2;
    const changed = this.redraw(values, [latest[quarter], latest[latest.length - 1 - quarter]], longestLag);
    const value = values[values.length - 1];
    if (value >= this.low && value <= this.high) this.run = 0;
    return changed;
  }

  /** Returns whether any kept value changed sides. */
  private redraw(values: Float64Array, seed: Range, longestLag: number): boolean {
    const { low, high } = this;
    [this.low, this.high] = clusterAround(values, seed, longestLag);
    return values.some((value) => (value >= low && value <= high) !== (value >= this.low && value <= this.high));
  }
}
