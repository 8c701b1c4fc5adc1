import { LIMITS } from '../limits.js';
import { OptionReader } from '../options.js';

/** A number in the times' own units (milliseconds for dates), or text like `500ms`, `30s`, `5m`, `1h`, `1d` or `1w`. */
export type Duration = number | string;

export const AGGREGATES = ['mean', 'last', 'sum', 'min', 'max'] as const;
export type Aggregate = (typeof AGGREGATES)[number];

export interface GridOptions {
  /** The field that holds an event's time: a number, ISO 8601 text or a `Date`. */
  time: string;
  /** The grid's step. */
  every: Duration;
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
  /** Hears of each event that is dropped, and of each long gap. Without it, a dropped event is an error. */
  onWarning?: (warning: GridWarning) => void;
}

export interface GridWarning {
  /** All but `long-gap` mean that `event` is in no row. */
  kind: 'late-event' | 'stray-time' | 'bad-event' | 'long-gap';
  message: string;
  event?: unknown;
  /** How many of this kind there have been, this one included. */
  count: number;
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
/** Bounds the rows that wait for late events, and those that one event can release. */
const MOST_STEPS = 100_000;

/** A duration's length in milliseconds, or a number as it is. NaN for anything else. */
export function lengthOf(duration: Duration): number {
  if (typeof duration === 'number') return duration;
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|min|m|h|d|w)$/.exec(String(duration)) ?? [];
  return Number(amount) * UNIT_MS[unit];
}

/** How many of a numeric clock's units make a millisecond. Epoch times show their unit by their size. */
export function unitsPerMs(time: number): number {
  if (time >= 1e17) return 1e6;
  if (time >= 1e14) return 1e3;
  return time >= 1e8 && time < 1e11 ? 1e-3 : 1;
}

const NAMES = ['time', 'series', 'value', 'key'] as const;
const OTHERS = ['every', 'lateness', 'aggregate', 'fields', 'maxKeys', 'maxGap', 'onWarning'] as const;

const isName = (value: unknown): boolean => typeof value === 'string';
const isAggregate = (value: unknown): boolean => AGGREGATES.includes(value as Aggregate);

export function checkGridOptions(options: GridOptions): void {
  const reader = new OptionReader('regularGrid', options, [...NAMES, ...OTHERS]);
  const { time, every, lateness = 0 } = options;
  const [step, wait] = [lengthOf(every), lengthOf(lateness)];
  if (time === undefined) reader.refuse('time', "a field's name", time);
  for (const name of NAMES) reader.checked(name, "a field's name", isName);
  if (!(step > 0 && step < Infinity)) reader.refuse('every', 'a number above 0 or a duration like "30s"', every);
  if (!(wait >= 0 && wait < Infinity))
    reader.refuse('lateness', 'a number of 0 or more or a duration like "30s"', lateness);
  if (typeof every === typeof lateness && wait / step > MOST_STEPS)
    reader.refuse('lateness', `at most ${MOST_STEPS} steps`, lateness);
  reader.checked('aggregate', `one of ${AGGREGATES.join(', ')}, or an object of them`, (value) =>
    typeof value === 'object' && value !== null ? Object.values(value).every(isAggregate) : isAggregate(value),
  );
  reader.checked('fields', 'a list of names', (value) => Array.isArray(value) && value.every(isName));
  reader.whole('maxGap', 0, MOST_STEPS);
  reader.whole('maxKeys', 1, LIMITS.keys);
  reader.callback('onWarning');
}
