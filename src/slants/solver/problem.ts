import type { Slot } from '../basis/columns.js';
import type { Design } from '../basis/design.js';
import type { Shape } from '../basis/shape.js';
import type { Moments } from '../moments/moments.js';
import { addScaled, dot, stridedDot } from '../../numbers.js';
import { Cholesky } from './cholesky.js';
import { releaseScratch, scratch } from './scratch.js';

/** ρ: the weight of the roughness penalty, in rows. */
const ROUGHNESS = 0.3;
/** A line whose variance is under this share of its mean square, or of its range's, is constant but for rounding. */
const CONSTANT = 1e-11;

/** One target's centred moments. */
export interface Response {
  mean: number;
  variance: number;
  /** The paper's B, and its product with each term's line. */
  splines: Float64Array;
  lines: Float64Array;
}

/** The terms' straight lines against each other. */
interface LineMoments {
  /** ξᵀAξ. */
  gram: Float64Array;
  /** Each line's standard deviation; 0 for a constant input. */
  spread: Float64Array;
}

/**
 * The centred A and B for one step of the horizon, at one refit. Each part is built when first asked for, and shared
 * by all channels and targets. It lives in scratch memory, so it is good until the next problem is made.
 */
export class Problem {
  private static latest: Problem | undefined;
  readonly design: Design;
  readonly slots: Slot[];
  readonly termAt: number[];
  /** The numbers of terms and of splines. */
  readonly terms: number;
  readonly length: number;
  /** n: the effective sample size. */
  readonly size: number;
  readonly means: Float64Array;
  readonly lineMeans: Float64Array;
  /** Free for a solver to use: two vectors over the terms, two over the splines. */
  readonly work: [Float64Array, Float64Array, Float64Array, Float64Array];
  private readonly serial: number;
  private readonly share: number;
  private readonly blocks = new Map<number, Float64Array>();
  private readonly factors: (Cholesky | null)[] = [];
  private readonly responses: Response[] = [];
  private lineMoments: LineMoments | null = null;
  private rawLines: Float64Array | null = null;
  private square: Cholesky | null = null;

  constructor(
    private readonly moments: Moments,
    readonly step: number,
  ) {
    releaseScratch();
    Problem.latest = this;
    this.serial = moments.serial;
    const { design, weights } = moments;
    this.design = design;
    this.slots = design.columns.steps[step];
    this.termAt = design.columns.termAt;
    this.terms = this.slots.length;
    this.length = this.termAt[this.terms];
    this.size = Math.max(1, weights.size);
    this.share = weights.total > 0 ? 1 / weights.total : 0;
    this.means = this.gather(moments.splines, 0);
    this.lineMeans = this.alongLines(this.means);
    this.work = [scratch(this.terms), scratch(this.terms), scratch(this.length), scratch(this.length)];
  }

  /** The problem of the latest row. Two learners on the same moments share it, if no other has been made between them. */
  static of(moments: Moments, step: number): Problem {
    moments.gather();
    const { latest } = Problem;
    return latest?.moments === moments && latest.step === step && latest.serial === moments.serial
      ? latest
      : new Problem(moments, step);
  }

  shape(term: number): Shape {
    return this.design.columns.shapes[this.slots[term].feature];
  }

  /** An empty factorisation with room for every term. There is one, for one solver at a time. */
  emptyFactor(): Cholesky {
    this.square ??= new Cholesky(scratch(this.terms ** 2), this.terms);
    this.square.size = 0;
    return this.square;
  }

  private gather(sums: Float64Array, at: number): Float64Array {
    const { slots, termAt, share } = this;
    const out = scratch(this.length);
    for (let g = 0; g < slots.length; g++) {
      const { column, size } = slots[g];
      for (let j = 0; j < size; j++) out[termAt[g] + j] = share * sums[at + column + j];
    }
    return out;
  }

  private alongLines(splines: Float64Array): Float64Array {
    const out = scratch(this.terms);
    for (let g = 0; g < this.terms; g++)
      out[g] = dot(this.shape(g).line, 0, splines, this.termAt[g], this.slots[g].size);
    return out;
  }

  response(target: number): Response {
    if (this.responses[target]) return this.responses[target];
    const { moments, share, means } = this;
    const mean = share * moments.targets[2 * target];
    const splines = this.gather(moments.products, target * this.design.columns.count);
    for (let i = 0; i < splines.length; i++) splines[i] -= mean * means[i];
    const variance = Math.max(0, share * moments.targets[2 * target + 1] - mean * mean);
    return (this.responses[target] = { mean, variance, splines, lines: this.alongLines(splines) });
  }

  get lines(): LineMoments {
    return (this.lineMoments ??= this.buildLines());
  }

