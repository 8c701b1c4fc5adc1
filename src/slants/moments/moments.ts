import type { Slot } from '../basis/columns.js';
import type { Design, SavedDesign } from '../basis/design.js';
import type { Expansion } from '../basis/expansion.js';
import type { Frames } from '../basis/frames.js';
import { addTriple, scale } from '../../numbers.js';
import { PlainSums } from './plain-sums.js';
import type { RowWeights } from './row-weights.js';
import { type SavedShifted, ShiftedSums } from './shifted-sums.js';
import { type SavedWeights, type StatsSettings, Weights } from './weights.js';

/** Each edge slows a refit a little. Past this many, the shifted sums are settled into the plain ones. */
const MOST_EDGES = 24;

export interface SavedMoments {
  weights: SavedWeights;
  serial: number;
  sums: {
    design: SavedDesign;
    splines: Float64Array;
    products: Float64Array;
    targets: Float64Array;
    shifted: SavedShifted | null;
    plain: Float64Array | null;
  } | null;
}

/** The third stage: the raw weighted sums behind the paper's A and B. They are centred when a fit is made. */
export class Moments {
  readonly weights: Weights;
  design = undefined as unknown as Design;
  /** The serial of the latest row. */
  serial = 0;
  /** How much the latest row counts: 0 if it wasn't learned, and under 1 if it was lighter than most. */
  share = 0;
  /** Σ w z, by column. */
  splines: Float64Array = new Float64Array(0);
  /** Σ w y z, for each target in turn. */
  products: Float64Array = new Float64Array(0);
  /** Σ w y and Σ w y², for each target in turn. */
  targets: Float64Array = new Float64Array(0);
  /** Σ w zᵀz is the sum of these two. */
  private shifted: ShiftedSums | null = null;
  private plain: PlainSums | null = null;
  /** The latest row, while the sums are not kept. */
  private latest: Expansion | null = null;

  constructor(readonly settings: StatsSettings) {
    this.weights = new Weights(settings);
  }

  /** Takes a row. On knots that are new to it, it starts again from the kept rows. */
  add(expansion: Expansion, own?: RowWeights): void {
    const { design, frames, at, learn, serial } = expansion;
    const weight = learn ? (own?.of(serial) ?? 1) : 0;
    if (design.serial !== this.design?.serial) this.rebuild(expansion, weight > 0, own);
    else {
      if (serial !== this.serial + 1) this.skip();
      this.learn(frames, at, weight);
    }
    this.serial = serial;
    this.latest = this.kept ? null : expansion;
    const { growth, total, squares } = this.weights;
    this.share =
      this.settings.weighted && weight > 0 ? Math.min(1, (weight * growth * total) / squares) : Math.sign(weight);
  }

  private get kept(): boolean {
    return this.shifted !== null || this.plain !== null;
  }

  /** Lets go of the sums, to spare their memory. Rows are then only counted, until a fit needs them gathered again. */
  release(): void {
    if (!this.kept) return;
    this.shifted = this.plain = null;
    this.splines = this.products = this.targets = new Float64Array(0);
  }

  /** Works out sums that were let go of, from the kept rows. */
  gather(): void {
    const { latest, weights } = this;
    if (!latest) return;
    const { turnover } = weights;
    this.rebuild(latest, false);
    weights.turnover = turnover;
    this.latest = null;
  }

  private rebuild(expansion: Expansion, learn: boolean, own?: RowWeights): void {
    const { past, serial } = expansion;
    const replay = expansion.replay();
    const byAge = new Float64Array(Math.max(0, replay.rows));
    let rows = 0;
    for (let back = 0; back < byAge.length; back++) {
      byAge[back] = past.learnable(back) ? (own?.of(serial - back) ?? 1) : 0;
      if (byAge[back] > 0) rows++;
    }
    this.weights.rewind(this.weights.rows + (learn && rows > 0 ? 1 : 0), rows);
    this.reset(expansion.design);
    const { frames } = replay;
    for (let back = byAge.length - 1; back >= 0; back--) this.learn(frames, frames.count - 1 - back, byAge[back]);
    // Later rows carry on from the expander's own frames, whose gaps may be filled otherwise.
    if (!expansion.placing) this.skip();
  }

