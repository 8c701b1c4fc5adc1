import type { Forecast, Row } from '../records.js';
import type { Run } from '../state/run.js';
import { Forecaster, type SavedForecaster } from './forecaster.js';
import type { Host } from './members/guest.js';
import type { ForecasterPlan } from './plan.js';
import { onMismatch, relearned } from './relearn.js';

type Forecasting = ((row: Row) => Forecast[]) & { forecaster: Forecaster };

/** Takes a run's forecaster from its state, and gives the function from a row to a record for each target. */
export function forecasting(plan: ForecasterPlan, run: Run, host?: Host): Forecasting {
  const forecaster = run.lease.acquire(
    plan.lagger.operator,
    plan.settings,
    (saved?: SavedForecaster) => new Forecaster(plan, saved),
    onMismatch(plan, run, (saved: SavedForecaster | undefined, was) =>
      saved ? relearned(plan, saved, was) : new Forecaster(plan),
    ),
  );
  const forecast = (row: Row): Forecast[] => {
    const records = forecaster.push(row, host);
    forecaster.lagger.warnings.deliver(run.onWarning);
    return plan.lagger.window.target === 'all' && !forecaster.lagger.started ? [] : records;
  };
  return Object.assign(forecast, { forecaster });
}
