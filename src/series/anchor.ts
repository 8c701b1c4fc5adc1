import type { Family } from './simple/family.js';
import type { Choice } from './weightings.js';

/** The most families that a series has. */
const FAMILIES = 64;

const levels = new Float64Array(16);

/**
 * The weighted forecasters at one number of ticks ahead, summed by family. Between two anchors all of this changes in a
 * straight line, so a step costs one look at each family's shape. It is written over for each forecast.
 */
export class Anchor {
  /** By family: its weight, and that times each of its level, the gain of its shape, and its smoothers' disagreement. */
  readonly weights = new Float64Array(FAMILIES);
  readonly levels = new Float64Array(FAMILIES);
  readonly gains = new Float64Array(FAMILIES);
  readonly spreads = new Float64Array(FAMILIES);
  /** What the slopes add. */
  trend = 0.5;
  private used: readonly number[] = [];

  set(
    ticks: number,
    { families: numbers, weights, smoothers, shares, ends }: Choice,
    families: readonly Family[],
  ): void {
    for (const number of this.used)
      this.weights[number] = this.levels[number] = this.gains[number] = this.spreads[number] = 0;
    this.used = numbers;
    let trend = 0;
    for (let i = 0, from = 0; i < numbers.length; from = ends[i++]) {
      const number = numbers[i];
      const family = families[number];
      const { slopes } = family.smoothers;
      let level = 0;
      let rise = 0;
      let spread = 0;
      for (let j = from; j < ends[i]; j++) {
        const k = smoothers[j];
        const own = (levels[j - from] = family.levelAt(k, ticks));
        level += shares[j] * own;
        if (slopes[k] !== 0) rise += shares[j] * (own - family.levelAt(k, 0));
      }
      for (let j = from; j < ends[i]; j++) spread += shares[j] * Math.abs(levels[j - from] - level);
      this.weights[number] = weights[i];
      this.levels[number] = weights[i] * level;
      this.gains[number] = weights[i] * family.gainOf(level);
      this.spreads[number] = weights[i] * spread;
      trend += weights[i] * rise;
    }
    this.trend = trend;
  }
}
