import { isSame } from '../../numbers.js';

export interface SavedMarks {
  rows: number[];
  values: number[];
}

/** Marks that no kept row needs are cleared out once there are this many. */
const STALE_MARKS = 64;

/** A number for each row that seldom changes from one row to the next, kept as the rows at which it does. */
export class Marks implements SavedMarks {
  readonly rows: number[];
  readonly values: number[];

  constructor({ rows, values }: SavedMarks) {
    this.rows = [...rows];
    this.values = [...values];
  }

  static constant(value: number): Marks {
    return new Marks({ rows: [-Infinity], values: [value] });
  }

  at(row: number): number {
    const { rows } = this;
    let high = rows.length - 1;
    if (rows[high] <= row) return this.values[high];
    let low = 0;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (rows[middle] <= row) low = middle;
      else high = middle - 1;
    }
    return this.values[low];
  }

  /**
   * The marks with `value` from `row` on, good for the last `keep` rows. Earlier rows keep their values in this object
   * for ever, so whoever holds it has a view of its moment.
   */
  from(row: number, value: number, keep: number): Marks {
    const { rows, values } = this;
    if (isSame(values[values.length - 1], value)) return this;
    rows.push(row);
    values.push(value);
    if (rows.length <= STALE_MARKS || rows[STALE_MARKS] > row - keep) return this;
    return new Marks({ rows: rows.slice(STALE_MARKS), values: values.slice(STALE_MARKS) });
  }
}
