import type { Cursor } from '../basis/expander.js';
import type { Fit } from '../solver/fit.js';

/** A model that takes part in a forecast. */
export interface Member {
  name: string;
  /** Which of the cursors it reads. */
  expander: number;
}

/** A forecast and all that went into it, by reference. It never changes, so it can be explained at any later time. */
export interface Issue {
  value: number;
  /** The part of `value` that is carried over from the latest error. */
  correction: number;
  /** The last value's weight first, then the members'. */
  weights: readonly number[];
  members: readonly Member[];
  /** One for each member; none during the warm-up. */
  fits: readonly Fit[];
  cursors: readonly Cursor[];
  /** Rows from the cursors to the row that is forecast. */
  ahead: number;
  /** The last value as the blend took it; NaN where it is no member. */
  last: number;
  /** What each member's forecast was held within. */
  floor: number;
  ceiling: number;
}

const LONE_MEMBER: readonly Member[] = [{ name: 'splines', expander: 0 }];
const LONE_WEIGHTS = [0, 1];

/** The forecast of a single fit. One is made for each row, so all that they share is in getters. */
export class LoneIssue implements Issue {
  readonly value: number;

  constructor(
    readonly fits: readonly Fit[],
    private readonly cursor: Cursor,
    readonly ahead: number,
  ) {
    this.value = fits[0].predict(cursor.frames, cursor.at + ahead);
  }

  get cursors(): Cursor[] {
    return [this.cursor];
  }

  get correction(): number {
    return 0;
  }

  get weights(): number[] {
    return LONE_WEIGHTS;
  }

  get members(): readonly Member[] {
    return LONE_MEMBER;
  }

  get last(): number {
    return NaN;
  }

  get floor(): number {
    return -Infinity;
  }

  get ceiling(): number {
    return Infinity;
  }
}
