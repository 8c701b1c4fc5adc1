// The network's widths come from made-up series. This corrects them for the series at hand: a factor rises after each
// miss and falls after each hit, so that the misses come at the stated rate (Gibbs and Candès, 2021).
import { clamp } from '../numbers.js';

/** The steps that are tried, as powers of two, and on one row in how many. None of those divides a day or a week. */
const TRIALS = [
  { power: 0, every: 1 },
  { power: 3, every: 5 },
  { power: 6, every: 17 },
];
/** How far a miss moves a factor's logarithm, and how far that may go. */
const [RATE, LEAST, MOST] = [0.05, -1.2, 1.5];

/** An interval that waits for its row: the number of its step among those tried, that row's tick, and its miss rate. */
type Trial = [step: number, tick: number, lower: number, upper: number, missRate: number];

export interface SavedCalibration {
  logs: number[];
  waiting: Trial[];
}

export class Calibration {
  /** By power of two. The last serves all further steps. */
  factors: readonly number[] = [];
  private readonly logs: number[];
  private waiting: Trial[];

  constructor(saved?: SavedCalibration) {
    this.logs = saved?.logs.slice() ?? TRIALS.map(() => 0);
    this.waiting = saved?.waiting.slice() ?? [];
    this.interpolate();
  }

  /** The steps beyond the first that are to be tried from the row with this number. */
  static stepsAt(row: number): number[] {
    const steps: number[] = [];
    for (const { power, every } of TRIALS) if (power > 0 && row % every === 0) steps.push(2 ** power);
    return steps;
  }

  enter(step: number, tick: number, lower: number, upper: number, missRate: number): void {
    if (upper > lower)
      this.waiting.push([TRIALS.findIndex(({ power }) => 2 ** power === step), tick, lower, upper, missRate]);
  }

  /** `value` is NaN if it is missing or wild. */
  learn(tick: number, value: number): void {
    const { logs, waiting } = this;
    let kept = 0;
    for (const trial of waiting) {
      const due = trial[1];
      // Times that stand still or go back must not let the list grow.
      if (due > tick && waiting.length < 32) waiting[kept++] = trial;
      if (due !== tick || Number.isNaN(value)) continue;
      const [step, , lower, upper, missRate] = trial;
      logs[step] = clamp(logs[step] + RATE * (Number(value < lower || value > upper) - missRate), LEAST, MOST);
    }
    if (waiting.length === 0) return;
    while (waiting.length > kept) waiting.pop();
    this.interpolate();
  }

  private interpolate(): void {
    const first = Math.exp(this.logs[0]);
    const second = Math.exp(this.logs[1]);
    const third = Math.exp(this.logs[2]);
    const near = (second - first) / 3;
    const far = (third - second) / 3;
    this.factors = [first, first + near, second - near, second, second + far, third - far, third];
  }

  save(): SavedCalibration {
    return { logs: this.logs, waiting: this.waiting };
  }
}
