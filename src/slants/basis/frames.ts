import type { Columns } from './columns.js';

export interface SavedFrames {
  starts: Int32Array;
  index: Int32Array;
  value: Float64Array;
  line: Float64Array;
}

/**
 * Consecutive rows, each expanded once, as a sparse matrix. A cell is one feature in one row, numbered
 * `frame * features + feature`. Frames are only ever appended, so a frame and those before it never change.
 */
export class Frames implements SavedFrames {
  /** Cell c's entries run from `starts[c]` to `starts[c + 1]`. */
  readonly starts: Int32Array;
  /** An entry's spline, as `frame * width + featureAt + j`: so a window of frames is one run of entries. */
  readonly index: Int32Array;
  readonly value: Float64Array;
  /** Each cell's straight line: its position in the range, less a constant. */
  readonly line: Float64Array;
  readonly features: number;
  count = 0;

  constructor(
    readonly columns: Columns,
    frames: number,
    entries: number,
  ) {
    this.features = columns.shapes.length;
    // One allocation costs much less than four.
    const cells = frames * this.features;
    const buffer = new ArrayBuffer(12 * (cells + entries) + 4);
    this.line = new Float64Array(buffer, 0, cells);
    this.value = new Float64Array(buffer, 8 * cells, entries);
    this.index = new Int32Array(buffer, 8 * (cells + entries), entries);
    this.starts = new Int32Array(buffer, 8 * cells + 12 * entries, cells + 1);
  }

  /** Whether another frame fits, even with every cell dense. */
  get hasRoom(): boolean {
    const cell = this.count * this.features;
    return cell < this.line.length && this.starts[cell] + this.columns.width <= this.value.length;
  }

  /** Whether every cell from frame `first` to frame `last` is three splines, or none. A filled one has more. */
  inTriples(first: number, last: number): boolean {
    const { starts, features, columns } = this;
    const entries = starts[(last + 1) * features] - starts[first * features];
    return columns.triples && entries === (last + 1 - first) * columns.nonzeros;
  }

  /** Adds `factor` times a cell's splines to `out`, with the feature's first spline at `at`. */
  addCellTo(frame: number, feature: number, factor: number, out: Float64Array, at: number): void {
    const { starts, index, value, columns } = this;
    const cell = frame * this.features + feature;
    const shift = at - frame * columns.width - columns.featureAt[feature];
    for (let entry = starts[cell], end = starts[cell + 1]; entry < end; entry++)
      out[index[entry] + shift] += factor * value[entry];
  }

  /** A cell's splines times the coefficients that start at `at`. */
  dotCell(frame: number, feature: number, coefficients: ArrayLike<number>, at: number): number {
    const { starts, index, value, columns } = this;
    const cell = frame * this.features + feature;
    const shift = at - frame * columns.width - columns.featureAt[feature];
    let sum = 0;
    for (let entry = starts[cell], end = starts[cell + 1]; entry < end; entry++)
      sum += coefficients[index[entry] + shift] * value[entry];
    return sum;
  }

  /** A copy of the `length` frames that end with frame `last`, with room for about `spare` more. */
  tail(last: number, length: number, spare: number): Frames {
    const { columns, features, starts, index } = this;
    const first = last + 1 - length;
    const [from, to] = [starts[first * features], starts[(last + 1) * features]];
    const room = spare > 0 ? spare * columns.nonzeros + 2 * columns.width : 0;
    const copy = new Frames(columns, length + spare, to - from + room);
    for (let cell = length * features; cell >= 0; cell--) copy.starts[cell] = starts[first * features + cell] - from;
    for (let entry = from; entry < to; entry++) copy.index[entry - from] = index[entry] - first * columns.width;
    copy.value.set(this.value.subarray(from, to));
    copy.line.set(this.line.subarray(first * features, (last + 1) * features));
    copy.count = length;
    return copy;
  }

  /** The `length` frames that end with frame `last`. */
  save(last: number, length: number): SavedFrames {
    const { starts, index, value, line } = this.tail(last, length, 0);
    return { starts, index, value, line };
  }

  static restore(columns: Columns, saved: SavedFrames): Frames {
    const count = saved.line.length / columns.shapes.length;
    return Object.assign(new Frames(columns, 0, 0), saved, { count });
  }
}
