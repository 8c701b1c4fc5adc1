import type { Weighting } from './network/network.js';
import type { Family } from './simple/family.js';
import { SMOOTHERS } from './simple/smoothers.js';

const levels = new Float64Array(SMOOTHERS);

/**
 * The weighted forecasters at one number of ticks ahead, summed by family. Between two anchors all of this changes in a
 * straight line, so a step costs one look at each family's shape.
 */
export class Anchor {
  /** By family: its weight, and that times each of its level, the gain of its shape, and its smoothers' disagreement. */
  readonly sums: number[];
  /** What the slopes add. */
  readonly trend: number;

  constructor(
    readonly ticks: number,
    readonly weighting: Weighting,
    families: readonly Family[],
  ) {
    const { weights, smoothers } = weighting;
    const sums = (this.sums = new Array<number>(SUMS * families.length).fill(0.5).fill(0));
    let trend = 0;
    for (let i = 0; i < weights.length; i++) {
      const family = families[weighting.families[i]];
      const from = i * SMOOTHERS;
      let level = 0;
      let apart = 0;
      for (let k = 0; k < SMOOTHERS; k++) {
        if (smoothers[from + k] === 0) continue;
        level += smoothers[from + k] * (levels[k] = family.levelAt(k, ticks));
        if (family.smoothers.slopes[k] !== 0)
          trend += weights[i] * smoothers[from + k] * (levels[k] - family.levelAt(k, 0));
      }
      for (let k = 0; k < SMOOTHERS; k++)
        if (smoothers[from + k] > 0) apart += smoothers[from + k] * Math.abs(levels[k] - level);
      const at = SUMS * weighting.families[i];
      sums[at + WEIGHT] = weights[i];
      sums[at + LEVEL] = weights[i] * level;
      sums[at + GAIN] = weights[i] * family.gainOf(level);
      sums[at + APART] = weights[i] * apart;
    }
    this.trend = trend;
  }
}

export const [WEIGHT, LEVEL, GAIN, APART, SUMS] = [0, 1, 2, 3, 4];
