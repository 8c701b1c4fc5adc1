import { DAY_MS } from '../feed/time/zone.js';
import { clamp } from '../numbers.js';

/** The most periods that the size of the errors is taken to go with. */
const MOST_PERIODS = 3;
/** A cycle is cut into at most this many parts. */
const MOST_PARTS = 24;
/** The weight of the latest row in the usual size of an error, and the least that it has in its part's. */
const SIZE_STEP = 0.01;
const PART_STEP = 0.04;
/** A part starts as if it had been ordinary this often. */
const PRIOR_VISITS = 2;
/** An error counts for at most this many times what was expected, so that an outage leaves little mark. */
const LARGEST = 4;
/** No part is taken to be calmer than this share of the usual. */
const CALMEST = 0.02;
/** The weight of the latest row in the test of whether the parts foretell anything. */
const TRUST_STEP = 0.001;

interface Cycle {
  period: number;
  /** By part: its errors' size over the usual, and the rows in that. */
  ratios: number[];
  visits: number[];
  /** A regression of each error's size on its part's earlier ratio. Its slope is how far the ratios are trusted. */
  products: number;
  squares: number;
  /** By part: its ratio to the power of that trust, as of its latest error. */
  factors: number[];
}

export interface SavedRhythm {
  size: number;
  rows: number;
  cycles: Cycle[];
}

/** The size of the errors may go with any season, and with the time of day even where the value doesn't. */
export function rhythmsOf(seasons: readonly { period: number }[], millis: number): number[] {
  const candidates = [...seasons.map(({ period }) => period), DAY_MS / millis].filter((period) => period >= 2);
  const periods: number[] = [];
  for (const period of candidates.sort((a, b) => a - b)) if (period >= 2 * (periods.at(-1) ?? 0)) periods.push(period);
  return periods.slice(0, MOST_PERIODS);
}

function partOf({ period, ratios }: Cycle, tick: number): number {
  const turns = (tick + 0.5) / period;
  return Math.min(ratios.length - 1, Math.floor((turns - Math.floor(turns)) * ratios.length));
}

/** How the size of the errors goes with the time of day, or with the phase of other cycles. */
export class Rhythm implements SavedRhythm {
  /** The mean size of an error, and the rows in it. */
  size = 0;
  rows = 0;
  cycles: Cycle[] = [];

  /** Follows these periods from now on, shortest first. A longer one has a part for each turn of the one before. */
  follow(periods: readonly number[]): void {
    this.cycles = periods.map((period, i) => {
      const length = clamp(Math.round(period / (i > 0 ? periods[i - 1] : 1)), 2, MOST_PARTS);
      const kept = this.cycles.find((cycle) => cycle.period === period && cycle.ratios.length === length);
      const each = (value: number): number[] => Array<number>(length).fill(value);
      return kept ?? { period, ratios: each(1), visits: each(PRIOR_VISITS), factors: each(1), products: 0, squares: 0 };
    });
  }

  /** How many times their usual size the errors are at a tick. */
  factorAt(tick: number): number {
    const { cycles } = this;
    let factor = 1;
    for (let i = 0; i < cycles.length; i++) factor *= cycles[i].factors[partOf(cycles[i], tick)];
    return factor;
  }

  add(tick: number, size: number): void {
    if (this.cycles.length === 0) return;
    let expected = this.size;
    // A cycle learns from what the shorter ones leave over.
    for (const cycle of expected > 0 ? this.cycles : []) {
      const part = partOf(cycle, tick);
      const ratio = cycle.ratios[part];
      const factor = cycle.factors[part];
      const seen = Math.min(size / expected, LARGEST * Math.max(1, ratio));
      cycle.products += TRUST_STEP * ((ratio - 1) * (seen - 1) - cycle.products);
      cycle.squares += TRUST_STEP * ((ratio - 1) * (ratio - 1) - cycle.squares);
      const step = Math.max(
        (PART_STEP * cycle.ratios.length) / Math.max(cycle.period, cycle.ratios.length),
        1 / ++cycle.visits[part],
      );
      cycle.ratios[part] = Math.max(CALMEST, ratio + step * (seen - ratio));
      const trust = clamp(cycle.products / cycle.squares || 0, 0, 1);
      cycle.factors[part] = Math.exp(trust * Math.log(cycle.ratios[part]));
      expected *= factor;
    }
    const counted = this.size > 0 ? Math.min(size, LARGEST * Math.max(expected, this.size)) : size;
    const step = Math.min(SIZE_STEP, 1 / this.cycles[0].period);
    this.size += Math.max(step, 1 / ++this.rows) * (counted - this.size);
  }
}
