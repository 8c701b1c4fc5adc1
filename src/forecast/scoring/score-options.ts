import { LIMITS } from '../../limits.js';
import { normalScore } from '../../normal.js';
import { type OptionReader, requireWithin } from '../../options.js';

export interface ScoreOptions {
  /** The share of values that the interval is to cover. Default 0.9. */
  level?: number;
  /** The `score` above which a row is an anomaly. Default 4.5. */
  anomalyThreshold?: number;
  /** Percentiles to give for each step, in this order, such as `[10, 50, 90]`. */
  percentiles?: readonly number[];
  /** No forecast, bound or percentile is lower. In `slants`, a series that has never been negative has a `min` of 0. */
  min?: number;
  /** No forecast, bound or percentile is higher. */
  max?: number;
}

export const SCORE_OPTIONS = ['level', 'anomalyThreshold', 'percentiles', 'min', 'max'] as const;

export interface ScoreSettings extends Required<Pick<ScoreOptions, 'level' | 'anomalyThreshold' | 'max'>> {
  percentiles: readonly number[] | null;
  /** Null if it was not given. */
  min: number | null;
}

/** An interval's level and any percentiles, with the normal score of its upper end and of each of them. */
export interface Coverage extends Pick<ScoreSettings, 'level' | 'percentiles'> {
  score: number;
  scores: readonly number[] | null;
}

export function coverageOf({ level, percentiles }: Pick<ScoreSettings, 'level' | 'percentiles'>): Coverage {
  const scores = percentiles?.map((percentile) => normalScore(percentile / 100)) ?? null;
  return { level, percentiles, score: normalScore((1 + level) / 2), scores };
}

export function scoreSettings(reader: OptionReader<ScoreOptions>): ScoreSettings {
  const isPercentile = (value: unknown): boolean => typeof value === 'number' && value > 0 && value < 100;
  const percentiles = reader.checked(
    'percentiles',
    'a non-empty list of numbers between 0 and 100, such as [10, 50, 90]',
    // A list such as [0.1, 0.5, 0.9] was surely meant as shares.
    (list) => Array.isArray(list) && list.every(isPercentile) && list.some((percentile) => percentile >= 1),
  );
  requireWithin(
    reader.operator,
    'the number of percentiles',
    percentiles?.length ?? 0,
    LIMITS.percentiles,
    'ask for fewer',
  );
  const min = reader.number('min', 'a finite number', () => true) ?? null;
  const rule = min === null ? 'a finite number' : `a finite number above min (${min})`;
  return {
    level: reader.number('level', 'a number between 0 and 1', (level) => level > 0 && level < 1) ?? 0.9,
    anomalyThreshold: reader.number('anomalyThreshold', 'a finite number above 0', (score) => score > 0) ?? 4.5,
    percentiles: percentiles ? [...percentiles] : null,
    min,
    max: reader.number('max', rule, (max) => max > (min ?? -Infinity)) ?? Infinity,
  };
}
