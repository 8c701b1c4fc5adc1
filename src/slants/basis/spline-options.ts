import { show, SlantsError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Range } from '../../numbers.js';
import { isTable, type OptionReader } from '../../options.js';
import type { SeriesName } from '../../feed/rows/names.js';

export interface SplineOptions<T = unknown> {
  /** B-splines for each term: the paper's v. `splines: 1, degree: 1` is the plain linear term. Default 10. */
  splines?: number;
  /** 1, 2 or 3. Default 2. */
  degree?: number;
  /** Rows that are held before the knots are first placed. Default 40. */
  warmup?: number;
  /** The quantiles of the past between which the knots are evenly spaced. Default [0.01, 0.99]. */
  quantiles?: readonly [number, number];
  /** Whether the knots follow the data. Default `'adaptive'`. */
  knots?: 'adaptive' | 'fixed';
  /** The knots' ends, by series. Given for every input, there is no warm-up and the knots stay. */
  range?: { readonly [Name in SeriesName<T>]?: readonly [number, number] };
  /** Whether wild values are kept out of the fit. On, unless `range` is given. */
  guard?: boolean;
  /** Rows kept, from which new knots are placed and the moments rebuilt. Default 2,000. */
  history?: number;
}

export const SPLINE_OPTIONS = [
  'splines',
  'degree',
  'warmup',
  'quantiles',
  'knots',
  'range',
  'guard',
  'history',
] as const;

export interface SplineSettings extends Required<Omit<SplineOptions, 'range'>> {
  range: [string, Range][];
}

const isRising = (pair: unknown): pair is Range =>
  Array.isArray(pair) && pair.length === 2 && pair.every(Number.isFinite) && pair[0] < pair[1];

export function splineSettings(
  reader: OptionReader<SplineOptions>,
  defaults: Pick<SplineOptions, 'knots' | 'guard'> = {},
): SplineSettings {
  const splines = reader.whole('splines', 1, LIMITS.splines) ?? 10;
  const degree = reader.oneOf('degree', [1, 2, 3]) ?? (splines === 1 ? 1 : 2);
  if (splines <= degree && degree > 1)
    reader.refuse('splines', `more than the degree (${degree}), or 1 with degree 1`, splines);

  const given = reader.checked('range', 'an object with a [low, high] for each series', isTable) ?? {};
  const range = Object.keys(given)
    .sort()
    .map((name): [string, Range] => {
      const pair = given[name];
      return isRising(pair) ? [name, [...pair]] : reader.refuse(`range.${name}`, 'two rising finite numbers', pair);
    });

  const isShares = (pair: unknown): boolean => isRising(pair) && pair[0] >= 0 && pair[1] <= 1;
  const warmup = reader.whole('warmup', 2, LIMITS.history) ?? 40;
  return {
    splines,
    degree,
    warmup,
    quantiles: [...(reader.checked('quantiles', 'two rising numbers from 0 to 1', isShares) ?? [0.01, 0.99])],
    knots: reader.oneOf('knots', ['adaptive', 'fixed']) ?? defaults.knots ?? 'adaptive',
    range,
    guard: reader.oneOf('guard', [true, false]) ?? defaults.guard ?? range.length === 0,
    history: reader.whole('history', warmup, LIMITS.history) ?? Math.max(2000, warmup),
  };
}

/** Refuses a `range` for a series that the model doesn't have. */
export function requireKnownRanges(operator: string, { range }: SplineSettings, series: readonly string[]): void {
  const stray = range.find(([name]) => !series.includes(name));
  if (stray)
    throw new SlantsError(
      'option',
      `${operator}: range names ${show(stray[0])}, but the series are ${series.join(', ')}`,
    );
}
