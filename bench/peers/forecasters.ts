// The seasonal forecasters that slants() is set beside. Each is told its periods, and gets gaps filled forward.
import { readFileSync } from 'node:fs';
import { initSync, MSTL } from '@bsull/augurs/mstl';
import type { Run } from '../measure/ahead.js';
import { secondsOf } from '../measure/speed.js';
import { calendarPeriods, filledForward, type HorizonTask, type Values } from '../support/horizon-tasks.js';
import { python } from './python.js';

interface Job {
  values: number[];
  origins: number[];
  periods: number[];
  horizon: number;
}

interface Result {
  forecasts: (number | null)[][];
  seconds: number;
}

export interface Forecaster {
  name: string;
  /** Its key in forecasters.py. */
  model: string;
  setting: Record<string, number>;
  /** A fit takes this many of the latest rows. */
  context: number;
}

const refitted = (name: string, model: string, context: number): Forecaster => ({ name, model, setting: {}, context });

export const STATSFORECAST_MSTL = refitted('statsforecast MSTL', 'mstl', 2000);
export const STATSFORECAST_ETS = refitted('statsforecast ETS', 'ets', 1000);
export const AUGURS = refitted('augurs MSTL', 'augurs', 2000);
/** It has no defaults, so the best of these counts for each task. */
export const HOLT_WINTERS = [0.02, 0.1, 0.3, 0.7].flatMap((alpha) =>
  [0.001, 0.02].flatMap((beta) =>
    [0.1, 0.3].map((gamma) => ({
      ...refitted('River Holt-Winters', 'holt-winters', 2000),
      setting: { alpha, beta, gamma },
    })),
  ),
);

function* augurs({ context }: Forecaster, jobs: Job[]): Generator<Result> {
  initSync({ module: readFileSync(new URL('mstl_bg.wasm', import.meta.resolve('@bsull/augurs/mstl'))) });
  const refit = ({ values, periods, horizon }: Job, origin: number): number[] => {
    const model = MSTL.ets(periods);
    model.fit(Float64Array.from(values.slice(Math.max(0, origin - context), origin)));
    const { point } = model.predict(horizon);
    model.free();
    return point;
  };
  refit(jobs[0], jobs[0].origins[0]);
  for (const job of jobs) {
    let forecasts: number[][] = [];
    const seconds = secondsOf(() => (forecasts = job.origins.map((origin) => refit(job, origin))));
    yield { forecasts, seconds };
  }
}

export function jobOf({ context }: Forecaster, task: HorizonTask, values: Values, origins: number[]): Job {
  const periods = calendarPeriods(task, Math.min(context, origins[0]));
  return { values: filledForward(values), origins, periods, horizon: task.horizon };
}

/** Each job's result as it ends. An untimed forecast comes first. */
export async function* forecastsOf(peer: Forecaster, jobs: Job[]): AsyncGenerator<Result> {
  if (jobs.length > 0)
    yield* peer === AUGURS ? augurs(peer, jobs) : python<Result>('forecasters.py', { ...peer, jobs });
}

export function runOf(values: Values, { origins }: Job, { forecasts, seconds }: Result): Run {
  const attempts = origins.map((origin, i) => ({
    values,
    origin,
    steps: forecasts[i].map((value) => ({ value: value ?? NaN })),
  }));
  return { attempts, forecasts: origins.length, seconds };
}
