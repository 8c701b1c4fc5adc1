// How far one gauge's readings routinely go. The past is kept as the highest and lowest reading of each of a few
// periods. A reading is odd if it is clearly beyond all of them, or far beyond what several periods have reached.
// The first rule is the keen one. The second is why one outage or glitch doesn't excuse the next.
import { clamp } from '../numbers.js';
import { type Gauge, isRun } from './gauges.js';
import { SHORTEST_RUN } from './pace.js';

export const PERIODS = 16;
/** What this many periods have reached is routine. */
const RECURRENCES = 4;
/** "Clearly beyond", in mean deviations of the readings. Plain noise sets such a record once in tens of thousands of rows. */
const MARGIN = 1.2;
/** "Far beyond": past the routine extreme by this share of its own distance from the mean. */
const FAR = 1.5;
/** A short past has seen little of what is normal. Limits widen by the range, times this many rows and windows over its length. */
const YOUNG_ROWS = 30;
const YOUNG_WINDOWS = 2;
/** How much a series moves comes and goes in spells, so that gauge needs a wider margin. */
const CHANGE_MARGIN = 4;
/** There are no limits before this many readings, and windows of them. */
export const FEWEST_READINGS = 48;
const FEWEST_WINDOWS = 4;
/** Rows on end with one value, or none, are odd past the longest run by this share of it, or past the routine run by that. */
const [RUN_MARGIN, RUN_FAR] = [1, 4];

/** A routine's `extremes`, and then its `NUMBERS`. */
export type SavedRoutine = Float64Array;

const [PASSED, SIDE] = [PERIODS, PERIODS + 2];
const NUMBERS = ['high', 'low', 'margin', 'range', 'top', 'mean', 'deviation', 'count'] as const;

export class Routine {
  /** Readings beyond these are odd. They stand still between reviews, so a slow drift can't push them along. */
  high = Infinity;
  low = -Infinity;
  /** The least difference that counts. */
  margin = 0;
  /** From the routine low to the routine high. */
  range = Infinity;
  /** The routine high. */
  top = -Infinity;
  mean = 0;
  deviation = 0;
  private count = 0;
  /** For the high side and then, negated, the low: each period's extreme, newest first, and that of what passed in the latest two. */
  private readonly extremes = new Float64Array(2 * SIDE).fill(-Infinity);

  constructor(
    private readonly gauge: Gauge,
    saved?: SavedRoutine,
  ) {
    if (!saved) return;
    this.extremes.set(saved.subarray(0, 2 * SIDE));
    NUMBERS.forEach((name, i) => (this[name] = saved[2 * SIDE + i]));
  }

  /** `memory` is about how many readings the mean and deviation are of. */
  learn(reading: number, memory: number): void {
    this.stretch(0, reading);
    const rate = 1 / Math.min(++this.count, memory);
    const tamed = clamp(reading, this.low - this.range, this.high + this.range);
    this.mean += rate * (tamed - this.mean);
    this.deviation += rate * (Math.abs(tamed - this.mean) - this.deviation);
  }

  /** How far a reading is past the limit on its side, where 1 is at the limit. */
  severityOf(reading: number): number {
    const from = isRun(this.gauge) ? 0 : this.mean;
    return (reading - from) / ((reading > this.high ? this.high : this.low) - from);
  }

  /** What has just passed as normal stays so for a period or two, which lets a steady trend through. */
  pass(reading: number): void {
    this.stretch(PASSED, reading);
  }

  private stretch(at: number, reading: number): void {
    const { extremes } = this;
    if (reading > extremes[at]) extremes[at] = reading;
    if (-reading > extremes[SIDE + at]) extremes[SIDE + at] = -reading;
  }

  /** Lets all of the two latest periods pass. */
  accept(): void {
    for (const side of this.sides()) side[PASSED] = Math.max(side[0], side[1]);
  }

  /** Starts a period, and makes room by forgetting the oldest or, with `merge`, by joining the periods in pairs. */
  turn(merge: boolean): void {
    for (const side of this.sides()) {
      if (merge) for (let i = 0; i < PERIODS / 2; i++) side[i] = Math.max(side[2 * i], side[2 * i + 1]);
      if (merge) side.fill(-Infinity, PERIODS / 2, PERIODS);
      side.copyWithin(1, 0);
      side[0] = side[PASSED] = -Infinity;
    }
  }

  /** Sets the limits from the past as it now stands. No margin is under `floor`. */
  review(sensitivity: number, floor: number): void {
    const { quantity, rows } = this.gauge;
    const [up, down] = this.sides().map(reachOf);
    [this.high, this.low, this.range] = [Infinity, -Infinity, Infinity];
    if (this.count < Math.max(FEWEST_READINGS, FEWEST_WINDOWS * rows) || up.usual === -Infinity) return;
    if (isRun(this.gauge)) {
      const [near, far] = [1 + RUN_MARGIN / sensitivity, 1 + RUN_FAR / sensitivity];
      this.high = Math.max(Math.min(up.record * near, up.usual * far), up.passed * near, SHORTEST_RUN / sensitivity);
      return;
    }
    this.top = up.usual;
    this.range = Math.max(0, up.usual + down.usual);
    // A glitch that came before there were limits went untamed into these two.
    this.mean = clamp(this.mean, -Math.max(down.usual, down.passed), Math.max(up.usual, up.passed));
    this.deviation = Math.min(this.deviation, this.range / 2);

    const doubt = floor + (this.range * (YOUNG_ROWS + YOUNG_WINDOWS * rows)) / this.count;
    const margin = ((quantity === 'change' ? CHANGE_MARGIN : MARGIN) * this.deviation + doubt) / sensitivity;
    this.margin = margin;
    const limit = ({ record, usual, passed }: Reach, mean: number): number => {
      const far = (FAR * clamp(usual - mean, 0, this.range) + doubt) / sensitivity;
      return Math.min(record + margin, Math.max(usual + far, usual + margin, passed + margin));
    };
    this.high = limit(up, this.mean);
    // Forecasts that get better are no fault.
    if (quantity !== 'miss') this.low = -limit(down, -this.mean);
  }

  private sides(): Float64Array[] {
    return [this.extremes.subarray(0, SIDE), this.extremes.subarray(SIDE)];
  }

  save(): SavedRoutine {
    return Float64Array.of(...this.extremes, ...NUMBERS.map((name) => this[name]));
  }
}

/** How far the readings have gone to one side: ever, in several periods, and of late with no alarm. */
interface Reach {
  record: number;
  usual: number;
  passed: number;
}

function reachOf(side: Float64Array): Reach {
  const sorted = side.slice(0, PERIODS).sort();
  const passed = Math.max(side[PASSED], side[PASSED + 1]);
  return { record: sorted[PERIODS - 1], usual: sorted[PERIODS - RECURRENCES], passed };
}
