import type { OperatorFunction } from 'rxjs';
import type { EventWarning } from '../src/feed/events/event.js';
import { checkGridOptions, GRID_OPTIONS, type GridOptions } from '../src/feed/events/grid-options.js';
import { OptionReader } from '../src/options.js';
import { eventStage } from './event-stage.js';

export type { GridOptions };
/** Something about the events that did not stop the grid. */
export type GridWarning = EventWarning;
/** The step's start under the `time` field, the key if there is one, and a number or null for each series. */
export type GridRow = Record<string, number | string | null>;

/**
 * Puts irregular events, from any number of sources, on a regular grid by their own time. A step's row is emitted
 * when an event comes that is `lateness` past the step's end, or on completion unless a `state` keeps it open.
 * A series with no value in a step is null there.
 *
 * ```text
 * time of event  --1--4--12--8--16--31------|
 *                regularGrid({ time: 'time', every: 10, lateness: 5 })
 * time of row    ---------------0---10------(20 30 |)
 * ```
 *
 * @example
 * merge(temperature$, demand$).pipe(
 *   regularGrid({ time: 'time', every: '1m', lateness: '10s', fields: ['demand'], onWarning: console.warn }),
 *   slants({ target: 'demand', time: 'time' }),
 * );
 */
export function regularGrid(options: GridOptions): OperatorFunction<object, GridRow> {
  const reader = new OptionReader('regularGrid', options, GRID_OPTIONS);
  checkGridOptions(reader);
  return eventStage(reader, { grid: { ...options, flush: options.flush ?? !options.state } });
}
