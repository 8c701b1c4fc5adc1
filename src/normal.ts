// The standard normal distribution.

/** The share of it below `z`, to within 1e-7 (Abramowitz and Stegun, 26.2.17). */
export function normalShare(z: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const sum = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return z > 0 ? 1 - tail : tail;
}

/** The `z` with this share below it, by bisection. */
export function normalScore(share: number): number {
  if (share >= 0.5) return share === 0.5 ? 0 : -normalScore(1 - share);
  let z = -4;
  for (let stride = 2; stride > 1e-9; stride /= 2) z += normalShare(z) < share ? stride : -stride;
  return z;
}

/** The share of it that each of some evenly spaced scores stands for. */
export function normalMasses(scores: readonly number[]): number[] {
  const heights = scores.map((score) => Math.exp((-score * score) / 2));
  const total = heights.reduce((a, b) => a + b);
  return heights.map((height) => height / total);
}
