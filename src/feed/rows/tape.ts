/** Rows of spare room, so that the kept rows are copied only now and then. */
const SPARE_ROWS = 128;

export interface SavedTape {
  width: number;
  values: Float64Array;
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
    const data = new Float64Array((length + SPARE_ROWS + (length >> 3)) * width);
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
    return { width: this.width, values: this.kept() };
  }

  restore({ width, values }: SavedTape): void {
    this.data = values;
    this.width = width;
    this.end = width === 0 ? 0 : values.length / width;
  }
}
