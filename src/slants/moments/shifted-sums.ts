import type { Columns, Slot } from '../basis/columns.js';
import { Frames, type SavedFrames } from '../basis/frames.js';
import { scale } from '../../numbers.js';
import { addProducts } from './add-products.js';
import type { PlainSums } from './plain-sums.js';
import { type RunEdge, rollAllBlocks, rollBlock, type ShiftedView } from './roll-blocks.js';
import { rollGram, rollLines } from './roll-lines.js';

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
  private edges: RunEdge[] = [];
  /** The end of the current run, which moves with each row. */
  private open: RunEdge | null = null;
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
    addProducts(this.base, this.stride, frames, at, weight);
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
    const { edges } = this;
    while (edges.length > 0 && Math.abs(edges[0].weight) < NEGLIGIBLE * totalWeight) edges.shift();
  }

  private allEdges(): RunEdge[] {
    return this.open ? [...this.edges, this.open] : this.edges;
  }

  private get view(): ShiftedView {
    const { columns, base, stride, gain } = this;
    return { columns, base, stride, gain, edges: this.allEdges() };
  }

  /** Writes the block for two slots to `out`, with a row for each spline of the first. */
  block(a: Slot, b: Slot, out: Float64Array): void {
    rollBlock(this.view, a, b, out);
  }

  /** Writes ξᵀA to `out`: for each of a step's terms, a row with its line against every spline of the step. */
  lines(step: number, out: Float64Array): void {
    rollLines(this.view, step, out);
  }

  /** Writes the lower triangle of ξᵀAξ for a step's terms to `out`. */
  gram(step: number, out: Float64Array): void {
    rollGram(this.view, step, out);
  }

  /** Moves everything into plain sums, and starts afresh with no edges. The current run must be closed. */
  settleInto(plain: PlainSums): void {
    rollAllBlocks(this.view, (a, b, block) => plain.absorb(a, b, block));
    this.base.fill(0);
    this.edges = [];
  }

  save(): SavedShifted {
    const saveEdge = ({ frames, at, weight }: RunEdge): SavedShifted['edges'][0] => ({
      frames: frames.save(at, this.columns.depth),
      weight,
    });
    return { base: this.base, edges: this.edges.map(saveEdge), open: this.open && saveEdge(this.open) };
  }

  restore({ base, edges, open }: SavedShifted): void {
    const { columns } = this;
    const restoreEdge = ({ frames, weight }: SavedShifted['edges'][0]): RunEdge => ({
      frames: Frames.restore(columns, frames),
      at: columns.depth - 1,
      weight,
    });
    this.base = base;
    this.edges = edges.map(restoreEdge);
    this.open = open && restoreEdge(open);
  }
}
