import { countWithin, type Range } from '../numbers.js';
import { clusterAround, REACH } from './cluster.js';
import type { Past } from './past.js';

/** This many wild values in a row are a lasting change. */
const LASTING = 3;
/** Nothing is wild before a series has this many values. */
const FIRST_REVIEW = 12;
const LONGEST_REVIEW_GAP = 1024;
/** The middle half of this many latest values says where the series is now. */
const SEED_ROWS = 20;

/** A value that widens the fence by this share of its width sets a record. */
const RECORD = 0.1;

/** What a value did to its series' fence. */
export type Verdict = 'inside' | 'widened' | 'wild' | 'redrawn' | 'jumped';

export interface SavedFence {
  low: number;
  high: number;
  run: number;
  strays: number;
  falseAlarms: number;
  age: number;
  reviewAt: number;
  sinceRecord: number;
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
  /** Runs of wild values that came to nothing, with the older ones fading. */
  falseAlarms = 0;
  /** Values since the latest record. */
  sinceRecord = Infinity;

  /** Takes a series' latest value, which `rows` has too. */
  see(value: number, rows: { past(): Past }, series: number): Verdict {
    const verdict = this.place(value);
    this.age++;
    if (this.run >= LASTING) {
      Object.assign(this, { run: 0, strays: 0, age: LASTING, reviewAt: FIRST_REVIEW });
      this.redraw(rows.past(), series, LASTING, 0);
      return 'jumped';
    }
    // Strays may be a habit in the making: look again at the 1st, 2nd, 3rd, 4th, 8th and so on.
    const suspicious = verdict === 'wild' && (this.strays <= LASTING || (this.strays & (this.strays - 1)) === 0);
    if (this.age < this.reviewAt && !suspicious) return verdict;
    if (this.age >= this.reviewAt) {
      this.reviewAt = this.age + Math.min(this.age, LONGEST_REVIEW_GAP);
      this.falseAlarms /= 2;
    }
    const changed = this.redraw(rows.past(), series, Math.min(SEED_ROWS, this.age), 0.25);
    if (value >= this.low && value <= this.high) this.run = 0;
    return changed ? 'redrawn' : verdict === 'wild' ? 'wild' : 'widened';
  }

  private place(value: number): Verdict {
    const { low, high } = this;
    this.sinceRecord++;
    const inside = value >= low && value <= high;
    if (!inside && Math.max(low - value, value - high) > REACH * (high - low)) {
      this.run++;
      this.strays++;
      return 'wild';
    }
    if (this.run > 0) this.falseAlarms++;
    this.run = 0;
    if (inside) return 'inside';
    if (Math.max(low - value, value - high) > RECORD * (high - low)) this.sinceRecord = 0;
    this.low = Math.min(low, value);
    this.high = Math.max(high, value);
    return 'widened';
  }

  /**
   * Draws the fence around the latest `count` values, less a share `trim` at either end. Returns whether any kept
   * value changed sides.
   */
  private redraw(past: Past, series: number, count: number, trim: number): boolean {
    const { low, high } = this;
    const values = past.column(series, Infinity, 'raw');
    const latest = values.slice(-count).sort();
    const skipped = Math.floor(trim * (latest.length + 1));
    const seed: Range = [latest[skipped], latest[latest.length - 1 - skipped]];
    [this.low, this.high] = clusterAround(past, series, values, seed);
    if (low === this.low && high === this.high) return false;
    const inBoth = countWithin(values, Math.max(low, this.low), Math.min(high, this.high));
    return countWithin(values, low, high) > inBoth || countWithin(values, this.low, this.high) > inBoth;
  }
}
