import type { Weights } from '../moments/weights.js';

/** How often to refit: once this share of the total weight is new, and after this many rows. */
export interface Pace {
  turnover: number;
  rows: number;
}

/** A young model is refitted sooner: once it has grown by this share, or at a slow pace by more, up to double. */
const GROWTH = 0.15;

export interface SavedCadence {
  since: number;
  turnover: number;
}

/** Decides when to refit. It counts learned rows, never time. */
export class Cadence implements SavedCadence {
  /** Rows learned since the latest refit, and the weights' turnover at it. */
  since = 0;
  turnover = 0;

  /** Takes a learned row, and says whether a refit is due. `slowness` stretches the pace. */
  take({ rows, turnover }: Weights, pace: Pace, slowness: number): boolean {
    this.since++;
    const fresh = turnover - this.turnover;
    if (fresh < pace.turnover) return false;
    const growth = Math.min(GROWTH * Math.sqrt(slowness), 0.5);
    return (
      this.since >= Math.min(slowness * pace.rows, growth * rows) && fresh >= Math.min(slowness * pace.turnover, growth)
    );
  }

  /** Whether the next refit at a pace is surely more than this many rows away. */
  isFarOff({ turnover, size }: Weights, pace: Pace, rows: number): boolean {
    return ((pace.turnover - (turnover - this.turnover)) * size) / 2 > rows;
  }

  restart({ turnover }: Weights): void {
    this.since = 0;
    this.turnover = turnover;
  }
}
