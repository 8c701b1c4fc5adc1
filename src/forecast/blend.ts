import { clamp, saturate } from '../numbers.js';
import { CarryOver, type SavedCarryOver } from './carry-over.js';
import { Regrets, type SavedRegrets } from './regrets.js';

/** The weight of the latest row in a member's error, and in a much quicker average of it. */
const SLOW_STEP = 0.01;
const QUICK_STEP = 0.1;
/** A member's error is at most this many times its quick average, so that a fall in scale is soon followed. */
const MOST_LAG = 100;
/** One row counts for at most this many times the best member's error, so that no single reading decides. */
const MOST_SURPRISE = 50;
/** At the start, every member gets this many rows' worth of the first errors, so that a few rows don't decide. */
const PRIOR_ROWS = 3;
/** A member with less weight than this is left out. */
const LEAST_WEIGHT = 1e-4;
/** When the target's range shrinks by more than this factor, the errors start afresh. */
const LARGEST_FALL = 30;
/** A member's weight by regret fades once its error is this many times the least. */
const CONTENDER = 3;
const LARGEST_ERROR = 1e50;
// What follows the members' forecasts of a row: their blend, their mixture by regret, and the error then last known.
const [BLENDED, MIXED, CARRIED, EXTRAS] = [0, 1, 2, 3];

export interface SavedBlend {
  errors: number[];
  quick: number[];
  unit: number;
  carry: SavedCarryOver;
  regrets: SavedRegrets;
  forecasts: Float64Array;
}

/**
 * Weighs forecasters at one step of the horizon: half by (least error / own error)^10, which turns quickly, and half by
 * their regrets, which finds the mixtures that beat any one of them.
 */
export class Blend {
  /** For each row still to be scored: the members' forecasts, and the extras. */
  readonly forecasts: Float64Array;
  private errors: number[];
  private quick: number[];
  /** Errors are kept in this unit, so that their squares neither overflow nor vanish. */
  private unit = 0;
  private readonly carry = new CarryOver();
  private readonly regrets: Regrets;
  /** The half of the latest weights that went by regret, scaled to sum to 1. */
  private readonly mixture: number[];

  constructor(
    private readonly members: number,
    /** Rows from a forecast to its outcome. */
    private readonly ahead: number,
  ) {
    this.errors = Array<number>(members).fill(0);
    this.quick = Array<number>(members).fill(0);
    this.regrets = new Regrets(members);
    this.mixture = Array<number>(members).fill(0);
    this.forecasts = new Float64Array((members + EXTRAS) * ahead).fill(NaN);
  }

  errorOf(member: number): number {
    return this.errors[member];
  }

  contends(member: number): boolean {
    return this.errors.every((error) => this.errors[member] <= CONTENDER * error);
  }

  /** Where the members' forecasts of a row go in `forecasts`. */
  slot(row: number): number {
    return (row % this.ahead) * (this.members + EXTRAS);
  }

  /** Notes the blend of a row's forecasts by the latest weights, and returns what to add to it for the latest error. */
  correct(row: number, blended: number): number {
    const { forecasts, members, mixture } = this;
    const at = this.slot(row);
    let mixed = 0;
    for (let i = 0; i < members; i++) mixed += mixture[i] * forecasts[at + i];
    forecasts[at + members + BLENDED] = blended;
    forecasts[at + members + MIXED] = saturate(mixed);
    forecasts[at + members + CARRIED] = this.carry.latest;
    return saturate(this.carry.expected * this.unit);
  }

  /** Passes over a row that is no fair test of the members. */
  skip(): void {
    this.carry.latest = 0;
  }

