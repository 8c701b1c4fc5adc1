import type { Layout } from '../rows/layout.js';

/** A wild value within this many widths of its fence may well be real: it is forecast from, though not learned. */
export const PLAUSIBLE = 3;
/** With fewer rows than this the fence is still growing, so a stray must be farther out in proportion. */
const SETTLED_ROWS = 100;

/** The kept rows as they stood at one moment, with each series' fence. It never changes. */
export class Past {
  constructor(
    readonly layout: Layout,
    private readonly data: Float64Array,
    private readonly at: number,
    private readonly width: number,
    /** Rows that can be read back. */
    readonly length: number,
    /** Rows ever seen. */
    readonly count: number,
    /** Each series' lowest and highest trusted value, in turn. */
    private readonly fences: readonly number[],
  ) {}

  raw(series: number, back: number): number {
    return this.data[this.at - back * this.width + series];
  }

  /** NaN if the value is missing or wild. */
  trusted(series: number, back: number): number {
    const value = this.raw(series, back);
    return value >= this.fences[2 * series] && value <= this.fences[2 * series + 1] ? value : NaN;
  }

  low(series: number): number {
    return this.fences[2 * series];
  }

  high(series: number): number {
    return this.fences[2 * series + 1];
  }

  /** How far the latest value lies outside the fence, in widths of the fence: 0 inside it, or if it is missing. */
  excess(series: number): number {
    const value = this.raw(series, 0);
    const low = this.low(series);
    const high = this.high(series);
    return value < low || value > high ? Math.max(low - value, value - high) / (high - low) || Infinity : 0;
  }

  /** Whether the latest value is too far out to be plausible. */
  isStray(series: number): boolean {
    return this.excess(series) > PLAUSIBLE * Math.max(1, SETTLED_ROWS / this.count);
  }

  /** A series' values in the latest `rows` rows, oldest first, with none missing. */
  column(series: number, rows: number, read: 'raw' | 'trusted'): Float64Array {
    const { data, at, width } = this;
    const values = new Float64Array(Math.min(rows, this.length));
    const low = read === 'raw' ? -Infinity : this.low(series);
    const high = read === 'raw' ? Infinity : this.high(series);
    let count = 0;
    for (let i = at + series - (values.length - 1) * width; i <= at + series; i += width) {
      if (data[i] >= low && data[i] <= high) values[count++] = data[i];
    }
    return values.subarray(0, count);
  }
}
