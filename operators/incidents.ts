import { mergeAll, type OperatorFunction, pipe } from 'rxjs';
import { OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Forecast, Incident } from '../src/records.js';
import { attachmentsOf, type ModelState } from '../src/state/model-state.js';
import { type SavedWatcher, Watcher } from '../src/watch/watcher.js';
import { perModel, present } from './stage.js';

export interface IncidentsOptions {
  /** At 2, half as much of a departure from the routine opens an incident; at 0.5 it takes twice as much. Default 1. */
  sensitivity?: number;
}

/**
 * Turns records into the few events that a person should hear of. One fault is one incident, which opens and later
 * closes. What is routine for the series is no incident. Its state is kept with the model's, for each key.
 *
 * ```text
 * records  -a-b-X-X-d-e-f-|     incidents()
 * out      -----o-------c-|     o opens, c closes
 * ```
 *
 * @example
 * rows$.pipe(slantsByKey({ key: 'host', target: 'cpu' }), incidents()).subscribe(({ message }) => console.log(message));
 */
export function incidents(options: IncidentsOptions = {}): OperatorFunction<Forecast, Incident> {
  const reader = new OptionReader('incidents', options, ['sensitivity']);
  const sensitivity = reader.number('sensitivity', 'a finite number above 0', (value) => value > 0) ?? 1;
  return pipe(
    perModel(
      'incidents',
      (saved: SavedWatcher | undefined, { past, series }) =>
        new Watcher(past.layout.series[series], sensitivity, saved),
      (watcher, record, { roughness }) =>
        watcher.push(record, roughness)?.map((event) => withOrigin(event, originOf(record))) ?? null,
    ),
    present(),
    mergeAll(),
  );
}

/** How many incidents are open in a state, over all its keys. It needs no row to have come since a restore. */
export function openIncidents(state: ModelState): number {
  return attachmentsOf<SavedWatcher>(state, 'incidents').filter(({ open }) => open).length;
}
