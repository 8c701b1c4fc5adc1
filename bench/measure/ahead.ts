import { createForecaster } from 'rx-slants';
import { type Attempt, DECILES } from '../support/horizon-scores.js';
import { type HorizonTask, timesOf, type Values } from '../support/horizon-tasks.js';
import { secondsOf } from './speed.js';

export interface Run {
  attempts: Attempt[];
  /** How many forecasts it made in `seconds`. */
  forecasts: number;
  seconds: number;
}

/** A fresh model reads a series and forecasts at every row. Its medians at the origins, which rise, are kept. */
export function ahead(task: HorizonTask, values: Values, origins: number[]): Run {
  const times = timesOf(task, Math.max(...origins));
  const known = Object.entries(task.known ?? {}).map(
    ([name, lists]) => [name, lists[task.series.indexOf(values)]] as const,
  );
  const options = {
    target: 'y',
    time: 'time',
    horizon: task.horizon,
    known: known.map(([name]) => name),
    percentiles: DECILES,
    onWarning: () => undefined,
  };
  const forecaster = createForecaster(options);
  const attempts: Attempt[] = [];
  const seconds = secondsOf(() =>
    times.forEach((time, row) => {
      const fields: Record<string, unknown> = { time, y: values[row] };
      for (const [name, list] of known) fields[name] = list.slice(row, row + task.horizon + 1);
      const { next } = forecaster.push(fields);
      if (row + 1 !== origins[attempts.length]) return;
      const steps = next.map((step) => ({ ...step, value: step.percentiles?.[DECILES.indexOf(50)] ?? NaN }));
      attempts.push({ values, origin: row + 1, steps });
    }),
  );
  return { attempts, forecasts: times.length, seconds };
}

export const joined = (runs: Run[]): Run => ({
  attempts: runs.flatMap(({ attempts }) => attempts),
  forecasts: runs.reduce((sum, { forecasts }) => sum + forecasts, 0),
  seconds: runs.reduce((sum, { seconds }) => sum + seconds, 0),
});
