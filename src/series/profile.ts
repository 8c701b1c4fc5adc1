// The usual value at each phase of one period.
import { clamp } from '../numbers.js';

/** A first surprise at a phase counts as at most this many typical ones, so that an outage isn't forecast again. */
const SURPRISE_LIMIT = 3;
/** The typical surprise is a mean over at least this many phases, and at least a whole cycle. */
const SURPRISE_MEMORY = 50;
/** Two parts of a period are alike where they differ by less than this many typical surprises. */
const ALIKE = 1;
/** How fast the distance between two parts is followed, and how much of a surprise goes to one that is alike. */
const DISTANCE_RATE = 0.3;
const SHARED = 0.5;
/** The cycles whose median a profile with no rate takes. */
const MEDIAN_CYCLES = 5;
/** The most parts that learn from each other: the days of a week. */
export const MOST_PARTS = 7;

// The state is one array: these numbers, the distance to each other part, the values, and what each knot remembers.
const SUM = 0;
const FILLED = 1;
const UPDATES = 2;
const TYPICAL = 3;
/** The knot that the rows are passing, then the weighted sum and the weight that it and the next wait to learn. */
const PASSING = 4;
const WAITING = 5;
const DISTANCES = 9;
const VALUES = DISTANCES + MOST_PARTS;

export interface ProfileDesign {
  readonly period: number;
  /** Values kept, evenly spread over the period. With fewer than its rows, those between are interpolated. */
  readonly knots: number;
  /** How much of a surprise is believed, once the cycles seen outnumber its inverse. 0 takes a running median. */
  readonly rate: number;
  /** Equal parts of the period that learn from each other where they look alike, as working days do. */
  readonly parts: number;
}

const sorted = new Float64Array(MEDIAN_CYCLES);

export class Profile {
  readonly state: Float64Array;
  private readonly period: number;
  private readonly knots: number;
  private readonly rate: number;
  private readonly parts: number;
  private readonly whole: boolean;

  constructor({ period, knots, rate, parts }: ProfileDesign, saved?: Float64Array) {
    const size = VALUES + knots * (rate ? 2 : 1 + MEDIAN_CYCLES);
    this.state = saved?.slice() ?? new Float64Array(size).fill(NaN, VALUES, rate ? VALUES + knots : size);
    this.period = period;
    this.knots = knots;
    this.rate = rate;
    this.parts = parts;
    this.whole = knots === period;
  }

  get mean(): number {
    return this.state[SUM] / this.state[FILLED];
  }

  /** The value at a phase, from 0 up to the period. NaN at one that hasn't been seen. */
  at(phase: number): number {
    const { state, knots } = this;
    if (this.whole) return state[VALUES + (phase | 0)];
    const place = (phase * knots) / this.period;
    const knot = Math.min(place | 0, knots - 1);
    const value = state[VALUES + knot];
    return value + (place - knot) * (state[VALUES + (knot + 1 === knots ? 0 : knot + 1)] - value);
  }

  learn(phase: number, value: number): void {
    if (this.whole) this.update(phase | 0, value);
    else this.gather(phase, value);
  }

  /** A knot changes only once the rows have passed it, so that near and far steps are read from the same profile. */
  private gather(phase: number, value: number): void {
    const { state, knots } = this;
    const place = (phase * knots) / this.period;
    const knot = Math.min(place | 0, knots - 1);
    while (state[PASSING] !== knot) this.pass(knot);
    const share = place - knot;
    const surprise = value - this.at(phase);
    const seen = !Number.isNaN(surprise);
    state[WAITING] += (1 - share) * (seen ? state[VALUES + knot] + surprise : value);
    state[WAITING + 1] += 1 - share;
    state[WAITING + 2] += share * (seen ? state[VALUES + ((knot + 1) % knots)] + surprise : value);
    state[WAITING + 3] += share;
  }

  private pass(to: number): void {
    const { state } = this;
    if (state[WAITING + 1] > 0) this.update(state[PASSING] | 0, state[WAITING] / state[WAITING + 1]);
    state[PASSING] = state[WAITING + 3] > 0 ? (state[PASSING] + 1) % this.knots : to;
    state[WAITING] = state[WAITING + 2];
    state[WAITING + 1] = state[WAITING + 3];
    state[WAITING + 2] = state[WAITING + 3] = 0;
  }

  private update(knot: number, value: number): void {
    const { state, knots } = this;
    const at = VALUES + knot;
    const surprise = (this.rate ? value : this.medianWith(knot, value)) - state[at];
    if (Number.isNaN(surprise)) {
      state[SUM] += state[at] = value;
      state[FILLED]++;
      return;
    }
    let change = surprise;
    if (this.rate) {
      const updates = ++state[UPDATES];
      const size = Math.abs(surprise);
      const limit = updates > 4 && state[TYPICAL] > 0 ? SURPRISE_LIMIT * state[TYPICAL] : size;
      // What was doubted at this phase a cycle ago is believed when it comes again, or is undone.
      const reach = limit + state[at + knots];
      const believed = clamp(surprise, -reach, reach);
      state[at + knots] = size > limit ? size - limit : 0;
      const memory = clamp(updates, 1, knots > SURPRISE_MEMORY ? knots : SURPRISE_MEMORY);
      state[TYPICAL] += (clamp(size, 0, limit) - state[TYPICAL]) / memory;
      const young = updates * this.rate < state[FILLED];
      const rate = young ? Math.max(this.rate, 1 / (1 + Math.ceil(updates / state[FILLED]))) : this.rate;
      if (this.parts > 1) this.share(knot, state[at] + believed, rate);
      change = rate * believed;
    }
    state[at] += change;
    state[SUM] += change;
  }

  /** Remembers a knot's newest value, and gives the median of its latest. */
  private medianWith(knot: number, value: number): number {
    const { state } = this;
    const first = VALUES + this.knots + knot * MEDIAN_CYCLES;
    let count = 0;
    for (let at = first + MEDIAN_CYCLES - 1; at >= first; at--) {
      const next = (state[at] = at === first ? value : state[at - 1]);
      if (Number.isNaN(next)) continue;
      let place = count++;
      for (; place > 0 && sorted[place - 1] > next; place--) sorted[place] = sorted[place - 1];
      sorted[place] = next;
    }
    return (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  }

  /** Moves the same phase of each other part toward a value, as far as that part looks like this one. */
  private share(knot: number, value: number, rate: number): void {
    const { state, knots, parts } = this;
    const stride = (knots / parts) | 0;
    const perUnit = 1 / (2 * ALIKE * state[TYPICAL]);
    for (let part = 1, other = knot; part < parts; part++) {
      other += other + stride < knots ? stride : stride - knots;
      const distance = Math.abs(state[VALUES + other] - state[VALUES + knot]);
      if (Number.isNaN(distance)) continue;
      state[DISTANCES + part] += DISTANCE_RATE * (distance - state[DISTANCES + part]);
      const unlike = (state[DISTANCES + part] + distance) * perUnit;
      if (!(unlike < 3)) continue;
      const change = (SHARED * rate * (value - state[VALUES + other])) / (1 + unlike * unlike * unlike * unlike);
      state[VALUES + other] += change;
      state[SUM] += change;
    }
  }
}

export function phaseOf(tick: number, period: number): number {
  const phase = tick - period * Math.floor(tick / period);
  return phase > 0 ? phase : 0;
}
