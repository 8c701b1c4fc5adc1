import type { Family } from './simple/family.js';
import { SHORTLIST } from './simple/simple-forecasters.js';
import { SMOOTHERS } from './simple/smoothers.js';
import type { Choice } from './weightings.js';

const levels = new Float64Array(SMOOTHERS);

/**
 * The weighted forecasters at one number of ticks ahead, summed by family. Between two anchors all of this changes in a
 * straight line, so a step costs one look at each family's shape. It is written over for each forecast.
 */
export class Anchor {
  /** Its ticks ahead are 4 to this power. */
  power = -1;
  ticks = 0;
  choice = undefined as unknown as Choice;
  /** By place in the shortlist: the family's weight times its level, its shape's gain, and its smoothers' disagreement. */
  readonly levels = new Float64Array(SHORTLIST);
  readonly gains = new Float64Array(SHORTLIST);
  readonly spreads = new Float64Array(SHORTLIST);
  /** What the slopes add. */
  trend = 0.5;

  set(power: number, choice: Choice, families: readonly Family[]): void {
    const { numbers, weights, smoothers, shares, ends } = choice;
    const ticks = 1 << (2 * power);
    let trend = 0;
    for (let i = 0, from = 0; i < numbers.length; from = ends[i++]) {
      const family = families[numbers[i]];
      let level = 0;
      let rise = 0;
      let spread = 0;
      for (let j = from; j < ends[i]; j++) {
        const k = smoothers[j];
        const own = (levels[j - from] = family.levelAt(k, ticks));
        level += shares[j] * own;
        if (family.smoothers.slope(k) !== 0) rise += shares[j] * (own - family.latestLevel(k));
      }
      for (let j = from; j < ends[i]; j++) spread += shares[j] * Math.abs(levels[j - from] - level);
      this.levels[i] = weights[i] * level;
      this.gains[i] = weights[i] * family.gainOf(level);
      this.spreads[i] = weights[i] * spread;
      trend += weights[i] * rise;
    }
    this.power = power;
    this.ticks = ticks;
    this.choice = choice;
    this.trend = trend;
  }
}
