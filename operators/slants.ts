import type { OperatorFunction } from 'rxjs';
import { forecasting } from '../src/forecast/forecasting.js';
import { forecasterPlan, type Variant } from '../src/forecast/plan.js';
import { SLANTS_OPTIONS, type SlantsOptions as ModelOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import type { Forecast, Row } from '../src/records.js';
import { mapHosting, memberNames, type MemberOptions } from './members.js';
import { firstStage } from './stage.js';

export interface SlantsOptions<T = unknown> extends ModelOptions<T>, MemberOptions<T> {}

/** What `slants`, `seasonal` and `blend` are made of. `known` names the options that the operator takes. */
export function forecastWith<T extends Row>(
  operator: string,
  options: object,
  known: readonly (keyof SlantsOptions)[],
  lineup?: Variant['lineup'],
): OperatorFunction<T, Forecast> {
  const reader = new OptionReader(operator, options as SlantsOptions, known);
  const guests = memberNames(reader);
  if (lineup === 'guests' && guests.length === 0)
    reader.refuse('members', 'an object with at least one operator', reader.given.members);
  const plan = forecasterPlan(reader, { lineup, guests });
  return firstStage(reader, (run) =>
    mapHosting(reader, run, (host) => {
      const forecast = forecasting(plan, run, host);
      return (row: T) => forecast(row)[0];
    }),
  );
}

/**
 * Forecasts one series of a feed, with nothing to tune: its seasons, and the six stages on several memories, blended by
 * recent error. Every row gets a record.
 *
 * ```text
 * rows  -a--b--c--|     slants()
 * out   -A--B--C--|     B.predicted is A.next[0].value
 * ```
 *
 * @example
 * rows$.pipe(slants({ target: 'demand', time: 'time', horizon: 24 })).subscribe(({ next }) => console.log(next));
 */
export function slants<T extends Row>(options: NoInfer<SlantsOptions<T>> = {}): OperatorFunction<T, Forecast> {
  return forecastWith('slants', options, [...SLANTS_OPTIONS, 'members']);
}
