// A batch group lasso by block coordinate descent: each sweep passes over all the rows so far.
import { type Example, SPLINES, WARMUP } from './spline-rows.js';

const MOST_SWEEPS = 1000;
const MOST_BLOCK_STEPS = 200;
/** λ is this over √t: near what the tuned models settle on in experiment 1. */
const LAMBDA = 0.15;

function dot(a: ArrayLike<number>, b: ArrayLike<number>, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

/** Minimises ½ mean (y − μ − zβ)² + λ Σ‖β_g‖. In its favour, a fit starts from the last, and each group's moments are kept. */
export class BatchGroupLasso {
  readonly beta: Float64Array;
  count = 0;
  private yMean = 0;
  private readonly zMean: Float64Array;
  private readonly columns: Float64Array[];
  private readonly y: Float64Array;
  /** For each column, its centred sums of products with the columns of its group. */
  private readonly products: Float64Array[];

  constructor(size: number, capacity: number) {
    this.beta = new Float64Array(size);
    this.zMean = new Float64Array(size);
    this.columns = Array.from({ length: size }, () => new Float64Array(capacity));
    this.y = new Float64Array(capacity);
    this.products = Array.from({ length: size }, () => new Float64Array(SPLINES));
  }

  predict(z: number[]): number {
    return z.reduce((sum, value, j) => sum + (value - this.zMean[j]) * this.beta[j], this.yMean);
  }

  add({ z, y }: Example): void {
    const n = ++this.count;
    const centred = z.map((value, j) => value - this.zMean[j]);
    this.y[n - 1] = y;
    this.yMean += (y - this.yMean) / n;
    z.forEach((value, j) => {
      this.columns[j][n - 1] = value;
      this.zMean[j] += centred[j] / n;
      const first = j - (j % SPLINES);
      for (let k = 0; k < SPLINES; k++) this.products[j][k] += (1 - 1 / n) * centred[j] * centred[first + k];
    });
  }

  /** Sweeps until no coefficient moves by `tolerance`. */
  fit(lambda: number, tolerance = 1e-4): void {
    const residuals = this.y.slice(0, this.count).map((y) => y - this.yMean);
    this.beta.forEach((value, j) => this.subtract(residuals, j, value));
    for (let sweep = 0, moved = Infinity; moved >= tolerance && sweep < MOST_SWEEPS; sweep++) {
      moved = 0;
      for (let first = 0; first < this.beta.length; first += SPLINES) {
        this.solveGroup(residuals, first, lambda, tolerance).forEach((value, k) => {
          const change = value - this.beta[first + k];
          this.subtract(residuals, first + k, change);
          this.beta[first + k] = value;
          moved = Math.max(moved, Math.abs(change));
        });
      }
    }
  }

  private subtract(residuals: Float64Array, j: number, times: number): void {
    if (times === 0) return;
    const [column, centre] = [this.columns[j], this.zMean[j]];
    for (let t = 0; t < residuals.length; t++) residuals[t] -= times * (column[t] - centre);
  }

  /** One group's coefficients with the others held, by proximal gradient steps. */
  private solveGroup(residuals: Float64Array, first: number, lambda: number, tolerance: number): Float64Array {
    const gram = this.products.slice(first, first + SPLINES);
    const group = this.beta.slice(first, first + SPLINES);
    const pull = group.map(
      (_, k) => dot(this.columns[first + k], residuals, this.count) + dot(gram[k], group, SPLINES),
    );
    const trace = gram.reduce((sum, row, k) => sum + row[k], 0);
    const r = new Float64Array(SPLINES);
    for (let step = 0, moved = Infinity; moved >= tolerance / 10 && step < MOST_BLOCK_STEPS; step++) {
      for (let k = 0; k < SPLINES; k++) r[k] = group[k] + (pull[k] - dot(gram[k], group, SPLINES)) / trace;
      const shrink = Math.max(0, 1 - (lambda * this.count) / trace / Math.sqrt(dot(r, r, SPLINES)));
      moved = 0;
      for (let k = 0; k < SPLINES; k++) {
        moved = Math.max(moved, Math.abs(shrink * r[k] - group[k]));
        group[k] = shrink * r[k];
      }
    }
    return group;
  }
}

/** Returns a function that predicts an example, adds it, and fits again on all examples. */
export function refittedAtEveryRow(size: number, capacity: number): (example: Example) => number {
  const lasso = new BatchGroupLasso(size, capacity);
  return (example) => {
    const predicted = lasso.predict(example.z);
    lasso.add(example);
    if (lasso.count >= WARMUP) lasso.fit(LAMBDA / Math.sqrt(lasso.count));
    return predicted;
  };
}
