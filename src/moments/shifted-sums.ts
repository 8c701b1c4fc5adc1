import type { Columns, Slot } from '../basis/columns.js';
import { Frames, type SavedFrames } from '../basis/frames.js';
import { addScaled, dot, scale } from '../numbers.js';
import type { PlainSums } from './plain-sums.js';

/** A place where a run of learned rows begins or ends, with the rows that lead up to it. */
interface Edge {
  frames: Frames;
  at: number;
  weight: number;
}

export interface SavedShifted {
  base: Float64Array;
  edges: { frames: SavedFrames; weight: number }[];
  open: { frames: SavedFrames; weight: number } | null;
}

/** Rolling a block back multiplies its rounding error by forgetting^-lag, which may be this large. */
const LARGEST_GAIN = 1e4;
/** An edge this light, beside the total weight, is below the rounding error. */
const NEGLIGIBLE = 1e-22;

/**
 * Σ w zᵀz, kept by lag difference. The block for lags (l + 1, m + 1) sums the same products as the block for (l, m),
 * one row earlier. Within a run of learned rows the weights grow by g = 1 / forgetting, so
 *
 *     A(l + 1, m + 1) = g A(l, m) + Σ over edges t of (w[t + 1] - g w[t]) b(t - l) b(t - m)ᵀ
 *
 * and only the blocks A(0, k) are updated for each row. A row costs series² × lags.
 */
export class ShiftedSums {
  /** A(0, k): a row for each spline of the current frame, over the splines of the frames up to it, oldest first. */
  private base: Float64Array;
  private edges: Edge[] = [];
  /** The end of the current run, which moves with each row. */
  private open: Edge | null = null;
  private readonly stride: number;

  constructor(
    private readonly columns: Columns,
    private readonly gain: number,
  ) {
    this.stride = (columns.spread + 1) * columns.width;
    this.base = new Float64Array(columns.width * this.stride);
  }

  /** Whether this form is accurate, and cheaper than the plain sums. It isn't for a few scattered lags. */
  static suits({ slots, spread, depth, width, count, steps, termAt }: Columns, gain: number): boolean {
    const plain = steps.length > 1 ? count * termAt[termAt.length - 1] : count * count;
    return slots.length > 0 && gain ** depth <= LARGEST_GAIN && 2 * width * width * (spread + 1) < plain;
  }

  get edgeCount(): number {
    return this.edges.length;
  }

  add(frames: Frames, at: number, weight: number): void {
    const { depth } = this.columns;
    if (!this.open) {
      this.edges.push({ frames: frames.tail(at - 1, depth, 0), at: depth - 1, weight });
      this.open = { frames, at, weight };
    }
    this.open.frames = frames;
    this.open.at = at;
    this.open.weight = -this.gain * weight;
    this.addProducts(frames, at, weight);
  }

