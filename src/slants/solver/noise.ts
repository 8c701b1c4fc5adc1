import { clamp } from '../../numbers.js';

/** The weight of the latest row in the running prediction error. */
const ERROR_STEP = 0.02;
/** σ² follows the prediction error, between the training error and this multiple of it. */
const MOST_OPTIMISM = 1.7 ** 2;
/** σ² is never taken to be under this share of the target's variance. */
const LEAST_NOISE = 1e-12;
/** A target whose variance is under this share of its range squared is constant but for rounding. */
export const LEAST_VARIANCE = 1e-12;

export interface SavedNoise {
  predictionError: number;
  variance: number;
}

/** σ²: the part of the target that a fit can't explain, in units of the target's range. */
export class Noise implements SavedNoise {
  /** The recent squared error on rows that had not been learned; NaN until there is one. */
  predictionError = NaN;
  /** As of the latest estimate. */
  variance = 0;

  /** `share`: how much the row counts, up to 1. */
  add(squaredError: number, share: number): void {
    const before = Number.isNaN(this.predictionError) ? squaredError : this.predictionError;
    this.predictionError = before + share * ERROR_STEP * (squaredError - before);
  }

  /** Multiplies squared errors by a factor, for new knots. */
  rescale(factor: number): void {
    this.predictionError = Number.isFinite(factor * this.predictionError) ? factor * this.predictionError : NaN;
  }

  /** Estimates σ² again, and gives u₀ = σ/√n: how strong a useless term looks. */
  estimate(trainingError: number, targetVariance: number, sampleSize: number): number {
    const expected = clamp(this.predictionError || 0, trainingError, MOST_OPTIMISM * trainingError);
    const least = LEAST_NOISE * Math.max(targetVariance, LEAST_VARIANCE);
    this.variance = Math.max(Math.min(expected, MOST_OPTIMISM * targetVariance), least);
    return Math.sqrt(this.variance / sampleSize);
  }
}
