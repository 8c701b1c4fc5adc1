// The hot loops of the shifted sums. Both add the current frame's entries times every entry of the window to `base`.
import type { Frames } from '../basis/frames.js';
import { addTriple } from '../../numbers.js';

/** For cells of any length: three of the current frame's entries at a time. */
function addEntries(base: Float64Array, stride: number, frames: Frames, at: number, weight: number): void {
  const { starts, index, value, features } = frames;
  const { width, spread } = frames.columns;
  const from = starts[(at - spread) * features];
  const end = starts[(at + 1) * features];
  const shift = at * width;
  const origin = (at - spread) * width;
  let i = starts[at * features];
  for (; i + 2 < end; i += 3) {
    const row0 = (index[i] - shift) * stride - origin;
    const row1 = (index[i + 1] - shift) * stride - origin;
    const row2 = (index[i + 2] - shift) * stride - origin;
    const factor0 = weight * value[i];
    const factor1 = weight * value[i + 1];
    const factor2 = weight * value[i + 2];
    for (let j = from; j < end; j++) {
      const column = index[j];
      const other = value[j];
      base[(row0 + column) | 0] += factor0 * other;
      base[(row1 + column) | 0] += factor1 * other;
      base[(row2 + column) | 0] += factor2 * other;
    }
  }
  for (; i < end; i++) {
    const row = (index[i] - shift) * stride - origin;
    const factor = weight * value[i];
    for (let j = from; j < end; j++) base[row + index[j]] += factor * value[j];
  }
}

/** The same bits, faster, where each cell is three consecutive splines: a 3 × 3 tile for each pair of cells. */
function addTiles(base: Float64Array, stride: number, frames: Frames, at: number, weight: number): void {
  const { starts, index, value, features } = frames;
  const { width, spread } = frames.columns;
  const from = starts[(at - spread) * features];
  const end = starts[(at + 1) * features];
  for (let i = starts[at * features]; i < end; i += 3) {
    const row = (index[i] - at * width) * stride - (at - spread) * width;
    const factor0 = weight * value[i];
    const factor1 = weight * value[i + 1];
    const factor2 = weight * value[i + 2];
    for (let j = from; j < end; j = (j + 3) | 0) {
      const corner = (row + index[j]) | 0;
      const a = value[j];
      const b = value[(j + 1) | 0];
      const c = value[(j + 2) | 0];
      addTriple(base, corner, factor0, a, b, c);
      addTriple(base, (corner + stride) | 0, factor1, a, b, c);
      addTriple(base, (corner + 2 * stride) | 0, factor2, a, b, c);
    }
  }
}

export function addProducts(base: Float64Array, stride: number, frames: Frames, at: number, weight: number): void {
  if (frames.inTriples(at - frames.columns.spread, at)) addTiles(base, stride, frames, at, weight);
  else addEntries(base, stride, frames, at, weight);
}