  private buildLines(): LineMoments {
    const { terms, lineMeans, share } = this;
    const gram = scratch(terms * terms);
    const spread = scratch(terms);
    this.moments.gram(this.step, gram);
    for (let g = 0; g < terms; g++) {
      const mean = lineMeans[g];
      for (let h = 0; h <= g; h++)
        gram[g * terms + h] = gram[h * terms + g] = share * gram[g * terms + h] - mean * lineMeans[h];
      const variance = gram[g * terms + g];
      spread[g] = variance > CONSTANT * (1 + mean * mean) ? Math.sqrt(variance) : 0;
    }
    return { gram, spread };
  }

  /** ξᵀA before centring and scaling, which are cheaper to do to its products: a row for each term. */
  private get lineSums(): Float64Array {
    if (!this.rawLines) this.moments.lines(this.step, (this.rawLines = scratch(this.terms * this.length)));
    return this.rawLines;
  }

  /** Subtracts from `out`, for every term g, ξ_gᵀ A_gh β_h. */
  subtractFromLines(h: number, beta: Float64Array, out: Float64Array): void {
    const { lineSums, length, lineMeans, share } = this;
    const at = this.termAt[h];
    const { size } = this.slots[h];
    const mean = dot(this.means, at, beta, at, size);
    for (let g = 0; g < this.terms; g++)
      out[g] -= share * dot(lineSums, g * length + at, beta, at, size) - lineMeans[g] * mean;
  }

  /** Subtracts from the start of `out` the sum over terms h of A_gh ξ_h times its slope. */
  subtractLines(g: number, slopes: Float64Array, out: Float64Array): void {
    const { lineSums, length, lineMeans, share } = this;
    const at = this.termAt[g];
    const { size } = this.slots[g];
    let mean = 0;
    for (let h = 0; h < this.terms; h++) {
      if (slopes[h] === 0) continue;
      addScaled(out, 0, -share * slopes[h], lineSums, h * length + at, size);
      mean += slopes[h] * lineMeans[h];
    }
    addScaled(out, 0, mean, this.means, at, size);
  }

  /** ξ_gᵀ A_gg β_g: how far a term's curve goes along its own line. */
  alongOwnLine(g: number, beta: Float64Array): number {
    const { line, size } = this.shape(g);
    const block = this.block(g, g);
    let sum = 0;
    for (let i = 0; i < size; i++) sum += line[i] * dot(block, i * size, beta, this.termAt[g], size);
    return sum;
  }

  /** A_gh, for g ≤ h: a row for each spline of g. */
  block(g: number, h: number): Float64Array {
    let block = this.blocks.get(g * this.terms + h);
    if (!block) {
      const { slots, termAt, means, share } = this;
      const rows = slots[g].size;
      const columns = slots[h].size;
      block = scratch(rows * columns);
      this.moments.block(slots[g], slots[h], block);
      for (let i = 0; i < rows; i++) {
        const mean = means[termAt[g] + i];
        for (let j = 0; j < columns; j++)
          block[i * columns + j] = share * block[i * columns + j] - mean * means[termAt[h] + j];
      }
      this.blocks.set(g * this.terms + h, block);
    }
    return block;
  }

  /** Subtracts A_gh β_h from `out` at `at`, where `beta` holds all terms' coefficients. */
  subtractProduct(g: number, h: number, beta: Float64Array, out: Float64Array, at: number): void {
    const rows = this.slots[g].size;
    const columns = this.slots[h].size;
    const from = this.termAt[h];
    if (g <= h) {
      const block = this.block(g, h);
      for (let i = 0; i < rows; i++) out[at + i] -= dot(block, i * columns, beta, from, columns);
      return;
    }
    const block = this.block(h, g);
    for (let i = 0; i < rows; i++) out[at + i] -= stridedDot(beta, from, block, i, rows, columns);
  }

  /** β_gᵀ A_gh β_h, for g ≤ h. */
  product(g: number, h: number, beta: Float64Array): number {
    const block = this.block(g, h);
    const columns = this.slots[h].size;
    let sum = 0;
    for (let i = 0; i < this.slots[g].size; i++)
      sum += beta[this.termAt[g] + i] * dot(block, i * columns, beta, this.termAt[h], columns);
    return sum;
  }

  /** M = A_gg + (ρ/n) Ω + 11ᵀ, factorised; null if it is singular. The last part pins the constant, which A leaves free. */
  smoother(g: number): Cholesky | null {
    if (this.factors[g] !== undefined) return this.factors[g];
    const { size, roughness } = this.shape(g);
    const block = this.block(g, g);
    const factor = new Cholesky(scratch(size * size), size);
    const weight = ROUGHNESS / this.size;
    for (let i = 0; i < size; i++) {
      for (let at = i * size; at <= i * size + i; at++) factor.lower[at] = block[at] + weight * roughness[at] + 1;
      factor.lower[i * size + i] += CONSTANT;
      if (!factor.append()) return (this.factors[g] = null);
    }
    return (this.factors[g] = factor);
  }
}
