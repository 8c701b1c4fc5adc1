import { seededRandom } from '../../src/simulate.js';

/** Seeded draws from the distributions that the made-up series need. */
export class Draw {
  readonly normal: () => number;
  private readonly unit: () => number;

  constructor(seed: number) {
    ({ uniform: this.unit, normal: this.normal } = seededRandom(seed));
  }

  uniform(low = 0, high = 1): number {
    return low + (high - low) * this.unit();
  }

  /** Uniform in its logarithm. */
  scale(low: number, high: number): number {
    return low * (high / low) ** this.unit();
  }

  chance(probability: number): boolean {
    return this.unit() < probability;
  }

  /** A `scale` with some probability, and otherwise 0. */
  maybe(probability: number, low: number, high: number): number {
    return this.chance(probability) ? this.scale(low, high) : 0;
  }

  /** 1 with some probability, and otherwise -1. */
  sign(probability = 0.5): number {
    return this.chance(probability) ? 1 : -1;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.unit() * choices.length)];
  }

  /** Normal when `tails` is 0, and with ever heavier tails above that. */
  heavy(tails: number): number {
    return this.normal() * Math.exp(tails * this.normal() - tails * tails * 0.5);
  }

  /** A factor whose mean is 1. */
  factor(spread: number): number {
    return Math.exp(spread * this.normal() - (spread * spread) / 2);
  }

  poisson(mean: number): number {
    if (mean > 40) return Math.max(0, Math.round(mean + Math.sqrt(mean) * this.normal()));
    let count = 0;
    for (let waited = -Math.log(this.unit()); waited < mean; waited -= Math.log(this.unit())) count++;
    return count;
  }
}
