// The paper's algorithm as printed, on dense ml-matrix: a rank-one update and 3 × 5 EM steps a row.
import { Matrix } from 'ml-matrix';
import { type Example, SPLINES, WARMUP } from './spline-rows.js';

const EM_STEPS = 5;
/** δ, and the rows between moves of λ and τ. */
const SPREAD = 1.6;
const WINDOW = 50;
/** λ starts at this over √t. */
const FIRST_LAMBDA = 0.1;

/** The centred moments A and B, with step size γ = 1/t. */
export class DenseMoments {
  readonly a: Matrix;
  readonly b: Matrix;
  readonly zMean: Matrix;
  yMean = 0;
  count = 0;

  constructor(size: number) {
    this.a = Matrix.zeros(size, size);
    this.b = Matrix.zeros(size, 1);
    this.zMean = Matrix.zeros(size, 1);
  }

  centred(z: number[]): Matrix {
    return Matrix.columnVector(z).sub(this.zMean);
  }

  learn(centred: Matrix, y: number): void {
    const gamma = 1 / ++this.count;
    const step = Matrix.mul(centred, gamma);
    this.a.add(step.mmul(centred.transpose())).mul(1 - gamma);
    this.b.add(Matrix.mul(step, y - this.yMean)).mul(1 - gamma);
    this.zMean.add(step);
    this.yMean += gamma * (y - this.yMean);
  }
}

/** r = β + τ²(B − Aβ), then β_g = (1 − λτ²/‖r_g‖)₊ r_g. */
export function emStep({ a, b }: DenseMoments, beta: Matrix, lambda: number, tau2: number): Matrix {
  const r = Matrix.sub(b, a.mmul(beta)).mul(tau2).add(beta);
  for (let first = 0; first < r.rows; first += SPLINES) {
    let squares = 0;
    for (let i = first; i < first + SPLINES; i++) squares += r.get(i, 0) ** 2;
    const shrink = Math.max(0, 1 - (lambda * tau2) / Math.sqrt(squares));
    for (let i = first; i < first + SPLINES; i++) r.set(i, 0, shrink * r.get(i, 0));
  }
  return r;
}

/** Returns a function that predicts an example and then learns it. */
export function literal(size: number): (example: Example) => number {
  const moments = new DenseMoments(size);
  const channelsAround = (scale: number, beta: Matrix) =>
    [scale / SPREAD, scale, scale * SPREAD].map((scale) => ({ scale, beta, loss: 0 }));
  let channels = channelsAround(FIRST_LAMBDA, Matrix.zeros(size, 1));
  let tau2 = 0;

  return ({ z, y }) => {
    const centred = moments.centred(z);
    const predictions = channels.map(({ beta }) => moments.yMean + beta.dot(centred));
    channels.forEach((channel, i) => (channel.loss += (y - predictions[i]) ** 2));
    moments.learn(centred, y);
    if (moments.count < WARMUP) return predictions[1];

    if ((moments.count - WARMUP) % WINDOW === 0) {
      const best = channels.reduce((a, b) => (b.loss < a.loss ? b : a), channels[1]);
      channels = channelsAround(best.scale, best.beta);
      // The norm bounds A's largest eigenvalue, so EM can't diverge.
      tau2 = 1 / moments.a.norm('frobenius');
    }
    for (const channel of channels) {
      const lambda = channel.scale / Math.sqrt(moments.count);
      for (let step = 0; step < EM_STEPS; step++) channel.beta = emStep(moments, channel.beta, lambda, tau2);
    }
    return predictions[1];
  };
}
