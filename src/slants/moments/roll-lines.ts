// ξᵀA and ξᵀAξ from the shifted sums: the recurrence of shifted-sums.ts, with blocks reduced to their lines.
import type { Slot } from '../basis/columns.js';
import { dot, stridedDot } from '../../numbers.js';
import { cornerOf, type RunEdge, type ShiftedView } from './roll-blocks.js';

/** An edge's spline row for the last step of the recurrence, as a sparse vector over one step's columns. */
interface EdgeRow {
  edge: RunEdge;
  columns: number[];
  values: number[];
}

function edgeRow(edge: RunEdge, slots: Slot[]): EdgeRow {
  const { starts, index, value, features } = edge.frames;
  const { width, featureAt, termAt } = edge.frames.columns;
  const row: EdgeRow = { edge, columns: [], values: [] };
  for (let h = 0; h < slots.length; h++) {
    const { feature, lag } = slots[h];
    if (lag === 0) continue;
    const cell = (edge.at - lag + 1) * features + feature;
    const shift = termAt[h] - (edge.at - lag + 1) * width - featureAt[feature];
    for (let entry = starts[cell]; entry < starts[cell + 1]; entry++) {
      row.columns.push(index[entry] + shift);
      row.values.push(value[entry]);
    }
  }
  return row;
}

function addEdgeRow({ edge, columns, values }: EdgeRow, a: Slot, out: Float64Array, at: number): void {
  const factor = edge.weight * edge.frames.line[(edge.at - a.lag + 1) * edge.frames.features + a.feature];
  for (let i = 0; i < columns.length; i++) out[(at + columns[i]) | 0] += factor * values[i];
}

/** One term's line against another's splines, from `base`, with all but the last step of the edges. */
function startLine(view: ShiftedView, a: Slot, b: Slot, out: Float64Array, at: number): void {
  const { base, stride, gain, edges } = view;
  const { line } = view.columns.shapes[a.feature];
  const steps = Math.min(a.lag, b.lag);
  const factor = steps === 1 ? gain : gain ** steps;
  if (a.lag <= b.lag) {
    const corner = cornerOf(view, a, b);
    for (let j = 0; j < b.size; j++) out[at + j] = factor * stridedDot(line, 0, base, corner + j, stride, a.size);
  } else {
    const corner = cornerOf(view, b, a);
    for (let j = 0; j < b.size; j++) out[at + j] = factor * dot(line, 0, base, corner + j * stride, a.size);
  }
  for (let back = 2, growth = gain; back <= steps; back++, growth *= gain) {
    for (const { frames, at: end, weight } of edges) {
      const scaled = growth * weight * frames.line[(end - a.lag + back) * frames.features + a.feature];
      frames.addCellTo(end - b.lag + back, b.feature, scaled, out, at);
    }
  }
}

/** Writes `gain` times the entries `behind` places earlier. */
function rollOn(out: Float64Array, from: number, to: number, behind: number, gain: number): void {
  if (gain === 1) out.copyWithin(from, from - behind, to - behind);
  else for (let i = from; i < to; i++) out[i] = gain * out[(i - behind) | 0];
}

/** Writes to `out`, for each of a step's terms, a row with its line against every spline of the step. */
export function rollLines(view: ShiftedView, step: number, out: Float64Array): void {
  const { steps, termAt, follows } = view.columns;
  const slots = steps[step];
  const length = termAt[slots.length];
  const rows = view.edges.map((edge) => edgeRow(edge, slots));
  for (let g = 0; g < slots.length; g++) {
    const at = g * length;
    for (let h = 0; h < slots.length;) {
      const first = h++;
      startLine(view, slots[g], slots[first], out, at + termAt[first]);
      while (follows[g] && h < slots.length && follows[h]) h++;
      if (h > first + 1) rollOn(out, at + termAt[first + 1], at + termAt[h], length + slots[first].size, view.gain);
    }
    if (slots[g].lag > 0) for (const row of rows) addEdgeRow(row, slots[g], out, at);
  }
}

/** Two terms' lines against each other, from `base`, with all but the last step of the edges. */
function startGram(view: ShiftedView, near: Slot, far: Slot): number {
  const { base, stride, gain, edges, columns } = view;
  const corner = cornerOf(view, near, far);
  const nearLine = columns.shapes[near.feature].line;
  const farLine = columns.shapes[far.feature].line;
  let sum = 0;
  for (let i = 0; i < near.size; i++) sum += nearLine[i] * dot(farLine, 0, base, corner + i * stride, far.size);
  for (let back = near.lag; back > 1; back--) {
    sum *= gain;
    for (const { frames, at, weight } of edges) {
      const { line, features } = frames;
      sum +=
        weight *
        line[(at - near.lag + back) * features + near.feature] *
        line[(at - far.lag + back) * features + far.feature];
    }
  }
  return near.lag > 0 ? gain * sum : sum;
}

/** Writes to `out` the lower triangle of a step's lines against each other. */
export function rollGram(view: ShiftedView, step: number, out: Float64Array): void {
  const { steps, follows } = view.columns;
  const slots = steps[step];
  const { length } = slots;
  const edgeLines = view.edges.map(({ frames: { line, features }, at }) =>
    slots.map(({ feature, lag }) => (lag > 0 ? line[(at - lag + 1) * features + feature] : 0)),
  );
  for (let g = 0; g < length; g++) {
    const a = slots[g];
    const at = g * length;
    for (let h = 0; h <= g; h++) {
      if (follows[g] && follows[h]) out[at + h] = view.gain * out[at + h - length - 1];
      else out[at + h] = a.lag <= slots[h].lag ? startGram(view, a, slots[h]) : startGram(view, slots[h], a);
    }
    for (let e = 0; e < edgeLines.length; e++) {
      const lines = edgeLines[e];
      const factor = view.edges[e].weight * lines[g];
      for (let h = 0; h <= g; h++) out[at + h] += factor * lines[h];
    }
  }
}
