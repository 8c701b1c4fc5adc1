// An incident is a stretch of rows that is unlike the series' own past. A dozen gauges each read one thing off the
// latest rows (this file), and each knows how far its readings routinely go (routine.ts). The first to pass its limit
// opens an incident (watcher.ts), and which it was gives the reason (diagnosis.ts) and the sentence (wording.ts).
import { clamp } from '../numbers.js';

/**
 * What a gauge takes the mean of: the `value`, the forecast's `error`, that error's size (`miss`), or the size of the
 * `change` from row to row. The last two count rows on end with the `same` value, and with `none`.
 */
type Quantity = 'value' | 'error' | 'miss' | 'change' | 'same' | 'none';

export interface Gauge {
  quantity: Quantity;
  /** How many of the latest rows it reads. */
  rows: number;
}

/** Each is four times the last, which halves the noise, so a fault of any length has a gauge that nearly fits it. */
const WINDOWS = [1, 4, 16, 64];
export const LONGEST_WINDOW = 64;

/** Where several pass their limits at once, the first gives the reason. */
export const GAUGES: readonly Gauge[] = [
  { quantity: 'none', rows: 1 },
  { quantity: 'same', rows: 1 },
  ...WINDOWS.flatMap((rows): Gauge[] => [
    { quantity: 'value', rows },
    { quantity: 'error', rows },
  ]),
  { quantity: 'miss', rows: 16 },
  { quantity: 'change', rows: LONGEST_WINDOW },
];

export function gaugeAt(quantity: Quantity, rows: number): number {
  return GAUGES.findIndex((gauge) => gauge.quantity === quantity && gauge.rows === rows);
}

const [NONE, SAME, VALUES, ERRORS] = [0, 1, gaugeAt('value', 1), gaugeAt('error', 1)];
const [MISS, CHANGE] = [gaugeAt('miss', 16), gaugeAt('change', LONGEST_WINDOW)];

/** Whether it is a gauge that counts rows on end. */
export const isRun = (gauge: number): boolean => gauge === NONE || gauge === SAME;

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
  private readonly errors = new Float64Array(LONGEST_WINDOW).fill(NaN);
  private same = 0;
  private none = 0;

  constructor(saved?: SavedRecent) {
    if (!saved) return;
    this.values.set(saved.values);
    this.errors.set(saved.errors);
    this.same = saved.same;
    this.none = saved.none;
  }

  /** The value this many before the latest. */
  valueBefore(rows: number): number {
    return this.values[rows];
  }

  /** Takes a row, and writes each gauge's reading: NaN where it has too few rows, or this row adds nothing to it. */
  push(actual: number | null, error: number | null, readings: Float64Array): void {
    const { values, errors } = this;
    const blind = this.none >= LONG_GAP;
    readings.fill(NaN);
    readings[NONE] = this.none = actual === null ? this.none + 1 : 0;
    if (actual === null) return;
    prepend(values, actual);
    readings[SAME] = this.same = values[0] === values[1] ? this.same + 1 : 1;
    writeMeans(values, readings, VALUES);
    let changes = 0;
    for (let i = 1; i < LONGEST_WINDOW; i++) changes += Math.abs(values[i] - values[i - 1]);
    readings[CHANGE] = changes / (LONGEST_WINDOW - 1);
    if (error === null || blind) return;
    prepend(errors, error);
    writeMeans(errors, readings, ERRORS);
    let misses = 0;
    for (let i = 0; i < GAUGES[MISS].rows; i++) misses += Math.abs(errors[i]);
    readings[MISS] = misses / GAUGES[MISS].rows;
  }

  save(): SavedRecent {
    return { values: this.values, errors: this.errors, same: this.same, none: this.none };
  }
}

function prepend(list: Float64Array, value: number): void {
  list.copyWithin(1, 0);
  list[0] = clamp(value, -LARGEST, LARGEST);
}

/** The mean over each window, into every second reading from `at`. */
function writeMeans(list: Float64Array, readings: Float64Array, at: number): void {
  let sum = 0;
  for (let window = 0, i = 0; window < WINDOWS.length; window++) {
    for (; i < WINDOWS[window]; i++) sum += list[i];
    readings[at + 2 * window] = sum / i;
  }
}
