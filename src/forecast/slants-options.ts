import { SPLINE_OPTIONS, type SplineOptions } from '../slants/basis/spline-options.js';
import { LIMITS } from '../limits.js';
import { STATS_OPTIONS, type MemoryOptions } from '../slants/moments/weights.js';
import { type OptionReader, requireWithin } from '../options.js';
import type { SeriesName } from '../feed/rows/names.js';
import { isNameList, nameSet, WINDOW_OPTIONS, type WindowOptions } from '../feed/rows/window-options.js';
import { SCORE_OPTIONS, type ScoreOptions } from './scoring/score-options.js';
import {
  CHANNEL_OPTIONS,
  type ChannelOptions,
  SOLVER_OPTIONS,
  type SolverOptions,
} from '../slants/solver/solver-options.js';
import type { Horizon } from './horizon.js';
import type { Limit } from './questions/crossing.js';

/** What every forecaster takes, whoever its members are. */
export interface ForecastOptions<T = unknown>
  extends
    Pick<WindowOptions<T>, 'target' | 'time' | 'timeZone' | 'state' | 'onWarning'>,
    Pick<SplineOptions<T>, 'guard' | 'history'>,
    ScoreOptions,
    Limit {
  /** How far ahead to forecast: a number of rows, or a duration such as `'30d'`. Default 1. */
  horizon?: Horizon;
  /** Whether a `state` that was saved with other options is rebuilt from the rows that it keeps, and not refused. */
  relearn?: boolean;
}

export interface SeasonalOptions<T = unknown> extends ForecastOptions<T> {
  /** The periods of the seasons, in rows. By default they are found; `[]` turns them off. */
  seasons?: readonly number[];
  /** Inputs whose future is known. In a row, each is a number or `[now, 1 ahead, 2 ahead, …]`. */
  known?: readonly SeriesName<T>[];
}

export interface SlantsOptions<T = unknown>
  extends SeasonalOptions<T>, WindowOptions<T>, SplineOptions<T>, MemoryOptions, SolverOptions, ChannelOptions {
  /** `'auto'`, the default, blends seasons and several memories. `'paper'` is one chain of the algorithm as published. */
  method?: 'auto' | 'paper';
}

const SHARED_OPTIONS = ['horizon', 'above', 'below', 'relearn', ...SCORE_OPTIONS] as const;
export const FORECAST_OPTIONS = [
  'target',
  'time',
  'timeZone',
  'state',
  'onWarning',
  'guard',
  'history',
  ...SHARED_OPTIONS,
] as const;
export const SEASONAL_OPTIONS = [...FORECAST_OPTIONS, 'seasons', 'known'] as const;
export const SLANTS_OPTIONS = [
  ...WINDOW_OPTIONS,
  ...SHARED_OPTIONS,
  'seasons',
  'known',
  'method',
  ...SPLINE_OPTIONS,
  ...STATS_OPTIONS,
  ...SOLVER_OPTIONS,
  ...CHANNEL_OPTIONS,
] as const;

/** The periods that were given, rising; undefined if they are to be found. */
export function periodsOf(reader: OptionReader<SeasonalOptions>): number[] | undefined {
  const isPeriod = (period: unknown): boolean => Number.isFinite(period) && (period as number) >= 2;
  const rule = 'a list of periods in rows, each 2 or more, such as [24, 168]';
  const given = reader.checked('seasons', rule, (list) => Array.isArray(list) && list.every(isPeriod));
  if (!given) return undefined;
  const periods = [...new Set(given)].sort((a, b) => a - b);
  requireWithin(reader.operator, 'the number of seasons', periods.length, LIMITS.seasons, 'name fewer');
  requireWithin(
    reader.operator,
    'the longest season',
    periods.at(-1) ?? 0,
    LIMITS.period,
    'put the rows on a coarser grid',
  );
  return periods;
}

export function knownOf(reader: OptionReader<SeasonalOptions>, targets: readonly string[]): string[] {
  const isList = (list: unknown): boolean => isNameList(list) || (Array.isArray(list) && list.length === 0);
  const known = nameSet(reader.checked('known', 'a list of names', isList) ?? []);
  const taken = known.find((name) => targets.includes(name) || name === String(reader.given.time));
  if (taken !== undefined) reader.refuse('known', 'a list of fields that are neither the target nor the time', taken);
  requireWithin(reader.operator, 'the number of known inputs', known.length, LIMITS.known, 'name fewer');
  return known;
}

/** The limits whose crossing is to be foreseen, if there are any. */
export function limitOf(reader: OptionReader<Limit>): Limit | undefined {
  const below = reader.number('below', 'a finite number', () => true);
  const rule = below === undefined ? 'a finite number' : `a finite number over below (${below})`;
  const above = reader.number('above', rule, (value) => value > (below ?? -Infinity));
  return above === undefined && below === undefined ? undefined : { above, below };
}
