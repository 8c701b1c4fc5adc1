import { LIMITS } from '../../limits.js';
import { BOOLEAN, type OptionReader } from '../../options.js';
import type { SeriesName } from '../rows/names.js';
import type { ModelState } from '../../state/model-state.js';
import { isTimeZone, TIME_ZONE_RULE } from '../time/zone.js';
import type { EventRow, EventWarning } from './event.js';
import type { FieldSettings } from './field-reader.js';
import { checkGridOptions, type GridOptions, isText, isTextList, lengthOf } from './grid-options.js';
import type { RowPlan } from './row-maker.js';

/** The name of a field, or a dotted name that reaches into nested values. */
export type FieldName<T> = `${SeriesName<T>}`;

/** What all operators on events take. */
export interface CommonOptions<T = unknown> {
  /** The field that holds an event's time. */
  time?: FieldName<T>;
  /** The field that tells feeds apart. */
  key?: FieldName<T>;
  /** Past this many keys (10,000), the least recently seen is forgotten. */
  maxKeys?: number;
  /** Whose days and months a grid has, and how a time with no zone is read. By default UTC. */
  timeZone?: string;
  /** Where it keeps what it remembers. Give it the model's. */
  state?: ModelState;
  /** Hears of each event that is dropped, which is otherwise an error, and of what else is worth knowing. */
  onWarning?: (warning: EventWarning) => void;
}

const GRID_ONLY = ['weekStart', 'lateness', 'aggregate', 'empty', 'maxGap', 'flush', 'series', 'value'] as const;

/** Without `series`, the names of series are those of fields. */
export type EventOptions<T = unknown> = CommonOptions<T> &
  Partial<Pick<GridOptions, 'every' | Exclude<(typeof GRID_ONLY)[number], 'series' | 'value'>>> & {
    /** Values that mean "missing", beside the usual spellings. */
    missing?: readonly (string | number)[];
    /**
     * Makes each `known` input `[now, 1 ahead, …]` from later rows: this many, or those within a duration like `'2d'`.
     * Last rows with no target are the future.
     */
    readAhead?: number | string;
    /** Says that the events never end, so a row with no target is a gap at once, and is not held as the future. */
    endless?: boolean;
    /** Starts afresh whichever part of `state` was saved with other options, in place of refusing it. */
    relearn?: boolean;
    /** Skips the events that `state` has had from earlier runs. `false` takes all, and still notes how far they got. */
    skipLearned?: boolean;
  } & (SeriesOptions<FieldName<T>, undefined> | SeriesOptions<string, FieldName<T>>);

type SeriesOptions<Name, Field> = (Field extends string ? { series: Field } : { series?: undefined }) & {
  value?: Field;
  /** The series to forecast. Its numeric siblings are taken too, unless there are `inputs`. */
  target?: Name;
  inputs?: readonly Name[];
  /** More series to take, beside the siblings or the `inputs`. */
  fields?: readonly Name[];
  /** Series that only grow, and reset. Their increase takes their place. */
  counters?: readonly Name[];
  /** Inputs whose future is known, which may hold lists. */
  known?: readonly Name[];
};

export const COMMON_OPTIONS = ['time', 'key', 'maxKeys', 'timeZone', 'state', 'onWarning'] as const;
export const EVENT_OPTIONS = [
  ...COMMON_OPTIONS,
  ...([
    'target',
    'inputs',
    'fields',
    'missing',
    'counters',
    'known',
    'readAhead',
    'endless',
    'relearn',
    'skipLearned',
    'every',
  ] as const),
  ...GRID_ONLY,
] as const;

/** The series that `aggregate: 'count'` makes of events that have no field of this name. */
export const COUNT = 'count';

export function checkCommonOptions(reader: OptionReader<CommonOptions>): void {
  for (const name of ['time', 'key'] as const) reader.checked(name, "a field's name", isText);
  reader.whole('maxKeys', 1, LIMITS.keys);
  reader.checked('timeZone', TIME_ZONE_RULE, isTimeZone);
}

function check(reader: OptionReader<EventOptions>): void {
  const { given } = reader;
  checkCommonOptions(reader);
  reader.checked('target', "a series' name", isText);
  for (const name of ['inputs', 'fields', 'counters', 'known'] as const)
    reader.checked(name, 'a list of names', isTextList);
  reader.checked('missing', 'a list of texts or numbers', Array.isArray);
  for (const name of ['skipLearned', 'endless', 'relearn'] as const) reader.checked(name, ...BOOLEAN);
  const isDuration = (value: unknown): boolean => lengthOf(value as string) > 0 && given.time !== undefined;
  if (typeof given.readAhead !== 'string') reader.whole('readAhead', 1, LIMITS.horizon);
  else reader.checked('readAhead', 'a number of rows, or with time a duration like "2d"', isDuration);
  if (given.readAhead && !(given.known?.length && given.target !== undefined))
    reader.refuse('readAhead', 'left out unless known and target are given', given.readAhead);
  if (given.skipLearned && (given.time === undefined || !given.state))
    reader.refuse('skipLearned', 'left out unless time and state are given', true);
  if (given.every !== undefined) return checkGridOptions(reader as unknown as OptionReader<GridOptions>);
  const gridOnly = GRID_ONLY.find((name) => given[name] !== undefined);
  if (gridOnly)
    reader.refuse(gridOnly, 'left out unless there is a grid, whose step is the option every', given[gridOnly]);
}

function fieldSettings(options: EventOptions, named: string[]): FieldSettings {
  const { target, inputs, series, value = 'value', time, key, missing, known = [] } = options;
  const labels = [key, series].filter((name) => name !== undefined);
  const common = { labels, time, missing, lists: series === undefined ? known : [] };
  const own = series === undefined ? named : [value];
  if (options.aggregate === 'count') {
    const name = series === undefined ? (target ?? COUNT) : value;
    const counted = { name, always: series === undefined ? name === COUNT : options.value === undefined };
    return { ...common, numeric: own.filter((other) => other !== name), beside: 'none', counted };
  }
  const beside = inputs || series !== undefined ? 'none' : target === undefined ? 'event' : { field: target };
  return { ...common, numeric: own, beside };
}

export function rowPlan(reader: OptionReader<EventOptions>): RowPlan {
  check(reader);
  const options = reader.given;
  const {
    target,
    inputs = [],
    fields = [],
    counters,
    known = [],
    time,
    every,
    series,
    value = 'value',
    readAhead,
  } = options;
  const { key, maxKeys, timeZone, lateness = 0, skipLearned: skip, state, flush = !state } = options;
  const counterSeries = counters?.filter((name) => series === undefined || name !== value) ?? [];
  const named = [
    ...new Set([...(target === undefined ? [] : [target]), ...inputs, ...fields, ...known, ...counterSeries]),
  ];
  const plan: RowPlan = { fields: fieldSettings(options, named), relearn: options.relearn };
  if (time !== undefined && skip !== undefined)
    plan.learned = { time, key, maxKeys, timeZone, skip, state, lateness: every === undefined ? undefined : lateness };
  if (time !== undefined && every !== undefined) plan.grid = { ...options, time, every, fields: named, flush };
  else if (counters?.length) plan.counters = { counters, time, key, maxKeys };
  if (readAhead && target !== undefined) {
    const hasTarget = (row: EventRow): boolean =>
      series === undefined ? typeof row[target] === 'number' : row[series] === target && row[value] !== null;
    plan.ahead = { known, readAhead, time, key, maxKeys, hasTarget: options.endless ? () => true : hasTarget };
  }
  return plan;
}
