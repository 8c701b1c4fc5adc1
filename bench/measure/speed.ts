// Timed runs. The rows are made first, and only the loop that predicts and learns is timed.
import { Subject } from 'rxjs';
import { refittedAtEveryRow } from '../baselines/batch-group-lasso.js';
import { literal } from '../baselines/literal.js';
import { splineRows } from '../baselines/spline-rows.js';
import { type ModelName, MODELS, mse } from '../support/models.js';
import { experiment1, type NumericRow, type Task, withNoise } from '../support/tasks.js';

/** Experiment 1, maybe with more lags or series. */
export interface Workload {
  rows: number;
  lags?: number;
  series?: number;
}

export interface Speed {
  rows: number;
  seconds: number;
  mse: number;
}

export const rate = ({ rows, seconds }: Pick<Speed, 'rows' | 'seconds'>): number => rows / seconds;

export function secondsOf(work: () => void): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

function taskOf({ rows, lags, series }: Workload): Task {
  const task = experiment1(rows);
  return { ...(series ? withNoise(task, series) : task), lags: lags ?? task.lags };
}

/** A live subscription that writes each forecast into `predicted`. */
function subscribed(model: ModelName, task: Task, predicted: Float64Array): Subject<NumericRow> {
  const feed = new Subject<NumericRow>();
  feed.pipe(MODELS[model](task)).subscribe((record) => (predicted[record.index] = record.predicted ?? NaN));
  return feed;
}

const blanks = (task: Task): Float64Array => new Float64Array(task.rows.length).fill(NaN);

function timed(model: ModelName, task: Task): Speed {
  const predicted = blanks(task);
  const feed = subscribed(model, task, predicted);
  const seconds = secondsOf(() => task.rows.forEach((row) => feed.next(row)));
  return { rows: task.rows.length, seconds, mse: mse(task, predicted) };
}

export const speed = ({ model, ...workload }: Workload & { model: ModelName }): Speed => timed(model, taskOf(workload));

/** Compiling would be most of a short series' time, so it is run once before it is timed. */
export function warmSpeed({ model, task }: { model: ModelName; task: Task }): Speed {
  timed(model, task);
  return timed(model, task);
}

/** Quantiles of one row's time in `slants()`, in seconds. */
export function latency(workload: Workload) {
  const task = taskOf(workload);
  const [predicted, times] = [blanks(task), blanks(task)];
  const feed = subscribed('slants', task, predicted);
  task.rows.forEach((row, t) => {
    const start = performance.now();
    feed.next(row);
    times[t] = performance.now() - start;
  });
  times.sort();
  const quantile = (share: number) => times[Math.ceil(share * times.length) - 1] / 1000;
  return { median: quantile(0.5), tail: quantile(0.999), longest: quantile(1), mse: mse(task, predicted) };
}

/** Feeds row `t` to a baseline, whose spline rows are made beforehand. */
function baselineFeed(model: 'literal' | 'batch', task: Task, predicted: Float64Array): (t: number) => void {
  const examples = splineRows(task);
  const size = examples[0].z.length;
  const step = model === 'literal' ? literal(size) : refittedAtEveryRow(size, examples.length);
  return (t) => {
    if (t >= task.lags) predicted[t] = step(examples[t - task.lags]);
  };
}

/** The paper's algorithm as printed. */
export function baseline({ rows }: { rows: number }): Speed {
  const task = experiment1(rows);
  const predicted = blanks(task);
  const feed = baselineFeed('literal', task, predicted);
  return { rows, seconds: secondsOf(() => task.rows.forEach((_, t) => feed(t))), mse: mse(task, predicted) };
}

/** One pass through experiment 1, with the seconds that it had taken after each number of rows. */
export function laps({ model, lengths }: { model: ModelName | 'batch'; lengths: number[] }) {
  const task = experiment1(Math.max(...lengths));
  const predicted = blanks(task);
  const feedOf = (subject: Subject<NumericRow>) => (t: number) => subject.next(task.rows[t]);
  const feed = model === 'batch' ? baselineFeed(model, task, predicted) : feedOf(subscribed(model, task, predicted));
  const start = performance.now();
  let t = 0;
  const seconds = lengths.map((length) => {
    while (t < length) feed(t++);
    return (performance.now() - start) / 1000;
  });
  return { seconds, mse: mse(task, predicted) };
}
