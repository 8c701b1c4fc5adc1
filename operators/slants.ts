import { map, type OperatorFunction } from 'rxjs';
import { forecasting } from '../src/forecast/forecaster.js';
import { forecasterPlan, SLANTS_OPTIONS, type SlantsOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import type { Forecast, Row } from '../src/records.js';
import { firstStage } from './stage.js';

/**
 * Forecasts one series of a feed, with nothing to tune: the six stages on several memories, blended by recent error.
 * Every row gets a record, and during the warm-up the forecast is the last value.
 *
 * ```text
 * rows  -a--b--c--|     slants()
 * out   -A--B--C--|     B.predicted is A.next[0].value
 * ```
 *
 * @example
 * rows$.pipe(slants({ target: 'demand', lags: 24 })).subscribe(({ next }) => console.log(next[0]));
 */
export function slants<T extends Row>(options: NoInfer<SlantsOptions<T>> = {}): OperatorFunction<T, Forecast> {
  const reader = new OptionReader('slants', options as SlantsOptions, SLANTS_OPTIONS);
  const plan = forecasterPlan(reader);
  return firstStage(reader, (run) => {
    const forecast = forecasting(plan, run);
    return map((row: T) => forecast(row)[0]);
  });
}
