import { type Duration, lengthOf, monthsOf } from '../../src/feed/events/grid-options.js';
import { savedTimes } from '../../src/feed/events/saved-times.js';
import { parseTime } from '../../src/feed/time/iso.js';
import { unitsPerMs } from '../../src/feed/time/looks.js';
import { BOOLEAN, OptionReader } from '../../src/options.js';
import { isModelState, type ModelState } from '../../src/state/model-state.js';
import { type Access, ACCESS_OPTIONS, Endpoint, type MonitoringNotice, warnOfNotice } from './endpoint.js';
import type { Paging } from './pages.js';

/** A duration is text like `30s`, `5m` or `14d`, or milliseconds. */
export interface PrometheusOptions extends Access {
  /** The server's address, with any path prefix. */
  url: string;
  /** PromQL that gives one series or many. */
  query: string;
  /** The time between a series' rows (`'1m'`). */
  step?: Duration;
  /** How much history to read first (`'14d'`), or the time to start at. */
  since?: Duration | Date;
  /** Whether to go on after the history, for ever (true). */
  follow?: boolean;
  /** How long after a step's time it is asked for, so that late samples have arrived (`'15s'`). */
  queryOffset?: Duration;
  /** The model's state. If that has learned anything, the rows start after its latest time, whatever `since` is. */
  state?: ModelState;
  /** Hears of outages and warnings. By default they become process warnings. */
  onNotice?: (notice: MonitoringNotice) => void;
}

const KNOWN = ['url', 'query', 'step', 'since', 'follow', 'queryOffset', 'state', 'onNotice'] as const;

const isLength = (value: unknown): boolean => lengthOf(value as Duration) >= 0 && lengthOf(value as Duration) < 1e13;
export const isStep = (value: unknown): boolean =>
  isLength(value) && Math.round(lengthOf(value as Duration)) > 0 && !monthsOf(value as Duration);
export const isSince = (value: unknown): boolean =>
  isLength(value) || (typeof value !== 'number' && !Number.isNaN(parseTime(value)));

/** The latest time that a state has learned, in milliseconds; nothing if it has none. */
export function latestTime(state: ModelState): number | undefined {
  const instants = savedTimes(state).map((time) =>
    typeof time === 'number' ? time / unitsPerMs(time) : parseTime(time),
  );
  const latest = instants.reduce((most, instant) => (instant > most ? instant : most), -Infinity);
  return latest > 0 ? latest : undefined;
}

/** Checks the options, and gives what settles them when the reading starts. */
export function pagingOf(options: PrometheusOptions, operator = 'prometheusSource'): () => Omit<Paging, 'onReplay'> {
  const reader = new OptionReader(operator, options, [...KNOWN, ...ACCESS_OPTIONS]);
  const endpoint = new Endpoint(operator, 'Prometheus', options.url, options);
  const { query } = options;
  if (typeof query !== 'string' || query.trim() === '') reader.refuse('query', 'PromQL', query);
  const step = Math.round(lengthOf(reader.checked('step', 'a duration like "1m"', isStep) ?? '1m'));
  const since = reader.checked('since', 'a duration like "14d", or a time', isSince) ?? '14d';
  const offset = lengthOf(reader.checked('queryOffset', 'a duration like "15s"', isLength) ?? '15s');
  const follow = reader.checked('follow', ...BOOLEAN) ?? true;
  const state = reader.checked('state', 'a modelState()', isModelState);
  const onNotice = reader.callback('onNotice') ?? warnOfNotice;
  return () => {
    const saved = state && latestTime(state);
    const asked = isLength(since) ? Date.now() - lengthOf(since as Duration) : parseTime(since);
    return { endpoint, query, step, start: saved === undefined ? asked : saved + 1, offset, follow, onNotice };
  };
}