  /** The hot loop: the current frame's entries, three at a time, against every entry of the window. */
  private addProducts({ starts, index, value, features }: Frames, at: number, weight: number): void {
    const { base, stride } = this;
    const { width, spread } = this.columns;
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

  /** Ends the current run. */
  close(): void {
    const { open } = this;
    if (!open) return;
    const { depth } = this.columns;
    this.edges.push({ frames: open.frames.tail(open.at, depth, 0), at: depth - 1, weight: open.weight });
    this.open = null;
  }

  rescale(factor: number): void {
    scale(this.base, factor);
    for (const edge of this.allEdges()) edge.weight *= factor;
  }

  dropFaded(totalWeight: number): void {
    const faded = (edge: Edge): boolean => Math.abs(edge.weight) < NEGLIGIBLE * totalWeight;
    if (this.edges.length > 0 && faded(this.edges[0])) this.edges = this.edges.filter((edge) => !faded(edge));
  }

  private allEdges(): Edge[] {
    return this.open ? [...this.edges, this.open] : this.edges;
  }

  /** Where A(0, difference) for two features starts in `base`. */
  private corner(near: number, far: number, difference: number): number {
    const { featureAt, width, spread } = this.columns;
    return featureAt[near] * this.stride + (spread - difference) * width + featureAt[far];
  }

  /** Writes the block for two slots to `out`, with a row for each spline of the first. */
  block(a: Slot, b: Slot, out: Float64Array): void {
    const [near, far] = a.lag <= b.lag ? [a, b] : [b, a];
    const [nearStride, farStride] = near === a ? [b.size, 1] : [1, b.size];
    const corner = this.corner(near.feature, far.feature, far.lag - near.lag);
    const factor = this.gain ** near.lag;
    const { base, stride } = this;
    for (let i = 0; i < near.size; i++) {
      for (let j = 0; j < far.size; j++) out[i * nearStride + j * farStride] = factor * base[corner + i * stride + j];
    }
    for (const edge of this.allEdges()) {
      let weight = edge.weight;
      for (let back = 1; back <= near.lag; back++, weight *= this.gain) {
        this.addEdgeProduct(edge, near, far, back, weight, out, nearStride, farStride);
      }
    }
  }

  /** Adds the product of two slots' cells at an edge, both `back` lags nearer. */
  private addEdgeProduct(
    { frames, at }: Edge,
    near: Slot,
    far: Slot,
    back: number,
    weight: number,
    out: Float64Array,
    nearStride: number,
    farStride: number,
  ): void {
    const { starts, index, value, features } = frames;
    const { width, featureAt } = this.columns;
    const nearFrame = at - near.lag + back;
    const farFrame = at - far.lag + back;
    const nearCell = nearFrame * features + near.feature;
    const farCell = farFrame * features + far.feature;
    const nearShift = nearFrame * width + featureAt[near.feature];
    const farShift = farFrame * width + featureAt[far.feature];
    for (let i = starts[nearCell]; i < starts[nearCell + 1]; i++) {
      const row = (index[i] - nearShift) * nearStride;
      const factor = weight * value[i];
      for (let j = starts[farCell]; j < starts[farCell + 1]; j++)
        out[row + (index[j] - farShift) * farStride] += factor * value[j];
    }
  }

  /** Moves everything into plain sums, and starts afresh with no edges. The current run must be closed. */
  settleInto(plain: PlainSums): void {
    const { slots, spread, shapes } = this.columns;
    const byCell = new Map(slots.map((slot) => [slot.lag * shapes.length + slot.feature, slot]));
    const later = (slot: Slot): Slot | undefined => byCell.get((slot.lag + 1) * shapes.length + slot.feature);
    const hasEarlier = (slot: Slot): boolean => byCell.has((slot.lag - 1) * shapes.length + slot.feature);
    const block = new Float64Array(Math.max(...shapes.map((shape) => shape.size)) ** 2);
    slots.forEach((first, start) => {
      for (let other = start; other < slots.length && slots[other].lag - first.lag <= spread; other++) {
        if (hasEarlier(first) && hasEarlier(slots[other])) continue;
        this.block(first, slots[other], block);
        plain.absorb(first, slots[other], block);
        for (let a = later(first), b = later(slots[other]); a && b; a = later(a), b = later(b)) {
          scale(block, this.gain);
          for (const edge of this.edges) this.addEdgeProduct(edge, a, b, 1, edge.weight, block, b.size, 1);
          plain.absorb(a, b, block);
        }
      }
    });
    this.base.fill(0);
    this.edges = [];
  }

  /** Writes ξᵀA to `out`: for each of a step's terms, a row with its line against every spline of the step. */
  lines(step: number, out: Float64Array): void {
    const { steps, termAt, layout } = this.columns;
    const slots = steps[step];
    const length = termAt[slots.length];
    const edges = this.allEdges();
    const follows = (term: number): boolean =>
      term > 0 && slots[term - 1].feature === slots[term].feature && slots[term - 1].lag === slots[term].lag - 1;
    for (let g = 0; g < layout.terms.length; g++) {
      const rolls = follows(g);
      for (let h = 0; h < slots.length; h++) {
        const at = g * length + termAt[h];
        const { size } = slots[h];
        if (rolls && follows(h)) {
          for (let j = 0; j < size; j++) out[at + j] = this.gain * out[at + j - length - size];
        } else this.startLine(slots[g], slots[h], edges, out, at);
      }
      for (const edge of edges) this.addEdgeLines(edge, slots[g], slots, out, g * length);
    }
  }

  /** One term's line against another's splines, from `base`, with all but the last step of the edges. */
  private startLine(a: Slot, b: Slot, edges: Edge[], out: Float64Array, at: number): void {
    const { base, stride, gain } = this;
    const { line } = this.columns.shapes[a.feature];
    const nearest = Math.min(a.lag, b.lag);
    const factor = nearest === 1 ? gain : gain ** nearest;
    if (a.lag <= b.lag) {
      const corner = this.corner(a.feature, b.feature, b.lag - a.lag);
      for (let j = 0; j < b.size; j++) out[at + j] = 0;
      for (let i = 0; i < a.size; i++) addScaled(out, at, factor * line[i], base, corner + i * stride, b.size);
    } else {
      const corner = this.corner(b.feature, a.feature, a.lag - b.lag);
      for (let j = 0; j < b.size; j++) out[at + j] = factor * dot(line, 0, base, corner + j * stride, a.size);
    }
    for (let back = 2, growth = gain; back <= nearest; back++, growth *= gain) {
      for (const edge of edges) {
        const { frames } = edge;
        const weight = growth * edge.weight * frames.line[(edge.at - a.lag + back) * frames.features + a.feature];
        frames.addCellTo(edge.at - b.lag + back, b.feature, weight, out, at);
      }
    }
  }

  /** The last step of one edge, for a whole row of `lines`. */
  private addEdgeLines({ frames, at, weight }: Edge, a: Slot, slots: Slot[], out: Float64Array, row: number): void {
    if (a.lag === 0) return;
    const { termAt } = this.columns;
    const factor = weight * frames.line[(at - a.lag + 1) * frames.features + a.feature];
    for (let h = 0; h < slots.length; h++) {
      const { feature, lag } = slots[h];
      if (lag > 0) frames.addCellTo(at - lag + 1, feature, factor, out, row + termAt[h]);
    }
  }

  save(): SavedShifted {
    const saveEdge = ({ frames, at, weight }: Edge): SavedShifted['edges'][0] => ({
      frames: frames.save(at, this.columns.depth),
      weight,
    });
    return { base: this.base, edges: this.edges.map(saveEdge), open: this.open && saveEdge(this.open) };
  }

  restore({ base, edges, open }: SavedShifted): void {
    const { columns } = this;
    const restoreEdge = ({ frames, weight }: SavedShifted['edges'][0]): Edge => ({
      frames: Frames.restore(columns, frames),
      at: columns.depth - 1,
      weight,
    });
    this.base = base;
    this.edges = edges.map(restoreEdge);
    this.open = open && restoreEdge(open);
  }
}
