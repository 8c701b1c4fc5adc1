import type { Layout } from '../rows/layout.js';
import type { Marks } from '../rows/marks.js';

/** A wild value within this many widths of its fence may well be real: it is forecast from, though not learned. */
const PLAUSIBLE = 3;
/** With fewer rows than this the fence is still growing, so a stray must be farther out in proportion. */
const SETTLED_ROWS = 100;

/** What is known of the kept rows beside their values. Rows are numbered as they were kept, from 0. */
export interface RowNotes {
  /** The length of a step, NaN if it has none, and the names of the inputs whose future is known. */
  readonly context: { readonly millis: number; readonly known: readonly string[] };
  /** Each series' lowest and highest trusted value, in turn. */
  readonly fences: readonly number[];
  /** A row's tick in its calendar, less its number. */
  readonly ticks: Marks;
  /** A row's index in its series, less its number. NaN for a row that serves only as a lag of later ones. */
  readonly indexes: Marks;
  /** By row: the model's own forecasts of the targets that were missing or wild, to stand in for them as inputs. */
  readonly guesses: Map<number, number[]>;
}

/** The kept rows as they stood at one moment, with each series' fence. It never changes. */
export class HistoryView {
  constructor(
    readonly layout: Layout,
    private readonly data: Float64Array,
    private readonly at: number,
    private readonly width: number,
    /** Rows that can be read back. */
    readonly length: number,
    /** Rows ever seen. */
    readonly count: number,
    private readonly notes: RowNotes,
  ) {}

  get context(): RowNotes['context'] {
    return this.notes.context;
  }

  raw(series: number, back: number): number {
    return this.data[this.at - back * this.width + series];
  }

  /** NaN if the value is missing or wild. */
  trusted(series: number, back: number): number {
    return this.ifInside(series, this.raw(series, back));
  }

  /** The stand-in for a value; NaN if there is none, or the fence has since moved away from it. */
  guessed(series: number, back: number): number {
    return this.ifInside(series, this.notes.guesses.get(this.count - 1 - back)?.[series] ?? NaN);
  }

  private ifInside(series: number, value: number): number {
    const { fences } = this.notes;
    return value >= fences[2 * series] && value <= fences[2 * series + 1] ? value : NaN;
  }

  low(series: number): number {
    return this.notes.fences[2 * series];
  }

  high(series: number): number {
    return this.notes.fences[2 * series + 1];
  }

  /** The row's count of steps in its calendar, by which a season keeps its phase when rows are absent. */
  tick(back: number): number {
    const row = this.count - 1 - back;
    return row + this.notes.ticks.at(row);
  }

  /** The row's position in its series; NaN if it serves only as a lag. */
  index(back: number): number {
    const row = this.count - 1 - back;
    return row + this.notes.indexes.at(row);
  }

  /** Whether a row has its whole window behind it and a trusted target. */
  learnable(back: number): boolean {
    const { reach, targets } = this.layout;
    if (back + reach >= this.length || Number.isNaN(this.index(back))) return false;
    for (let i = 0; i < targets.length; i++) if (!Number.isNaN(this.trusted(targets[i], back))) return true;
    return false;
  }

  /** How far the latest value lies outside the fence, in widths of the fence: 0 inside it, or if it is missing. */
  excess(series: number): number {
    const value = this.raw(series, 0);
    const low = this.low(series);
    const high = this.high(series);
    return value < low || value > high ? Math.max(low - value, value - high) / (high - low) || Infinity : 0;
  }

  /** Whether a value lies inside the fence, or near enough that it may well be real. */
  isPlausible(series: number, value: number): boolean {
    const low = this.low(series);
    const high = this.high(series);
    const room = PLAUSIBLE * Math.max(1, SETTLED_ROWS / this.count) * (high - low);
    return value >= low - room && value <= high + room;
  }

  /** Whether the latest value is wild, yet may well be real. */
  isDoubtful(series: number): boolean {
    const excess = this.excess(series);
    return excess > 0 && excess <= PLAUSIBLE;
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
