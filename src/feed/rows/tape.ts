import { clamp } from '../../numbers.js';

/** The least and the most rows of spare room, so that the kept rows are copied only now and then. */
const [LEAST_SPARE, MOST_SPARE] = [32, 256];

export interface SavedTape {
  width: number;
  /** Row by row, without the columns that have one value throughout. */
  values: Float64Array;
  /** Where there are such columns: the number of rows, and for each column that value or null. */
  constant?: { rows: number; columns: (number | null)[] };
}

/** A saved tape's rows, with all their columns. */
export function rowsOf({ width, values, constant }: SavedTape): Float64Array {
  if (!constant) return values;
  const rows = new Float64Array(constant.rows * width);
  for (let at = 0, next = 0; at < rows.length; at++) rows[at] = constant.columns[at % width] ?? values[next++];
  return rows;
}

/**
 * The latest rows of a table. A written row is never overwritten: when the room runs out, the kept rows move to a new
 * array. So `data` and `end` are an immutable view of this moment, at no cost.
 */
export class Tape {
  data: Float64Array = new Float64Array(0);
  width = 0;
  /** Rows written to `data`. */
  end = 0;

  constructor(private readonly keep: number) {}

  /** Rows that can be read back. */
  get length(): number {
    return Math.min(this.end, this.keep);
  }

  /** Appends `width` values of `source`. In earlier rows, new columns are missing. */
  push(source: ArrayLike<number>, from: number, width: number): void {
    if (width !== this.width || (this.end + 1) * width > this.data.length) this.move(width);
    const { data } = this;
    const at = this.end++ * width;
    for (let i = 0; i < width; i++) data[at + i] = source[from + i];
  }

  private move(width: number): void {
    const { length } = this;
    const kept = this.kept();
    const data = new Float64Array((length + clamp(length >> 2, LEAST_SPARE, MOST_SPARE)) * width);
    if (width === this.width) data.set(kept);
    else {
      data.fill(NaN, 0, length * width);
      for (let row = 0; row < length; row++)
        data.set(kept.subarray(row * this.width, (row + 1) * this.width), row * width);
    }
    this.data = data;
    this.width = width;
    this.end = length;
  }

  private kept(): Float64Array {
    return this.data.subarray((this.end - this.length) * this.width, this.end * this.width);
  }

  save(): SavedTape {
    const { width, length: rows } = this;
    const kept = this.kept();
    const columns = Array.from(kept.subarray(0, width), (first, column) => {
      for (let at = column; at < kept.length; at += width) if (!Object.is(kept[at], first)) return null;
      return first;
    });
    if (columns.every((value) => value === null)) return { width, values: kept };
    return { width, values: kept.filter((_, i) => columns[i % width] === null), constant: { rows, columns } };
  }

  restore(saved: SavedTape): void {
    this.data = rowsOf(saved);
    this.width = saved.width;
    this.end = saved.width === 0 ? 0 : this.data.length / saved.width;
  }
}
