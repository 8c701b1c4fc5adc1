// The network's widths come from made-up series. This corrects them for the series at hand: a factor rises after each
// miss and falls after each hit, so that the misses come at the stated rate (Gibbs and Candès, 2021).
import { clamp } from '../numbers.js';
import { powerOf } from './weightings.js';

/** The steps that are tried, as powers of 4, and on one row in how many. None of those divides a day or a week. */
const TRIALS = [
  { power: 0, every: 1 },
  { power: 1, every: 11 },
  { power: 3, every: 37 },
];
/** Each power up to the last of those has a factor for quiet hours, and one for the rest. The untried one lies midway. */
const [POWERS, UNTRIED] = [4, 2];
/** How far a miss moves a factor's logarithm, and how far that may go. */
const [RATE, LEAST, MOST] = [0.05, -1.2, 1.5];
/** Times that stand still or go back must not let the trials that wait grow past this. */
const MOST_WAITING = 32;

/** An interval that waits for its row: the place of its factor, that row's tick, and the rate at which it should be missed. */
type Trial = [place: number, tick: number, lower: number, upper: number, missRate: number];

export interface SavedCalibration {
  factors: readonly number[];
  waiting: Trial[];
}

/** The place of a step's factor among all. The last power serves all further steps. */
export const placeOf = (power: number, quiet: boolean): number => Math.min(power, POWERS - 1) + (quiet ? POWERS : 0);

/** The steps beyond the first that are to be tried from the row with this number. */
export function farTrialsAt(row: number): number[] {
  const steps: number[] = [];
  for (const { power, every } of TRIALS) if (power > 0 && row % every === 0) steps.push(4 ** power);
  return steps;
}

export class Calibration {
  /** By place. A new list whenever it changes. */
  factors: readonly number[];
  private readonly waiting: Trial[];

  constructor(saved?: SavedCalibration) {
    this.factors = saved?.factors ?? Array<number>(2 * POWERS).fill(1);
    this.waiting = saved?.waiting.slice() ?? [];
  }

  enter(step: number, quiet: boolean, tick: number, lower: number, upper: number, missRate: number): void {
    if (upper > lower) this.waiting.push([placeOf(powerOf(step), quiet), tick, lower, upper, missRate]);
  }

  /** `value` is NaN if it is missing or wild. */
  learn(tick: number, value: number): void {
    const { waiting } = this;
    let kept = 0;
    for (const trial of waiting) {
      const due = trial[1];
      if (due > tick && waiting.length < MOST_WAITING) waiting[kept++] = trial;
      if (due === tick && !Number.isNaN(value))
        this.move(trial[0], Number(value < trial[2] || value > trial[3]) - trial[4]);
    }
    while (waiting.length > kept) waiting.pop();
  }

  private move(place: number, surprise: number): void {
    const factors = this.factors.slice();
    factors[place] = Math.exp(clamp(Math.log(factors[place]) + RATE * surprise, LEAST, MOST));
    const at = place - (place % POWERS) + UNTRIED;
    factors[at] = (factors[at - 1] + factors[at + 1]) / 2;
    this.factors = factors;
  }

  save(): SavedCalibration {
    return { factors: this.factors, waiting: this.waiting };
  }
}
