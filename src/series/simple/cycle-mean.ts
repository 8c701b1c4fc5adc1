import { phaseOf } from './profile.js';

/** A cycle is kept as the means of at most this many blocks. */
const MOST_BLOCKS = 168;

export interface SavedCycleMean {
  means: Float64Array;
  block: number;
  sum: number;
  count: number;
}

/** The mean of the latest cycle, which has no season in it. A block with no rows keeps its mean of the cycle before. */
export class CycleMean {
  mean = NaN;
  private readonly state: SavedCycleMean;

  constructor(
    private readonly period: number,
    saved?: SavedCycleMean,
  ) {
    const means = saved?.means.slice() ?? new Float64Array(Math.min(Math.floor(period), MOST_BLOCKS)).fill(NaN);
    this.state = { means, block: saved?.block ?? 0, sum: saved?.sum ?? 0, count: saved?.count ?? 0 };
    this.average();
  }

  add(tick: number, value: number): void {
    const { state, period } = this;
    const block = this.blockOf(tick);
    if (block !== state.block && state.count > 0) this.close();
    state.block = block;
    state.sum += value;
    state.count++;
    if (state.means.length === period || this.blockOf(tick + 1) !== block) this.close();
  }

  private blockOf(tick: number): number {
    const blocks = this.state.means.length;
    return Math.min(blocks - 1, Math.floor((phaseOf(tick, this.period) * blocks) / this.period));
  }

  private close(): void {
    const { state } = this;
    state.means[state.block] = state.sum / state.count;
    state.sum = state.count = 0;
    this.average();
  }

  /** Summed afresh, so that a huge value leaves no rounding behind. */
  private average(): void {
    const { means } = this.state;
    let sum = 0;
    let count = 0;
    for (let i = 0; i < means.length; i++) {
      if (Number.isNaN(means[i])) continue;
      sum += means[i];
      count++;
    }
    this.mean = sum / count;
  }

  save(): SavedCycleMean {
    return this.state;
  }
}