  private reset(design: Design): void {
    const { columns } = design;
    const { forgetting, stepSize, weighted } = this.settings;
    const { length } = columns.layout.targets;
    this.design = design;
    this.splines = new Float64Array(columns.count);
    this.products = new Float64Array(length * columns.count);
    this.targets = new Float64Array(2 * length);
    const steady = !stepSize && !weighted;
    this.shifted =
      steady && ShiftedSums.suits(columns, 1 / forgetting) ? new ShiftedSums(columns, 1 / forgetting) : null;
    this.plain = this.shifted ? null : new PlainSums(columns);
  }

  private learn(frames: Frames, at: number, own: number): void {
    if (own === 0) return this.skip();
    const weight = this.weights.next(this, own);
    if (!this.kept) return;
    const { layout, count } = frames.columns;
    for (let target = 0; target < layout.targets.length; target++) {
      const y = frames.line[at * frames.features + layout.featureOf(layout.targets[target])];
      this.targets[2 * target] += weight * y;
      this.targets[2 * target + 1] += weight * y * y;
      this.addRow(frames, at, target === 0 ? weight : 0, weight * y, target * count);
    }
    if (this.shifted) {
      this.shifted.add(frames, at, weight);
      this.shifted.dropFaded(this.weights.total);
    } else this.plain?.add(frames, at, weight);
  }

  private addRow(frames: Frames, at: number, weight: number, weightedY: number, productsAt: number): void {
    const { starts, index, value, features } = frames;
    const { stretches, width } = frames.columns;
    const { splines, products } = this;
    for (let s = 0; s < stretches.length; s++) {
      const { nearest, farthest, columns } = stretches[s];
      const origin = (at - farthest) * width;
      const end = starts[(at - nearest + 1) * features];
      const step = frames.inTriples(at - farthest, at - nearest) ? 3 : 1;
      for (let entry = starts[(at - farthest) * features]; entry < end; entry = (entry + step) | 0) {
        const column = columns[(index[entry] - origin) | 0];
        if (column < 0) continue;
        const a = value[entry];
        if (step === 3) {
          const b = value[(entry + 1) | 0];
          const c = value[(entry + 2) | 0];
          addTriple(splines, column, weight, a, b, c);
          addTriple(products, (column + productsAt) | 0, weightedY, a, b, c);
        } else {
          splines[column] += weight * a;
          products[(column + productsAt) | 0] += weightedY * a;
        }
      }
    }
  }

  private skip(): void {
    const { shifted } = this;
    shifted?.close();
    if (shifted && shifted.edgeCount > MOST_EDGES)
      shifted.settleInto((this.plain ??= new PlainSums(this.design.columns)));
  }

  rescale(factor: number): void {
    for (const sums of [this.splines, this.products, this.targets]) scale(sums, factor);
    if (this.plain) scale(this.plain.sums, factor);
    this.shifted?.rescale(factor);
  }

  /** Writes Σ w zᵀz for two slots to `out`, with a row for each spline of the first. */
  block(a: Slot, b: Slot, out: Float64Array): void {
    if (this.shifted) this.shifted.block(a, b, out);
    else out.fill(0);
    this.plain?.addBlockTo(a, b, out);
  }

  /** Writes to `out`, for each of a step's terms, a row with Σ w (its line) z over the step's splines. */
  lines(step: number, out: Float64Array): void {
    if (this.shifted) this.shifted.lines(step, out);
    else out.fill(0);
    this.plain?.addLinesTo(step, out);
  }

  /** Writes to `out` the lower triangle of Σ w (one line) (another), over a step's terms. */
  gram(step: number, out: Float64Array): void {
    if (this.shifted) this.shifted.gram(step, out);
    else out.fill(0);
    this.plain?.addGramTo(step, out);
  }

  save(): SavedMoments {
    const { weights, serial, design, splines, products, targets, shifted, plain } = this;
    if (!design) return { weights, serial, sums: null };
    const squares = { shifted: shifted?.save() ?? null, plain: plain?.sums ?? null };
    return { weights, serial, sums: { design: design.save(), splines, products, targets, ...squares } };
  }

  /** `latest`: the expander's design, which may be newer than theirs. */
  restore({ weights, serial, sums }: SavedMoments, latest: Design | undefined): void {
    Object.assign(this.weights, weights);
    this.serial = serial;
    if (!sums || !latest) return;
    const design = latest.orEarlier(sums.design);
    Object.assign(this, { design, splines: sums.splines, products: sums.products, targets: sums.targets });
    if (sums.plain) this.plain = new PlainSums(design.columns, sums.plain);
    if (!sums.shifted) return;
    this.shifted = new ShiftedSums(design.columns, 1 / this.settings.forgetting);
    this.shifted.restore(sums.shifted);
  }
}
