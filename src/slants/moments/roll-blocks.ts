// Blocks of A from the shifted sums, by the recurrence in shifted-sums.ts.
import type { Columns, Slot } from '../basis/columns.js';
import type { Frames } from '../basis/frames.js';
import { scale } from '../../numbers.js';

/** A place where a run of learned rows begins or ends, with the rows that lead up to it. */
export interface RunEdge {
  frames: Frames;
  at: number;
  weight: number;
}

export interface ShiftedView {
  columns: Columns;
  base: Float64Array;
  stride: number;
  gain: number;
  edges: readonly RunEdge[];
}

/** Where the block A(0, their lags' difference) for two slots starts in `base`. */
export function cornerOf({ columns, stride }: ShiftedView, near: Slot, far: Slot): number {
  const { featureAt, width, spread } = columns;
  return featureAt[near.feature] * stride + (spread - far.lag + near.lag) * width + featureAt[far.feature];
}

/** Adds an edge's products for two slots' block, over the last `steps` steps of the recurrence. */
function addEdge(
  { frames, at, weight }: RunEdge,
  gain: number,
  a: Slot,
  b: Slot,
  steps: number,
  out: Float64Array,
): void {
  const { starts, index, value, features } = frames;
  const { width, featureAt } = frames.columns;
  const { size } = b;
  for (let back = 1, factor = weight; back <= steps; back++, factor *= gain) {
    const aCell = (at - a.lag + back) * features + a.feature;
    const bCell = (at - b.lag + back) * features + b.feature;
    const from = starts[bCell];
    const length = starts[bCell + 1] - from;
    // A cell's entries are consecutive splines.
    const aFirst = index[starts[aCell]] - (at - a.lag + back) * width - featureAt[a.feature];
    let row = aFirst * size + index[from] - (at - b.lag + back) * width - featureAt[b.feature];
    for (let i = starts[aCell], end = starts[aCell + 1]; i < end; i++, row += size) {
      const scaled = factor * value[i];
      for (let j = 0; j < length; j++) out[row + j] += scaled * value[from + j];
    }
  }
}

/** Writes the block for two slots to `out`, with a row for each spline of the first. */
export function rollBlock(view: ShiftedView, a: Slot, b: Slot, out: Float64Array): void {
  const { base, stride, gain, edges } = view;
  const ordered = a.lag <= b.lag;
  const steps = Math.min(a.lag, b.lag);
  const corner = ordered ? cornerOf(view, a, b) : cornerOf(view, b, a);
  const aStride = ordered ? stride : 1;
  const bStride = ordered ? 1 : stride;
  const factor = gain === 1 ? 1 : gain ** steps;
  for (let i = 0, at = 0; i < a.size; i++) {
    for (let j = 0, from = corner + i * aStride; j < b.size; j++, from += bStride) out[at++] = factor * base[from];
  }
  for (const edge of edges) addEdge(edge, gain, a, b, steps, out);
}

/** Visits every block that a step of the horizon can need, once, rolling each on from the one before it. */
export function rollAllBlocks(view: ShiftedView, visit: (a: Slot, b: Slot, block: Float64Array) => void): void {
  const { slots, spread, shapes } = view.columns;
  const byCell = new Map(slots.map((slot) => [slot.lag * shapes.length + slot.feature, slot]));
  const moved = (slot: Slot, by: number): Slot | undefined =>
    byCell.get((slot.lag + by) * shapes.length + slot.feature);
  const block = new Float64Array(Math.max(...shapes.map((shape) => shape.size)) ** 2);
  for (const first of slots) {
    for (const second of slots) {
      if (second.column < first.column || Math.abs(second.lag - first.lag) > spread) continue;
      if (moved(first, -1) && moved(second, -1)) continue;
      rollBlock(view, first, second, block);
      visit(first, second, block);
      for (let a = moved(first, 1), b = moved(second, 1); a && b; a = moved(a, 1), b = moved(b, 1)) {
        if (view.gain !== 1) scale(block, view.gain);
        for (const edge of view.edges) addEdge(edge, view.gain, a, b, 1, block);
        visit(a, b, block);
      }
    }
  }
}
