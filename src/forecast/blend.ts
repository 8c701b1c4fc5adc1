import { saturate } from '../numbers.js';
import { CarryOver, type SavedCarryOver } from './carry-over.js';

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
const LARGEST_ERROR = 1e100;

export interface SavedBlend {
  errors: number[];
  quick: number[];
  unit: number;
  carry: SavedCarryOver;
  forecasts: Float64Array;
}

/** Weighs forecasters by their recent errors at one step of the horizon: each by (least error / own error)^10. */
export class Blend {
  /** For each row still to be scored: the members' forecasts, their blend, and the error then last known. */
  readonly forecasts: Float64Array;
  private errors: number[];
  private quick: number[];
  /** Errors are kept in this unit, so that their squares neither overflow nor vanish. */
  private unit = 0;
  private readonly carry = new CarryOver();

  constructor(
    private readonly members: number,
    /** Rows from a forecast to its outcome. */
    private readonly ahead: number,
  ) {
    this.errors = Array<number>(members).fill(0);
    this.quick = Array<number>(members).fill(0);
    this.forecasts = new Float64Array((members + 2) * ahead).fill(NaN);
  }

  errorOf(member: number): number {
    return this.errors[member];
  }

  /** Where the members' forecasts of a row go in `forecasts`. */
  slot(row: number): number {
    return (row % this.ahead) * (this.members + 2);
  }

  /** Notes the blended forecast of a row, and returns what to add to it for the latest error. */
  correct(row: number, blended: number): number {
    const at = this.slot(row) + this.members;
    this.forecasts[at] = blended;
    this.forecasts[at + 1] = this.carry.latest;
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
    for (let i = 0; i < members; i++) {
      const error = Math.min(Math.abs(actual - forecasts[at + i]) / unit, LARGEST_ERROR);
      forecasts[at + i] = error * error;
      best = Math.min(best, error * error);
      least = Math.min(least, errors[i]);
      sum += error * error;
    }
    this.carry.add((actual - forecasts[at + members]) / unit, forecasts[at + members + 1], Math.sqrt(least));
    if (least === 0 && Math.max(...errors) === 0) {
      errors.fill((PRIOR_ROWS * SLOW_STEP * sum) / members);
      quick.fill(sum / members);
    }
    const damping = least > 0 && best > MOST_SURPRISE * least ? (MOST_SURPRISE * least) / best : 1;
    for (let i = 0; i < members; i++) {
      const loss = damping * forecasts[at + i];
      quick[i] += QUICK_STEP * (loss - quick[i]);
      errors[i] = Math.min(errors[i] + SLOW_STEP * (loss - errors[i]), MOST_LAG * quick[i]);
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
    for (let at = members + 1; at < forecasts.length; at += members + 2) forecasts[at] *= factor;
  }

  /** After a lasting jump, the errors so far say nothing about those to come. */
  restart(): void {
    this.rescale(0);
    this.forecasts.fill(NaN);
  }

  /** Weights that sum to 1, over the members from `first`. With no errors to go by, that one has them all. */
  weights(first: number): number[] {
    const { errors, members } = this;
    let least = Infinity;
    for (let i = first; i < members; i++) least = Math.min(least, errors[i]);
    const weights = Array<number>(members);
    let total = 0;
    for (let i = 0; i < members; i++) {
      const out = i < first || (i > first && errors[first] === 0);
      const ratio = out ? 0 : errors[i] > least ? least / errors[i] : 1;
      const square = ratio * ratio;
      const weight = square * square * square * square * square;
      total += weights[i] = weight < LEAST_WEIGHT ? 0 : weight;
    }
    for (let i = 0; i < members; i++) weights[i] /= total;
    return weights;
  }

  save(): SavedBlend {
    const { errors, quick, unit, carry, forecasts } = this;
    return { errors, quick, unit, carry, forecasts };
  }

  restore({ errors, quick, unit, carry, forecasts }: SavedBlend): void {
    Object.assign(this, { errors, quick, unit });
    Object.assign(this.carry, carry);
    this.forecasts.set(forecasts);
  }
}
