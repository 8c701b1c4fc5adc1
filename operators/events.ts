import type { MonoTypeOperatorFunction, OperatorFunction } from 'rxjs';
import type { EventRow, EventWarning } from '../src/feed/events/event.js';
import { type Duration, isTextList, lengthOf } from '../src/feed/events/grid-options.js';
import {
  checkCommonOptions,
  COMMON_OPTIONS,
  type CommonOptions,
  EVENT_OPTIONS,
  type EventOptions,
  type FieldName,
  rowPlan,
} from '../src/feed/events/options.js';
import { OptionReader } from '../src/options.js';
import type { ModelState } from '../src/state/model-state.js';
import { eventStage } from './event-stage.js';

export type { EventOptions, EventRow, EventWarning };

/**
 * Makes rows of events as the commands do. It takes fields by their dotted names, reads numbers that come as text,
 * and then, as its options ask, does the work of `skipLearned`, `counterIncrease` and `regularGrid`, and reads ahead.
 *
 * @example
 * events$.pipe(
 *   eventsToRows({ target: 'fields.usage', key: 'tags.host', time: 'timestamp', every: '1m' }),
 *   slantsByKey({ target: 'fields.usage', key: 'tags.host', time: 'timestamp' }),
 * );
 */
export function eventsToRows<T>(options: NoInfer<EventOptions<T>>): OperatorFunction<T, EventRow> {
  const reader = new OptionReader('eventsToRows', options as EventOptions, EVENT_OPTIONS);
  return eventStage(reader, rowPlan(reader));
}

export interface CounterOptions<T = unknown> extends Omit<CommonOptions<T>, 'timeZone' | 'onWarning'> {
  /** The fields that only grow, and reset. */
  counters: readonly FieldName<T>[];
}

/**
 * Puts each counter's increase since the row before in the place of its reading. It is null where there is no
 * reading to go by. A nested counter's increase is a field with its dotted name.
 *
 * ```text
 * total  -10----14--19--3--8--|     counterIncrease({ counters: ['total'] })
 * total  -null--4---5---3--5--|
 * ```
 */
export function counterIncrease<T extends object>(
  options: NoInfer<CounterOptions<T>>,
): OperatorFunction<T, { [Name in keyof T]: T[Name] extends number ? number | null : T[Name] }> {
  const known = ['counters', 'time', 'key', 'maxKeys', 'state'] as const;
  const reader = new OptionReader('counterIncrease', options as CounterOptions, known);
  const { counters } = reader.given;
  checkCommonOptions(reader);
  if (!isTextList(counters) || counters.length === 0) reader.refuse('counters', 'a non-empty list of names', counters);
  return eventStage(reader, { counters: reader.given });
}

export interface SkipOptions<T = unknown> extends CommonOptions<T> {
  time: FieldName<T>;
  state: ModelState;
  /** Before a grid, its lateness or 0. Events so near the saved time are skipped only if the very same have come. */
  lateness?: Duration;
}

/**
 * Skips the rows up to the time that `state` had reached when this subscription began, for each key. A job that is
 * run again on a grown or overlapping input then learns each row once.
 *
 * @example
 * rows$.pipe(skipLearned({ time: 'date', state }), slants({ target: 'sales', time: 'date', state }));
 */
export function skipLearned<T extends object>(options: NoInfer<SkipOptions<T>>): MonoTypeOperatorFunction<T> {
  const reader = new OptionReader('skipLearned', options as SkipOptions, [...COMMON_OPTIONS, 'lateness']);
  checkCommonOptions(reader);
  if (options.time === undefined) reader.refuse('time', "a field's name", undefined);
  if (options.state === undefined) reader.refuse('state', 'a modelState()', undefined);
  reader.checked(
    'lateness',
    'a number of 0 or more or a duration like "30s"',
    (wait) => lengthOf(wait as Duration) >= 0,
  );
  return eventStage(reader, { learned: { ...reader.given, skip: true } });
}
