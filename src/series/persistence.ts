// How much of each offset lasts to a step ahead: for each anchor, a small ridge regression toward a prior, by least
// absolute error.

/** The four bands of the offset, the trend, and the echo of the shorter season. */
export const FEATURES = 6;

// An anchor's state: its coefficients, their prior, and the weighted sums of features times outcomes and features.
const PRIOR = FEATURES;
const SUMS = 2 * FEATURES;
const PRODUCTS = 3 * FEATURES;
export const REGRESSION = PRODUCTS + (FEATURES * (FEATURES + 1)) / 2;

/** Trials remembered. */
const MEMORY = 350;
/** The prior counts as this many trials whose feature is as large as their error. */
const PRIOR_TRIALS = 7;
/** Far trials overlap, and so say less: the prior's count grows with this power of the step. */
const PRIOR_GROWTH = 0.4;
/** Errors under this share of the typical one count as squared ones do. */
const SMALL_ERROR = 0.5;
/** A trial counts as if its error were at least this share of its features, so that none outweighs all others. */
const LEVERAGE = 0.1;
/** A trial that misses by more than this many times the scale counts as one that misses by about that. */
const FAR = 20;

const x = new Float64Array(FEATURES);
const slopes = new Float64Array(FEATURES);

export const stiffnessAt = (step: number): number => PRIOR_TRIALS * step ** PRIOR_GROWTH;

export function startRegression(state: Float64Array, at: number, prior: readonly number[]): void {
  state.set(prior, at);
  state.set(prior, at + PRIOR);
}

/**
 * The regression at `state[at]` learns that the features at `state[from]` were followed by `outcome`.
 * `scale` is the size of recent errors, and all is measured in it.
 */
export function regress(
  state: Float64Array,
  at: number,
  from: number,
  outcome: number,
  scale: number,
  stiffness: number,
): void {
  const y = outcome / scale;
  let error = y;
  let size = 0;
  for (let i = 0; i < FEATURES; i++) {
    x[i] = state[from + i] / scale;
    error -= state[at + i] * x[i];
    size += Math.abs(x[i]);
  }
  if (!(size + Math.abs(y) < 1e9)) return;
  const miss = Math.abs(error) + LEVERAGE * size;
  const weight = 1 / ((miss > SMALL_ERROR ? miss : SMALL_ERROR) * (1 + miss / FAR));
  const keep = 1 - 1 / MEMORY;
  for (let i = 0, cell = at + PRODUCTS; i < FEATURES; i++) {
    const weighted = weight * x[i];
    slopes[i] = state[at + SUMS + i] = keep * state[at + SUMS + i] + weighted * y;
    for (let j = 0; j <= i; j++, cell++) {
      state[cell] = keep * state[cell] + weighted * x[j];
      if (j < i) slopes[j] -= state[cell] * state[at + i];
    }
  }
  // One Gauss-Seidel sweep a trial keeps up, since the bands are nearly uncorrelated.
  for (let i = 0, cell = at + PRODUCTS; i < FEATURES; i++) {
    let slope = slopes[i];
    for (let j = 0; j < i; j++) slope -= state[cell++] * state[at + j];
    state[at + i] = (slope + stiffness * state[at + PRIOR + i]) / (state[cell++] + stiffness);
  }
}
