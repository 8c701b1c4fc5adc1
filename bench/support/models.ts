// Our two models, and how a task is run through one and scored.
import {
  emGroupLasso,
  type Forecast,
  lagWindow,
  lambdaChannels,
  predictError,
  slants,
  type SlantsOptions,
  splineExpand,
  sufficientStats,
} from 'rx-slants';
import { from, type OperatorFunction, pipe } from 'rxjs';
import type { NumericRow, Task } from './tasks.js';

type Pipeline = OperatorFunction<NumericRow, Forecast>;

/** What a user would pass: `inputs` only where they are not all the columns. */
function optionsOf({ rows, target, inputs, lags }: Task) {
  const named = inputs.length < Object.keys(rows[0]).length ? { inputs } : {};
  return { target, lags, ...named, onWarning: () => undefined };
}

export const MODELS = {
  chain: (task: Task): Pipeline =>
    pipe(
      lagWindow<NumericRow>(optionsOf(task)),
      splineExpand(),
      sufficientStats(),
      emGroupLasso(),
      lambdaChannels(),
      predictError(),
    ),
  slants: (task: Task): Pipeline => slants(optionsOf(task)),
  paper: (task: Task): Pipeline => slants({ ...optionsOf(task), method: 'paper' }),
};

export type ModelName = keyof typeof MODELS;

/** All that a synchronous pipeline makes of some rows. */
export function collect<T, R>(rows: Iterable<T>, pipeline: OperatorFunction<T, R>): R[] {
  const records: R[] = [];
  let failure: unknown;
  from(rows)
    .pipe(pipeline)
    .subscribe({ next: (record) => records.push(record), error: (error) => (failure = error) });
  if (failure) throw failure;
  return records;
}

export function forecasts(task: Task, options: SlantsOptions<NumericRow> = {}): Forecast[] {
  return collect(task.rows, slants<NumericRow>({ ...optionsOf(task), ...options }));
}

/** The mean squared error over the rows from `start` to before `end` that have a target. NaN if one has no forecast. */
export function mse(
  { rows, target, scoreFrom }: Task,
  predicted: ArrayLike<number>,
  start = scoreFrom,
  end = rows.length,
) {
  let [sum, scored] = [0, 0];
  for (let t = start; t < end; t++) {
    const actual = rows[t][target];
    if (actual === null) continue;
    sum += (actual - predicted[t]) ** 2;
    scored++;
  }
  return sum / scored;
}

export const predictionsOf = (records: Forecast[]): number[] => records.map(({ predicted }) => predicted ?? NaN);
