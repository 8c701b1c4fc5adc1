// A few gauges each read one thing off the latest rows (this file), and each knows how far its readings routinely go
// (routine.ts). They catch what a forecast goes along with: a leak, a value out of all range, a sensor that sticks.
import { clamp } from '../numbers.js';

/**
 * What a gauge takes the mean of: the `value`, the size of the forecast's error (`miss`), or the size of the
 * `change` from row to row. The last two count rows on end with the `same` value, and with `none`.
 */
type Quantity = 'value' | 'miss' | 'change' | 'same' | 'none';

export interface Gauge {
  quantity: Quantity;
  /** How many of the latest rows it reads. */
  rows: number;
}

export const LONGEST_WINDOW = 64;
const MISS_WINDOW = 16;
/** A fault that shows within this many rows is sudden. */
export const SUDDEN_ROWS = 4;

/** Where several pass their limits at once, the first gives the reason. */
export const GAUGES: readonly Gauge[] = [
  { quantity: 'none', rows: 1 },
  { quantity: 'same', rows: 1 },
  { quantity: 'value', rows: 1 },
  { quantity: 'value', rows: 16 },
  { quantity: 'value', rows: LONGEST_WINDOW },
  { quantity: 'miss', rows: MISS_WINDOW },
  { quantity: 'change', rows: LONGEST_WINDOW },
];

/** Their places in that list. */
export const [NONE, SAME, VALUE, LEVEL, SLOW_LEVEL, MISS, CHANGE] = GAUGES.keys();

/** Whether it is a gauge that counts rows on end. */
export const isRun = (gauge: Gauge | undefined): boolean => gauge?.quantity === 'none' || gauge?.quantity === 'same';

/** After this many rows with no value, a forecast is a guess, and its error is no evidence. */
const LONG_GAP = 4;
/** Beyond this, sums and limits would overflow. */
const LARGEST = 1e300;

export interface SavedRecent {
  values: Float64Array;
  errors: Float64Array;
  same: number;
  none: number;
}

/** The latest values and errors, newest first. Sums are made afresh, so a huge value leaves no rounding behind. */
export class Recent {
  private readonly values = new Float64Array(LONGEST_WINDOW).fill(NaN);
  private readonly errors = new Float64Array(MISS_WINDOW).fill(NaN);
  private same = 0;
  private none = 0;
  /** The latest row's error; NaN if it has none that counts. */
  error = NaN;

  constructor(saved?: SavedRecent) {
    if (!saved) return;
    this.values.set(saved.values);
    this.errors.set(saved.errors);
    this.same = saved.same;
    this.none = saved.none;
  }

  /** The median of the three values before the latest `rows`. */
  levelBefore(rows: number): number {
    const [a, b, c] = [this.values[rows], this.values[rows + 1], this.values[rows + 2]];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }

  meanValue(rows: number): number {
    return meanOf(this.values, rows);
  }

  meanError(rows: number): number {
    return meanOf(this.errors, rows);
  }

  /** Takes a row, and writes each gauge's reading: NaN where it has too few rows, or this row adds nothing to it. */
  push(actual: number | null, error: number, readings: Float64Array): void {
    const { values, errors } = this;
    this.error = actual === null || this.none >= LONG_GAP ? NaN : clamp(error, -LARGEST, LARGEST);
    readings.fill(NaN);
    readings[NONE] = this.none = actual === null ? this.none + 1 : 0;
    if (actual === null) return;
    prepend(values, clamp(actual, -LARGEST, LARGEST));
    readings[SAME] = this.same = values[0] === values[1] ? this.same + 1 : 1;
    for (let i = VALUE; i <= SLOW_LEVEL; i++) readings[i] = meanOf(values, GAUGES[i].rows);
    let changes = 0;
    for (let i = 1; i < LONGEST_WINDOW; i++) changes += Math.abs(values[i] - values[i - 1]);
    readings[CHANGE] = changes / (LONGEST_WINDOW - 1);
    if (Number.isNaN(this.error)) return;
    prepend(errors, this.error);
    let misses = 0;
    for (let i = 0; i < MISS_WINDOW; i++) misses += Math.abs(errors[i]);
    readings[MISS] = misses / MISS_WINDOW;
  }

  save(): SavedRecent {
    return { values: this.values, errors: this.errors, same: this.same, none: this.none };
  }
}

function prepend(list: Float64Array, value: number): void {
  list.copyWithin(1, 0);
  list[0] = value;
}

function meanOf(list: Float64Array, rows: number): number {
  let sum = 0;
  for (let i = 0; i < rows; i++) sum += list[i];
  return sum / rows;
}
