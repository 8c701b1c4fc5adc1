import type { Fence } from '../guard/fence.js';
import type { Past } from '../guard/past.js';

/** A lone reading more than this many widths outside its fence is taken for a fault, and not followed at all. */
const CREDIBLE = 30;

export interface SavedLastValue {
  value: number;
  claim: number;
}

/**
 * The blend's simplest member, and the only one that sees a wild reading at once. A crisis starts just as a glitch
 * does, so until the next rows tell them apart the forecast follows the reading as far as the series' habits suggest.
 */
export class LastValue implements SavedLastValue {
  /** NaN until there is one. */
  value = NaN;
  /** The weight that it takes whatever its recent errors, from 0 to 1. */
  claim = 0;

  /** `persistence`: how much of a value this series carries over to the next row. */
  see(past: Past, series: number, fence: Fence, persistence: number): void {
    const value = past.raw(series, 0);
    if (Number.isNaN(value)) return;
    const excess = past.excess(series);
    // Each stray that came to nothing makes the next less credible.
    const belief = (fence.run > 1 ? 1 : excess <= CREDIBLE ? persistence : 0) / (1 + Math.floor(fence.falseAlarms));
    this.claim = excess > 0 ? belief : 0;
    if (excess === 0 || belief > 0 || Number.isNaN(this.value)) this.value = value;
  }
}
