import { OptionReader } from '../options.js';
import type { Forecast, Row } from '../records.js';
import { openRun, runOptions } from '../state/run.js';
import { forecasting } from './forecasting.js';
import { forecasterPlan } from './plan.js';
import { FORECASTERS } from './questions/models.js';
import { SLANTS_OPTIONS, type SlantsOptions } from './slants-options.js';

export interface RowForecaster<T> {
  /** The row's record. A bad row throws, and changes nothing. */
  push(row: T): Forecast;
}

/**
 * `slants` as a plain object, for a loop with no RxJS. It gives the same records and the same saved state, and holds
 * its `state` for good.
 *
 * @example
 * const forecaster = createForecaster({ target: 'demand' });
 * for (const row of rows) console.log(forecaster.push(row).next[0]);
 */
export function createForecaster<T extends Row = Row>(options: NoInfer<SlantsOptions<T>> = {}): RowForecaster<T> {
  const reader = new OptionReader('slants', options as SlantsOptions, SLANTS_OPTIONS);
  const plan = forecasterPlan(reader);
  const forecast = openRun(runOptions(reader), (run) => forecasting(plan, run));
  const model: RowForecaster<T> = { push: (row) => forecast(row)[0] };
  FORECASTERS.set(model, forecast.forecaster);
  return model;
}
