import { MONTH_MS } from '../calendar/step.js';
import { LIMITS } from '../../limits.js';
import { BOOLEAN, type OptionReader } from '../../options.js';
import type { ModelState } from '../../state/model-state.js';
import { isTimeZone, TIME_ZONE_RULE } from '../time/zone.js';
import type { EventWarning } from './event.js';

/** A number in the times' own units (milliseconds for dates), or text like `30s`, `5m`, `1h`, `1d`, `1w` or `1mo`. */
export type Duration = number | string;

export const AGGREGATES = ['mean', 'last', 'sum', 'min', 'max', 'count'] as const;
export type Aggregate = (typeof AGGREGATES)[number];
export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;
export const EMPTY_STEPS = ['missing', 'zero'] as const;

export interface GridOptions {
  /** The field that holds an event's time: a number, ISO 8601 text or a `Date`. */
  time: string;
  /** The grid's step. */
  every: Duration;
  /** The day on which steps of whole weeks start (`'thursday'`, as 1970 did). */
  weekStart?: (typeof WEEKDAYS)[number];
  /** How far an event may lag the latest one and still count (0). Rows are delayed by as much. */
  lateness?: Duration;
  /** How several values in one step become one (`'mean'`), for all series or by name. */
  aggregate?: Aggregate | Record<string, Aggregate>;
  /** Series that every row has from the first on, as null until they have a value. Others join when they appear. */
  fields?: readonly string[];
  /** For events like `{ time, sensor: 'a', value: 3 }`: the field that names the series. */
  series?: string;
  /** With `series`, the field that holds the value (`'value'`). */
  value?: string;
  /** The field that tells feeds apart. Each has a grid and a clock of its own. */
  key?: string;
  /** Past this many keys (10,000), the rows of the least recently seen are emitted and its grid is closed. */
  maxKeys?: number;
  /** The longest run of empty steps that is filled with rows of nulls (1,000). A longer one is left out. */
  maxGap?: number;
  /** What a series is in a step with no event: `'missing'` (null), or `'zero'`, which is the default for a count. */
  empty?: (typeof EMPTY_STEPS)[number];
  /** Series that only grow, and reset. A step has their increase since the step before. */
  counters?: readonly string[];
  /** Whose days and months the steps are, and how a time with no zone is read. By default UTC. */
  timeZone?: string;
  /** Where the open steps are kept. Give it the model's. */
  state?: ModelState;
  /** Whether completion emits the open steps. By default it does, unless a `state` keeps them for the next run. */
  flush?: boolean;
  /** Hears of each event that is dropped, which is otherwise an error, and of what else is worth knowing. */
  onWarning?: (warning: EventWarning) => void;
}

export interface GridSettings extends Omit<GridOptions, 'state' | 'flush' | 'onWarning'> {
  /** Inputs whose future is known: a step keeps their last list, and they are never taken for 0. */
  known?: readonly string[];
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
/** Bounds the rows that wait for late events, and those that one event can release. */
const MOST_STEPS = 100_000;

/** The months in a duration like `3mo` or `1y`; 0 for any other. */
export function monthsOf(duration: Duration): number {
  const [, amount = 0, years] = /^(\d+) ?(?:mo|months?|M|(y|years?))$/.exec(String(duration)) ?? [];
  return Number(amount) * (years ? 12 : 1);
}

/** A duration's length in milliseconds, or a number as it is. NaN for anything else. */
export function lengthOf(duration: Duration): number {
  if (typeof duration === 'number') return duration;
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|min|m|h|d|w)$/.exec(String(duration)) ?? [];
  return monthsOf(duration) * MONTH_MS || Number(amount) * UNIT_MS[unit];
}

export const isWeeks = (duration: Duration): boolean =>
  typeof duration === 'string' && lengthOf(duration) % UNIT_MS.w === 0;

const NAMES = ['time', 'series', 'value', 'key'] as const;
export const GRID_OPTIONS = [
  ...NAMES,
  ...(['every', 'weekStart', 'lateness', 'aggregate', 'fields', 'empty', 'counters', 'timeZone'] as const),
  ...(['maxKeys', 'maxGap', 'state', 'flush', 'onWarning'] as const),
] as const;

export const isText = (value: unknown): boolean => typeof value === 'string';
export const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isAggregate = (value: unknown): boolean => AGGREGATES.includes(value as Aggregate);

export function checkGridOptions(reader: OptionReader<GridOptions>): void {
  const { time, every, lateness = 0 } = reader.given;
  const [step, wait] = [lengthOf(every), lengthOf(lateness)];
  if (time === undefined) reader.refuse('time', "a field's name", time);
  for (const name of NAMES) reader.checked(name, "a field's name", isText);
  if (!(step > 0 && step < Infinity)) reader.refuse('every', 'a number above 0 or a duration like "30s"', every);
  if (reader.oneOf('weekStart', WEEKDAYS) && !isWeeks(every))
    reader.refuse('every', 'whole weeks like "1w" when weekStart is given', every);
  if (!(wait >= 0 && wait < Infinity))
    reader.refuse('lateness', 'a number of 0 or more or a duration like "30s"', lateness);
  if (typeof every === typeof lateness && wait / step > MOST_STEPS)
    reader.refuse('lateness', `at most ${MOST_STEPS} steps`, lateness);
  reader.checked('aggregate', `one of ${AGGREGATES.join(', ')}, or an object of them`, (value) =>
    typeof value === 'object' && value !== null ? Object.values(value).every(isAggregate) : isAggregate(value),
  );
  for (const name of ['fields', 'counters'] as const) reader.checked(name, 'a list of names', isTextList);
  reader.oneOf('empty', EMPTY_STEPS);
  reader.checked('timeZone', TIME_ZONE_RULE, isTimeZone);
  reader.checked('flush', ...BOOLEAN);
  reader.whole('maxGap', 0, MOST_STEPS);
  reader.whole('maxKeys', 1, LIMITS.keys);
}
