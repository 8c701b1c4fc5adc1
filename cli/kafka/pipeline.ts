// What the command does with each key's messages, in a preview and at work alike.
import { identity, map, type OperatorFunction, pipe, tap } from 'rxjs';
import type { CommandTerms } from '../../connectors/kafka/processor/options.js';
import { optionsOf } from '../../connectors/kafka/processor/setup.js';
import { incidents, type ModelState, modelState, slants } from '../../operators/index.js';
import { show } from '../../src/errors.js';
import type { EventRow } from '../../src/feed/events/event.js';
import type { Forecast } from '../../src/records.js';
import type { Fields } from '../../src/feed/rows/fields.js';
import { impliedTarget, rowStage } from '../events/row-stage.js';
import { UsageError } from '../failure.js';
import { checkEventFlags } from '../flags/events.js';
import { modelOptions } from '../flags/model.js';
import { type KafkaFlags, watches } from './flags.js';
import { MESSAGE_TIME } from './input.js';
import { needsOf, takenBy } from './needs.js';
import { SeriesHints } from './series-hints.js';

interface CommandPipeline {
  pipeline(state: ModelState, key: string): OperatorFunction<Fields, Forecast>;
  terms: CommandTerms;
  hints: SeriesHints;
  /** What a key's pipeline does with rows, less their times and its warnings. */
  model(state: ModelState): OperatorFunction<EventRow, unknown>;
}

type Warn = (kind: string, text: string) => void;

/** The record as `slants forecast --key` writes it. */
function withKey(forecast: Forecast, key: string): Forecast {
  const { index, time } = forecast;
  return Object.assign(time === undefined ? { index, key } : { index, time, key }, forecast);
}

/** The flags that change what a row means, and that the model's own options don't show. */
function rowFlags(flags: KafkaFlags): CommandTerms['flags'] {
  const { grid, weekStart, aggregate, empty, series, value, counter, missing } = flags;
  const lists = { counter: counter?.toSorted(), missing: missing?.toSorted() };
  const all = { grid, 'week-start': weekStart, aggregate, empty, series, value, ...lists };
  const given = Object.entries(all).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [`--${name}`, value]));
}

/** `onRow` hears of each row that is given to a model. */
export function commandPipeline(given: KafkaFlags, warn: Warn, onRow?: (row: EventRow) => void): CommandPipeline {
  const time = given.messageTime ? MESSAGE_TIME : given.time;
  const flags = { ...given, time, target: given.target ?? impliedTarget(given), maxKeys: undefined };
  const { target, known, horizon = 1 } = flags;
  checkEventFlags(flags);
  if (flags.grid !== undefined && time === undefined) throw new UsageError('--grid needs --time or --message-time');
  if (flags.series !== undefined && target === undefined)
    throw new UsageError('--series needs --target to name one of the series');

  const options = modelOptions(flags);
  const needs = needsOf(flags, options);
  const quiet = { onWarning: (): void => {} };
  if (flags.grid !== undefined || known)
    needs.push(takenBy(pipe(rowStage(flags, options, quiet), slants<Fields>({ ...options, ...quiet }))));
  const hints = new SeriesHints(flags, warn);
  const readAhead = known && target !== undefined ? horizon : undefined;
  const pipeline: CommandPipeline['pipeline'] = (state, key) => {
    const onWarning = ({ kind, message }: { kind: string; message: string }): void =>
      warn(kind, `Key ${show(key)}: ${message}`);
    if (optionsOf(state).parts.length > 0) hints.noteRestored();
    return pipe(
      tap<Fields>(hints.observerFor(key)),
      rowStage(flags, options, { state, readAhead, endless: true, onWarning }),
      onRow ? tap(onRow) : identity,
      slants<Fields>({ ...options, state, onWarning }),
      map((forecast) => withKey(forecast, key)),
    );
  };
  // Refuses bad options now, and not at the first message.
  pipeline(modelState(), '');
  const model: CommandPipeline['model'] = (state) => {
    // Rows that come round again would go back in time.
    const forecasts = pipe(
      map((row: EventRow) => (time === undefined ? row : { ...row, [time]: null })),
      slants<Fields>({ ...options, ...quiet, state }),
    );
    return watches(given) ? pipe(forecasts, incidents()) : forecasts;
  };
  return { pipeline, hints, model, terms: { needs, flags: rowFlags(flags), relearn: Boolean(flags.relearn) } };
}
