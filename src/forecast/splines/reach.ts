// How far ahead a lone series' spline model forecasts. Its own lags seldom add to the seasons beyond a few steps, and
// each further step costs a fit. So it starts near, and goes further only while it has weight at its furthest step.

/** The steps that it starts with, and the factor by which they grow or shrink. */
const [NEAREST, FACTOR] = [2, 4];
/** It goes further with more than the first weight, and comes back with less than the second. */
const [GAINING, LOSING] = [0.6, 0.3];
/** Rows from one review to the next. They double each time that it comes back. */
const REVIEW_ROWS = 150;

export class Reach {
  steps = NEAREST;
  /** Rows since the last review, and from that to the next. */
  rows = 0;
  wait = REVIEW_ROWS;

  /** Takes a row. `weightAt` gives the model's recent weight at a step. */
  follow(horizon: number, weightAt: (step: number) => number): void {
    if (horizon <= NEAREST || ++this.rows < this.wait) return;
    this.rows = 0;
    const steps = Math.min(this.steps, horizon);
    const nearer = NEAREST * FACTOR ** Math.max(0, Math.ceil(Math.log2(steps / NEAREST) / Math.log2(FACTOR)) - 1);
    if (weightAt(steps) > GAINING) this.steps = steps < horizon ? FACTOR * steps : this.steps;
    else if (steps > nearer && weightAt(Math.min(steps, 1.5 * nearer)) < LOSING)
      [this.steps, this.wait] = [nearer, 2 * this.wait];
  }
}