  /** Scores the members' forecasts of a row. `unit` is about the target's range. */
  score(row: number, actual: number, unit: number): void {
    if (unit !== this.unit && unit > 0) this.changeUnit(unit);
    const { errors, quick, forecasts, members } = this;
    const at = this.slot(row);
    if (Number.isNaN(forecasts[at]) || !(unit > 0)) return this.skip();
    let best = Infinity;
    let least = Infinity;
    let sum = 0;
    // Each forecast gives way to its error.
    for (let i = 0; i <= members + MIXED; i++) {
      forecasts[at + i] = clamp((actual - forecasts[at + i]) / unit, -LARGEST_ERROR, LARGEST_ERROR);
    }
    for (let i = 0; i < members; i++) {
      const loss = forecasts[at + i] * forecasts[at + i];
      if (loss < best) best = loss;
      if (errors[i] < least) least = errors[i];
      sum += loss;
    }
    this.carry.add(forecasts[at + members + BLENDED], forecasts[at + members + CARRIED], Math.sqrt(least));
    if (least === 0 && Math.max(...errors) === 0) {
      errors.fill((PRIOR_ROWS * SLOW_STEP * sum) / members);
      quick.fill(sum / members);
    }
    const damping = least > 0 && best > MOST_SURPRISE * least ? (MOST_SURPRISE * least) / best : 1;
    const mixed = forecasts[at + members + MIXED];
    for (let i = 0; i < members; i++) {
      const error = forecasts[at + i];
      const loss = damping * error * error;
      quick[i] += QUICK_STEP * (loss - quick[i]);
      errors[i] = Math.min(errors[i] + SLOW_STEP * (loss - errors[i]), MOST_LAG * quick[i]);
      this.regrets.add(i, damping * mixed * (mixed - error));
    }
  }

  private changeUnit(unit: number): void {
    this.rescale(this.unit > LARGEST_FALL * unit ? 0 : this.unit / unit);
    this.unit = unit;
  }

  private rescale(factor: number): void {
    const { forecasts, members } = this;
    this.errors = this.errors.map((error) => factor * factor * error);
    this.quick = this.quick.map((error) => factor * factor * error);
    this.carry.rescale(factor);
    this.regrets.rescale(factor);
    for (let at = members + CARRIED; at < forecasts.length; at += members + EXTRAS) forecasts[at] *= factor;
  }

  /** After a lasting jump, the errors so far say nothing about those to come. */
  restart(): void {
    this.rescale(0);
    this.forecasts.fill(NaN);
  }

  /** Weights that sum to 1, over the members from `first`. With no errors to go by, that one has them all. */
  weights(first: number): number[] {
    const { errors, members, mixture, regrets } = this;
    let least = Infinity;
    for (let i = first; i < members; i++) if (errors[i] < least) least = errors[i];
    const weights = Array<number>(members);
    let total = 0;
    let regretTotal = 0;
    let mixtureTotal = 0;
    for (let i = 0; i < members; i++) {
      const out = i < first || (i > first && errors[first] === 0);
      const ratio = out ? 0 : errors[i] > least ? least / errors[i] : 1;
      const square = ratio * ratio;
      const weight = square * square * square * square * square;
      total += weights[i] = weight < LEAST_WEIGHT ? 0 : weight;
      const gate = CONTENDER * ratio >= 1 ? 1 : CONTENDER ** 4 * square * square;
      regretTotal += regrets.weightOf(i);
      mixtureTotal += mixture[i] = gate < LEAST_WEIGHT ? 0 : gate * regrets.weightOf(i);
    }
    // What the gate took away goes by error instead.
    const share = regretTotal > 1 / Number.MAX_VALUE && regretTotal < Infinity ? 1 / regretTotal : 0;
    const rest = share > 0 ? Math.max(0, 1 - share * mixtureTotal) : 1;
    for (let i = 0; i < members; i++) {
      weights[i] /= total;
      mixture[i] = (share > 0 ? share * mixture[i] : 0) + rest * weights[i];
      weights[i] = (weights[i] + mixture[i]) / 2;
    }
    return weights;
  }

  save(): SavedBlend {
    const { errors, quick, unit, carry, regrets, forecasts } = this;
    return { errors, quick, unit, carry, regrets, forecasts };
  }

  restore({ errors, quick, unit, carry, regrets, forecasts }: SavedBlend): void {
    Object.assign(this, { errors, quick, unit });
    Object.assign(this.carry, carry);
    Object.assign(this.regrets, regrets);
    this.forecasts.set(forecasts);
  }
}
