import type { Weights } from '../moments/weights.js';

/** By default a refit waits until this share of the total weight is new, and for this many rows. */
const LASSO = { turnover: 0.06, rows: 20 };
/** The ridge regressions cost far less than the lasso, and gain more from being fresh. */
const RIDGES = { turnover: 0.02, rows: 10 };
/** A young model waits only until it has grown by this share. */
const YOUNG_GROWTH = 0.15;
/** Every term is tried for a curve once in this many rows, and at every refit before there are as many. */
const SURVEY_ROWS = 100;

/** What to refit: the ridge regressions, the lasso as well, or that with every term tried for a curve. */
export type Due = 'ridges' | 'lasso' | 'survey';

export interface SavedCadence {
  sinceRidges: number;
  sinceLasso: number;
  sinceSurvey: number;
  ridgesAt: number;
  lassoAt: number;
}

/** Decides when to refit. It counts learned rows, never time. */
export class Cadence implements SavedCadence {
  sinceRidges = 0;
  sinceLasso = 0;
  sinceSurvey = 0;
  /** The weights' turnover at the latest refit of each kind. */
  ridgesAt = 0;
  lassoAt = 0;
  readonly #every: number | null;
  readonly #ridgesMatter: () => boolean;

  constructor(every: number | null, ridgesMatter: () => boolean) {
    this.#every = every;
    this.#ridgesMatter = ridgesMatter;
  }

  /** Takes a row, and says what is due after it. */
  next(weights: Weights, learned: boolean, forced: boolean): Due | null {
    if (learned) {
      this.sinceRidges++;
      this.sinceLasso++;
      this.sinceSurvey++;
    }
    const due = forced ? 'survey' : learned ? this.due(weights) : null;
    if (!due) return null;
    this.sinceRidges = 0;
    this.ridgesAt = weights.turnover;
    if (due === 'ridges') return due;
    this.sinceLasso = 0;
    this.lassoAt = weights.turnover;
    if (due === 'survey') this.sinceSurvey = 0;
    return due;
  }

  private due({ rows, turnover }: Weights): Due | null {
    if (this.#every !== null) return rows % this.#every === 0 ? 'survey' : null;
    if (turnover - this.lassoAt >= LASSO.turnover && this.sinceLasso >= Math.min(LASSO.rows, YOUNG_GROWTH * rows)) {
      return this.sinceSurvey >= SURVEY_ROWS || rows < SURVEY_ROWS ? 'survey' : 'lasso';
    }
    const stale = turnover - this.ridgesAt >= RIDGES.turnover && this.sinceRidges >= RIDGES.rows;
    return stale && this.#ridgesMatter() ? 'ridges' : null;
  }
}
