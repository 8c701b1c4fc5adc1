import type { Columns, Slot } from '../basis/columns.js';
import type { Frames } from '../basis/frames.js';
import { addScaled, dot } from '../../numbers.js';

const row = { columns: new Int32Array(0), values: new Float64Array(0) };

/**
 * Σ w zᵀz, entry by entry: the paper's A before centring. Only the lower triangle is kept, and of that only the band
 * of lags that one step of the horizon can pair. A row costs the square of its nonzeros.
 */
export class PlainSums {
  readonly sums: Float64Array;
  /** Entry (i, j) is at `sums[rowAt[i] + j]`, for j from `firstOf[i]` to the end of i's own slot. */
  private readonly rowAt: Int32Array;
  private readonly firstOf: Int32Array;

  constructor(
    private readonly columns: Columns,
    saved?: Float64Array,
  ) {
    const { slots, count, spread } = columns;
    this.rowAt = new Int32Array(count);
    this.firstOf = new Int32Array(count);
    let length = 0;
    let nearest = 0;
    for (const { lag, column, size } of slots) {
      while (slots[nearest].lag < lag - spread) nearest++;
      const first = slots[nearest].column;
      for (let i = column; i < column + size; i++) {
        this.firstOf[i] = first;
        this.rowAt[i] = length - first;
        length += column + size - first;
      }
    }
    this.sums = saved ?? new Float64Array(length);
  }

  add(frames: Frames, at: number, weight: number): void {
    const { sums, rowAt, firstOf } = this;
    const { slots, count, width, featureAt } = this.columns;
    if (row.columns.length < count)
      Object.assign(row, { columns: new Int32Array(count), values: new Float64Array(count) });
    const { columns, values } = row;
    let from = 0;
    let end = 0;
    for (const { feature, lag, column } of slots) {
      const cell = (at - lag) * frames.features + feature;
      const shift = column - (at - lag) * width - featureAt[feature];
      const start = end;
      for (let entry = frames.starts[cell]; entry < frames.starts[cell + 1]; entry++, end++) {
        columns[end] = frames.index[entry] + shift;
        values[end] = frames.value[entry];
      }
      while (columns[from] < firstOf[column]) from++;
      for (let i = start; i < end; i++) {
        const base = rowAt[columns[i]];
        const factor = weight * values[i];
        for (let j = from; j < end; j++) sums[base + columns[j]] += factor * values[j];
      }
    }
  }

  /** Adds the block for two slots to `out`, with a row for each spline of the first. */
  addBlockTo(a: Slot, b: Slot, out: Float64Array): void {
    const { sums, rowAt } = this;
    if (a.column >= b.column) {
      for (let i = 0; i < a.size; i++) addScaled(out, i * b.size, 1, sums, rowAt[a.column + i] + b.column, b.size);
      return;
    }
    for (let j = 0; j < b.size; j++) {
      for (let i = 0; i < a.size; i++) out[i * b.size + j] += sums[rowAt[b.column + j] + a.column + i];
    }
  }

  /** Takes in a block laid out as `addBlockTo` gives it. The first slot must not come after the second. */
  absorb(a: Slot, b: Slot, block: Float64Array): void {
    const { sums, rowAt } = this;
    for (let j = 0; j < b.size; j++) {
      for (let i = 0; i < a.size; i++) sums[rowAt[b.column + j] + a.column + i] += block[i * b.size + j];
    }
  }

  /** Adds the lower triangle of ξᵀAξ for a step's terms to `out`. */
  addGramTo(step: number, out: Float64Array): void {
    const { sums, rowAt } = this;
    const { steps, shapes } = this.columns;
    const slots = steps[step];
    for (let g = 0; g < slots.length; g++) {
      for (let h = 0; h <= g; h++) {
        const later = slots[g].column >= slots[h].column ? slots[g] : slots[h];
        const earlier = later === slots[g] ? slots[h] : slots[g];
        const rowLine = shapes[later.feature].line;
        const { line } = shapes[earlier.feature];
        for (let i = 0; i < later.size; i++) {
          out[g * slots.length + h] +=
            rowLine[i] * dot(line, 0, sums, rowAt[later.column + i] + earlier.column, earlier.size);
        }
      }
    }
  }

  /** Adds ξᵀA to `out`: for each of a step's terms, a row with its line against every spline of the step. */
  addLinesTo(step: number, out: Float64Array): void {
    const { sums, rowAt } = this;
    const { steps, shapes, termAt } = this.columns;
    const slots = steps[step];
    const length = termAt[slots.length];
    slots.forEach((a, g) => {
      const { line } = shapes[a.feature];
      slots.forEach((b, h) => {
        const at = g * length + termAt[h];
        if (a.column >= b.column) {
          for (let i = 0; i < a.size; i++) addScaled(out, at, line[i], sums, rowAt[a.column + i] + b.column, b.size);
        } else {
          for (let j = 0; j < b.size; j++) out[at + j] += dot(line, 0, sums, rowAt[b.column + j] + a.column, a.size);
        }
      });
    });
  }
}
