import { clamp } from '../../numbers.js';

/** A first surprise at a phase counts as at most this many typical ones, so that an outage isn't forecast again. */
const SURPRISE_LIMIT = 3;
/** The weight of the latest surprise in its phase's spread. With the limit, it lets a change be believed in a few cycles. */
const SPREAD_RATE = 0.3;
/** The typical surprise is a mean over a cycle, and over at least this many knots. */
const TYPICAL_KNOTS = 50;

export interface ProfileDesign {
  readonly period: number;
  /** Values kept, evenly spread over the period. With fewer than its rows, those between are interpolated. */
  readonly knots: number;
  /** How much of a surprise is believed, once the cycles seen outnumber its inverse. */
  readonly rate: number;
  /** Whether it follows the median at each phase, and not the mean. */
  readonly robust: boolean;
}

// Among the tallies: the knot that the rows are passing, then the weighted sum and weight that wait for it and the next.
const [SUM, FILLED, UPDATES, TYPICAL, PASSING, WAITING, TALLIES] = [0, 1, 2, 3, 4, 5, 9];

export interface SavedProfile {
  values: Float32Array;
  spreads: Float32Array;
  tallies: Float64Array;
}

/** The usual value at each phase of one period. */
export class Profile {
  private readonly values: Float32Array;
  private readonly spreads: Float32Array;
  private readonly tallies: Float64Array;
  private readonly period: number;
  private readonly knots: number;
  private readonly density: number;
  private readonly whole: boolean;

  constructor(
    private readonly design: ProfileDesign,
    saved?: SavedProfile,
  ) {
    const { period, knots, rate } = design;
    this.values = saved?.values.slice() ?? new Float32Array(knots).fill(NaN);
    this.spreads = saved?.spreads.slice() ?? new Float32Array(rate < 1 ? knots : 0);
    this.tallies = saved?.tallies.slice() ?? new Float64Array(TALLIES);
    this.period = period;
    this.knots = knots;
    this.density = knots / period;
    this.whole = Number.isInteger(period);
  }

  get mean(): number {
    return this.tallies[SUM] / this.tallies[FILLED] || 0;
  }

  /** The value at a phase, from 0 up to the period. NaN at one that hasn't been seen. */
  at(phase: number): number {
    const { values, knots } = this;
    if (knots === this.period) return values[phase | 0];
    const place = phase * this.density;
    const knot = Math.min(place | 0, knots - 1);
    return values[knot] + (place - knot) * (values[knot + 1 === knots ? 0 : knot + 1] - values[knot]);
  }

  /** Whether every phase has been seen. */
  get isFull(): boolean {
    return this.tallies[FILLED] === this.knots;
  }

  /** Writes to `out`, from one place up to another, the value at each tick that is so many after `tick`. */
  fill(tick: number, from: number, to: number, out: Float64Array): void {
    const { period, values, knots } = this;
    if (knots === period) {
      for (let i = from, knot = phaseOf(tick + from, period) | 0; i < to; i++) {
        out[i] = values[knot];
        knot = knot + 1 < knots ? knot + 1 : 0;
      }
      return;
    }
    for (let i = from, phase = phaseOf(tick + from, period); i < to; i++) {
      out[i] = this.at(phase);
      // Where the period has a fraction, counting on would let rounding build up.
      phase = this.whole && phase + 1 < period ? phase + 1 : phaseOf(tick + i + 1, period);
    }
  }

  learn(phase: number, value: number): void {
    if (this.knots === this.period) this.update(phase | 0, value);
    else this.gather(phase, value);
  }

  /** Starts from values that were learned elsewhere, over so many cycles. */
  prime(valueAt: (phase: number) => number, cycles: number): void {
    const { knots, period, tallies } = this;
    for (let knot = 0; knot < knots; knot++) {
      const value = valueAt((knot * period) / knots);
      if (Number.isFinite(value)) this.update(knot, value);
    }
    tallies[UPDATES] = Math.floor(cycles * tallies[FILLED]);
  }

  /** A knot changes only once the rows have passed it, so that near and far steps are read from the same profile. */
  private gather(phase: number, value: number): void {
    const { values, tallies, knots } = this;
    const place = phase * this.density;
    const knot = Math.min(place | 0, knots - 1);
    while (tallies[PASSING] !== knot) this.pass(knot);
    const share = place - knot;
    const surprise = value - this.at(phase);
    const seen = !Number.isNaN(surprise);
    tallies[WAITING] += (1 - share) * (seen ? values[knot] + surprise : value);
    tallies[WAITING + 1] += 1 - share;
    tallies[WAITING + 2] += share * (seen ? values[(knot + 1) % knots] + surprise : value);
    tallies[WAITING + 3] += share;
  }

  private pass(to: number): void {
    const { tallies } = this;
    if (tallies[WAITING + 1] > 0) this.update(tallies[PASSING] | 0, tallies[WAITING] / tallies[WAITING + 1]);
    tallies[PASSING] = tallies[WAITING + 3] > 0 ? (tallies[PASSING] + 1) % this.knots : to;
    tallies[WAITING] = tallies[WAITING + 2];
    tallies[WAITING + 1] = tallies[WAITING + 3];
    tallies[WAITING + 2] = tallies[WAITING + 3] = 0;
  }

  private update(knot: number, value: number): void {
    const { values, tallies } = this;
    const before = values[knot];
    const first = Number.isNaN(before);
    values[knot] = first || this.design.rate === 1 ? value : before + this.change(knot, value - before);
    tallies[SUM] += first ? values[knot] : values[knot] - before;
    if (first) tallies[FILLED]++;
  }

  private change(knot: number, surprise: number): number {
    const { spreads, tallies, design } = this;
    const updates = ++tallies[UPDATES];
    const cycles = Math.ceil(updates / tallies[FILLED]);
    const rate = Math.max(design.rate, 1 / (1 + cycles));
    const size = Math.abs(surprise);
    const limit = cycles > 1 ? SURPRISE_LIMIT * Math.max(tallies[TYPICAL], spreads[knot]) || size : size;
    const memory = Math.min(updates, Math.max(this.knots, TYPICAL_KNOTS));
    tallies[TYPICAL] += (Math.min(size, limit) - tallies[TYPICAL]) / memory;
    spreads[knot] += Math.max(SPREAD_RATE, 1 / cycles) * (Math.min(size, SURPRISE_LIMIT * limit) - spreads[knot]);
    if (!design.robust) return rate * clamp(surprise, -limit, limit);
    // Steps of one size, up or down, come to rest at the median.
    const step = rate * Math.min(cycles > 1 ? 1.5 * spreads[knot] : size, limit);
    return clamp(surprise, -step, step);
  }

  save(): SavedProfile {
    return { values: this.values, spreads: this.spreads, tallies: this.tallies };
  }
}

export function phaseOf(tick: number, period: number): number {
  const phase = tick - period * Math.floor(tick / period);
  return phase > 0 ? phase : 0;
}
