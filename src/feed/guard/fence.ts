import { countWithin, type Range } from '../../numbers.js';
import { clusterAround, REACH } from './cluster.js';
import type { HistoryView } from './history-view.js';

/** This many wild values in a row are a lasting change. */
const LASTING = 3;
/** Nothing is wild before a series has this many values. */
const FIRST_REVIEW = 12;
const LONGEST_REVIEW_GAP = 1024;
/** The middle half of this many latest values says where the series is now. */
const SEED_ROWS = 20;
/** A value that widens the fence by this share of its width sets a record. */
const RECORD = 0.1;

/** Why a fence is drawn again: the series has jumped for good, it is time to, or strays may be a habit in the making. */
type Review = 'jump' | 'routine' | 'strays';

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

const isFlag = (value: number): boolean => value === 0 || value === 1;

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

  /** Takes the series' latest value, and widens to it unless it is wild. Returns whether it was inside already. */
  take(value: number): boolean {
    const { low, high } = this;
    this.age++;
    this.sinceRecord++;
    const distance = Math.max(low - value, value - high);
    // A flag that has always been off is not wild when it comes on.
    if (distance > REACH * (high - low) && !(isFlag(value) && isFlag(low) && isFlag(high))) {
      this.run++;
      this.strays++;
      return false;
    }
    if (this.run > 0) this.falseAlarms++;
    this.run = 0;
    if (!(distance > 0)) return true;
    if (distance > RECORD * (high - low)) this.sinceRecord = 0;
    this.low = Math.min(low, value);
    this.high = Math.max(high, value);
    return false;
  }

  reviewDue(): Review | null {
    const { run, strays } = this;
    if (run >= LASTING) return 'jump';
    if (this.age >= this.reviewAt) return 'routine';
    // At the 1st, 2nd, 3rd, 4th and 8th stray, and so on.
    return run > 0 && (strays <= LASTING || (strays & (strays - 1)) === 0) ? 'strays' : null;
  }

  /** Draws the fence around where the series is now. Returns whether what was learned from it no longer holds. */
  redraw(past: HistoryView, series: number, review: Review): boolean {
    const values = past.column(series, Infinity, 'raw');
    if (review === 'jump') {
      Object.assign(this, { run: 0, strays: 0, age: LASTING, reviewAt: FIRST_REVIEW });
      [this.low, this.high] = clusterAround(past, series, values, middleOf(values.slice(-LASTING), 0));
      return true;
    }
    if (review === 'routine') {
      this.reviewAt = this.age + Math.min(this.age, LONGEST_REVIEW_GAP);
      this.falseAlarms /= 2;
    }
    const { low, high } = this;
    const seed = middleOf(values.slice(-Math.min(SEED_ROWS, this.age)), 0.25);
    [this.low, this.high] = values.every(isFlag) ? middleOf(values, 0) : clusterAround(past, series, values, seed);
    const latest = past.raw(series, 0);
    if (latest >= this.low && latest <= this.high) this.run = 0;
    if (low === this.low && high === this.high) return false;
    const inBoth = countWithin(values, Math.max(low, this.low), Math.min(high, this.high));
    return countWithin(values, low, high) > inBoth || countWithin(values, this.low, this.high) > inBoth;
  }
}

/** The range of some values, less a share at either end. It sorts them. */
function middleOf(values: Float64Array, trim: number): Range {
  const skipped = Math.floor(trim * (values.length + 1));
  values.sort();
  return [values[skipped], values[values.length - 1 - skipped]];
}
