import type { Slot } from '../basis/columns.js';
import type { Design } from '../basis/design.js';
import type { Shape } from '../basis/shape.js';
import type { Moments } from '../moments/moments.js';
import { dot } from '../numbers.js';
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

/** The terms' straight lines against the splines and against each other. */
export interface LineMoments {
  /** ξᵀA: a row for each term. */
  splines: Float64Array;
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
  private readonly share: number;
  private readonly blocks = new Map<number, Float64Array>();
  private readonly factors: (Cholesky | null)[] = [];
  private readonly responses: Response[] = [];
  private lineMoments: LineMoments | undefined;
  private square: Cholesky | undefined;

  constructor(
    private readonly moments: Moments,
    readonly step: number,
  ) {
    releaseScratch();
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
    const { terms, length, termAt, means, lineMeans, share } = this;
    const [splines, gram, spread] = [scratch(terms * length), scratch(terms * terms), scratch(terms)];
    this.moments.lines(this.step, splines);
    for (let g = 0; g < terms; g++) {
      const row = g * length;
      const mean = lineMeans[g];
      for (let i = 0; i < length; i++) splines[row + i] = share * splines[row + i] - mean * means[i];
      for (let h = 0; h <= g; h++) {
        const { line, size } = this.shape(h);
        gram[g * terms + h] = gram[h * terms + g] = dot(line, 0, splines, row + termAt[h], size);
      }
      const variance = gram[g * terms + g];
      spread[g] = variance > CONSTANT * (1 + mean * mean) ? Math.sqrt(variance) : 0;
    }
    return { splines, gram, spread };
  }

  /** A_gh, for g ≤ h: a row for each spline of g. */
  block(g: number, h: number): Float64Array {
    let block = this.blocks.get(g * this.terms + h);
    if (!block) {
      const { slots, termAt, means, share } = this;
      const [rows, columns] = [slots[g].size, slots[h].size];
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
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let j = 0; j < columns; j++) sum += block[j * rows + i] * beta[from + j];
      out[at + i] -= sum;
    }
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
