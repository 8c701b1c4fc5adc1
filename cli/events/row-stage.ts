// The one way from an event to a row that every command takes: the flags, as options of `eventsToRows`.
import { identity, type OperatorFunction, pipe } from 'rxjs';
import { type EventOptions, type EventRow, eventsToRows, type EventWarning } from '../../operators/events.js';
import { COUNT } from '../../src/feed/events/options.js';
import type { LaggedInput } from '../../src/records.js';
import type { ModelState } from '../../src/state/model-state.js';
import { UsageError } from '../failure.js';
import type { EventFlags } from '../flags/events.js';
import { counterHint, emptyHint, type Hint } from './hints.js';
import { checkUnits } from './units.js';

/** What a model's options say of its series. */
export interface SeriesNames {
  target?: string;
  inputs?: readonly string[];
  interactions?: readonly (readonly LaggedInput[])[];
}

export type RowWarning = Pick<EventWarning, 'kind' | 'message' | 'event'> | Hint;

interface RowContext extends Pick<EventOptions, 'readAhead' | 'endless' | 'skipLearned'> {
  state?: ModelState;
  /** Each message names the flag that settles it. */
  onWarning: (warning: RowWarning) => void;
}

const REMEDIES: Partial<Record<EventWarning['kind'], string>> = {
  'late-event': '--lateness makes a step wait for such events.',
  'local-time': '--time-zone cuts them by local days.',
  'long-gap': '--max-gap sets that limit.',
  'merged-time': 'If they belong to several series, see --key or --series; if the clocks went back, --time-zone.',
  'open-step': '--flush closes it at the end of a run.',
  'already-learned': '--no-skip learns them all the same.',
};

/** The series that the flags name, the target first. */
export function namedSeries({ target, inputs = [], interactions = [] }: SeriesNames, flags: EventFlags): string[] {
  const { counter = [], known = [], series, value = 'value' } = flags;
  const counters = counter.filter((name) => series === undefined || name !== value);
  const paired = interactions.flat().map(({ input }) => input);
  return [...new Set([...(target === undefined ? [] : [target]), ...inputs, ...paired, ...known, ...counters])];
}

/** The target that the flags imply, where none is named: the count of events, or the one counter. */
export function impliedTarget({ aggregate, series, counter }: EventFlags): string | undefined {
  if (series !== undefined) return undefined;
  return aggregate === 'count' ? COUNT : counter?.length === 1 ? counter[0] : undefined;
}

/** A synchronous operator from decoded events to a model's rows, for one key or for many. */
export function rowStage(
  flags: EventFlags,
  names: SeriesNames,
  context: RowContext,
): OperatorFunction<unknown, EventRow> {
  const { key, maxKeys, timeZone, missing, counter: counters, known, grid: every } = flags;
  const { weekStart, lateness, aggregate, empty, maxGap, series, value, flush, relearn } = flags;
  const { target, inputs } = names;
  const time = flags.time || undefined;
  if (every !== undefined && time === undefined)
    throw new UsageError('--grid needs a time column, and none was found. Name it with --time.');
  if (typeof flags.horizon === 'string' && time === undefined)
    throw new UsageError(
      `--horizon ${flags.horizon} needs a time column, and none was found. Give the horizon as a number of rows, or name one with --time.`,
    );
  const onWarning = ({ kind, message, event }: EventWarning): void =>
    context.onWarning({ kind, event, message: REMEDIES[kind] ? `${message}. ${REMEDIES[kind]}` : message });
  const options = {
    ...{ ...context, onWarning, relearn, target, inputs, fields: namedSeries(names, flags), counters, known },
    ...{ time, key, maxKeys, timeZone, missing, every, lateness, aggregate, empty, maxGap, series, value, flush },
    weekStart,
  };
  return pipe(
    checkUnits(flags, context.onWarning),
    eventsToRows(options as EventOptions),
    target !== undefined && !counters ? counterHint(target, key, context.onWarning) : identity,
    target !== undefined && aggregate === 'sum' && !empty ? emptyHint(target, context.onWarning) : identity,
  );
}
