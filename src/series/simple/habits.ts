import { clamp } from '../../numbers.js';

/** The rows that a habit is taken over, and that "lately" and "just now" stand for. */
const [HABIT_ROWS, LATELY, JUST_NOW] = [300, 12, 3];
/** A change or an error counts as at most this many usual ones. */
const LARGEST = 20;

/** What kind of series it is, in running means. */
export class Habits {
  rows = 0;
  last = NaN;
  /** The range of the values, which creeps back toward the latest. */
  low = NaN;
  high = NaN;
  mean = 0;
  /** The mean absolute value. */
  size = 0;
  /** The shares of rows that are 0, as a rule and lately, and the rows since the last that wasn't. */
  zeros = 0;
  recentZeros = 0;
  quiet = 0;
  /** The share of rows at which the value changes, their count, the mean sign of a change and its mean size. */
  changing = 0;
  changes = 0;
  rising = 0;
  move = 0;
  /** Of the best forecaster's errors: the latest, and their mean size as a rule, lately and just now. */
  error = 0;
  usualError = 0;
  recentError = 0;
  presentError = 0;
  /** Of a slow level's errors: the means of their size, their sign, their square and their square with its sign. */
  spread = 0;
  sign = 0;
  square = 0;
  skew = 0;

  /** Whether a season could multiply the level. */
  get positive(): boolean {
    return this.mean > 0.8 * this.size;
  }

  /** Whether it is mostly 0. */
  get sparse(): boolean {
    return this.zeros > 0.5;
  }

  addValue(value: number): void {
    const rate = 1 / Math.min(++this.rows, HABIT_ROWS);
    const change = this.rows > 1 ? value - this.last : 0;
    const creep = rate / 30;
    this.low = value >= this.low ? this.low + creep * (value - this.low) : value;
    this.high = value <= this.high ? this.high + creep * (value - this.high) : value;
    this.last = value;
    this.mean += rate * (value - this.mean);
    this.size += rate * (Math.abs(value) - this.size);
    this.zeros += rate * (Number(value === 0) - this.zeros);
    this.recentZeros += Math.max(rate, 1 / LATELY) * (Number(value === 0) - this.recentZeros);
    this.quiet = value === 0 ? this.quiet + 1 : 0;
    this.changing += rate * (Number(change !== 0) - this.changing);
    this.rising += rate * (Math.sign(change) - this.rising);
    if (change !== 0)
      this.move += (this.bounded(Math.abs(change)) - this.move) / Math.min(++this.changes, HABIT_ROWS / 3);
  }

  addErrors(near: number, far: number): void {
    const rate = 1 / Math.min(this.rows, HABIT_ROWS);
    const size = Math.abs((this.error = this.bounded(near)));
    this.usualError += rate * (size - this.usualError);
    this.recentError += Math.max(rate, 1 / LATELY) * (size - this.recentError);
    this.presentError += (size - this.presentError) / JUST_NOW;
    const offset = this.bounded(far);
    this.spread += rate * (Math.abs(offset) - this.spread);
    this.sign += rate * (Math.sign(offset) - this.sign);
    this.square += rate * (offset * offset - this.square);
    this.skew += rate * (offset * Math.abs(offset) - this.skew);
  }

  private bounded(value: number): number {
    const limit = LARGEST * Math.max(this.move, this.spread) || Infinity;
    return clamp(value, -limit, limit);
  }
}
