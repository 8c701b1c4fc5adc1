import { mergeAll, type OperatorFunction, pipe } from 'rxjs';
import { oneForAllCopies } from '../src/copies.js';
import { show, SlantsError } from '../src/errors.js';
import { DEFAULT_MAX_KEYS, LIMITS } from '../src/limits.js';
import { OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Forecast, Incident } from '../src/records.js';
import type { Holder } from '../src/state/attachments.js';
import { attachmentsOf, isModelState, type ModelState } from '../src/state/model-state.js';
import { runOptions } from '../src/state/run.js';
import { warnOnConsole, type WarningHandler } from '../src/warnings.js';
import { Fleet, type FleetPolicy, type SavedFleet } from '../src/watch/fleet.js';
import { type Sighting, sightingsOf } from '../src/watch/sighting.js';
import { openIn, SeriesWatch } from '../src/watch/series-watch.js';
import { following, type ModelRun, runOf } from './following.js';
import { present } from './stage.js';

export interface IncidentsOptions {
  /** At 2, half as much of a departure from the routine opens an incident; at 0.5 it takes twice as much. Default 1. */
  sensitivity?: number;
  /** What messages call the series. By default the model's target, or `value` for records that were copied. */
  target?: string;
  /** Where it keeps what it has learned. By default that is the model's state, unless the records were copied. */
  state?: ModelState;
  /** Past this many series, the one seen least recently is dropped. By default the model's keys, or 10,000 for copies. */
  maxKeys?: number;
  /** Hears of records that are missing or out of order. By default the model's handler does, or the console. */
  onWarning?: WarningHandler;
}

/** The run that each event is of, by its `first`, which a spread copy shares. */
const eventRuns = oneForAllCopies('event runs', new WeakMap<object, ModelRun>());

export const runOfEvent = ({ first }: Incident): ModelRun | undefined => eventRuns.get(first);

/**
 * Turns records into the few events that a person should hear of. One fault is one incident, which opens and later
 * closes. What is routine for the series is no incident. It takes each key's records, those of `slantsVector`, and
 * copies that have been through JSON.
 *
 * ```text
 * records  -a-b-X-X-d-e-f-|     incidents()
 * out      -----o-------c-|     o opens, c closes
 * ```
 *
 * @example
 * rows$.pipe(slantsByKey({ key: 'host', target: 'cpu' }), incidents()).subscribe(({ message }) => console.log(message));
 */
export function incidents(
  options: IncidentsOptions = {},
): OperatorFunction<Forecast | Record<string, Forecast>, Incident> {
  const reader = new OptionReader('incidents', options, ['sensitivity', 'target', 'state', 'maxKeys', 'onWarning']);
  const sensitivity = reader.number('sensitivity', 'a finite number above 0', (value) => value > 0) ?? 1;
  const target = reader.checked('target', 'a name', (value) => typeof value === 'string' && value !== '');
  const maxKeys = reader.whole('maxKeys', 1, LIMITS.keys);
  const { state, onWarning } = runOptions(reader);

  function watching(
    { attachments }: ModelRun,
    holder: Holder,
    model: ModelRun | undefined,
  ): (row: Sighting[]) => Incident[] {
    const make = (saved?: SavedFleet): Fleet => new Fleet(saved);
    const fleet = attachments.ofRank('incidents', holder, make);
    const policy: FleetPolicy = {
      sensitivity,
      maxKeys: maxKeys ?? (model ? Infinity : DEFAULT_MAX_KEYS),
      onWarning: onWarning ?? model?.onWarning ?? warnOnConsole(),
      inherit(id) {
        for (const spare of attachments.spare('incidents', holder, make)) {
          const watch = spare.release(id);
          if (spare.isEmpty) attachments.drop('incidents', spare);
          if (watch) return watch;
        }
      },
    };
    return (row) => fleet.push(row, policy);
  }

  return pipe(
    following('incidents', { state }, (follower) => {
      // The records of several models may be merged, and each has a fleet of its own.
      const fleets = new WeakMap<ModelRun, ReturnType<typeof watching>>();
      return (value: unknown) => {
        const row = sightingsOf(value, target);
        if (row.length === 0) return null;
        const model = runOf(row[0].record);
        const run = follower.runFor(model);
        let watch = fleets.get(run);
        if (!watch) fleets.set(run, (watch = watching(run, follower.in(run), model)));
        const events = watch(row);
        if (events.length === 0) return null;
        for (const { first } of events) eventRuns.set(first, run);
        return events.map((event) => withOrigin(event, originOf(row[0].record)));
      };
    }),
    present(),
    mergeAll(),
  );
}

const fleetsOf = (state: ModelState): (Fleet | SavedFleet)[] => attachmentsOf(state, 'incidents');

/**
 * The incidents that are open in a state, over all its keys, the worst first. It needs no row to have come since a
 * restore. Each has its greatest `severity` so far, and no `expected` or `actual`.
 *
 * @example
 * openIncidents(modelState(savedBytes)).map(({ key, reason }) => `${key}: ${reason}`);
 */
export function openIncidents(state: ModelState): Incident[] {
  if (!isModelState(state))
    throw new SlantsError('option', `openIncidents: state must be a modelState(), got ${show(state)}`);
  return fleetsOf(state)
    .flatMap((fleet) => ('save' in fleet ? fleet.open : fleet.series.flatMap(openIn)))
    .sort((a, b) => b.severity - a.severity);
}

/** The events that close all that is open in a state, which is about to be thrown away. */
export function closingsOf(state: ModelState): Incident[] {
  const events: Incident[] = [];
  for (const watch of fleetsOf(state).flatMap((fleet) => ('save' in fleet ? fleet.save() : fleet).series))
    new SeriesWatch(watch.key, watch.series, watch).evict(undefined, events);
  return events;
}
