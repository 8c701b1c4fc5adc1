import { concatWith, defer, mergeMap, type OperatorFunction } from 'rxjs';
import { Grid } from '../src/rows/grid.js';
import { checkGridOptions, type GridOptions } from '../src/rows/grid-options.js';
import type { GridRow } from '../src/rows/grid-track.js';

export type { GridOptions, GridWarning } from '../src/rows/grid-options.js';
export type { GridRow };

/**
 * Puts irregular events, from any number of sources, on a regular grid by their own time. A step's row is emitted
 * when an event comes that is `lateness` past the step's end, or on completion. A series with no value in a step is
 * null there.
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
  checkGridOptions(options);
  return (events) =>
    defer(() => {
      const grid = new Grid(options);
      return events.pipe(
        mergeMap((event) => grid.push(event)),
        concatWith(defer(() => grid.flush())),
      );
    });
}
