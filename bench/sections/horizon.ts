// Many steps ahead on real series: by itself, beside published scores, and beside other libraries.
import { ahead, joined, type Run } from '../measure/ahead.js';
import { cached } from '../peers/cache.js';
import {
  AUGURS,
  type Forecaster,
  forecastsOf,
  HOLT_WINTERS,
  jobOf,
  runOf,
  STATSFORECAST_ETS,
  STATSFORECAST_MSTL,
} from '../peers/forecasters.js';
import { count, figure, geometricMean, mean, percent, table } from '../support/figures.js';
import { coverage, crps, mase, relativeMase } from '../support/horizon-scores.js';
import { type HorizonTask, millisOf, originsOf, readHorizonTasks } from '../support/horizon-tasks.js';
import { chosen, dataOf, NAMES, type Section } from './section.js';

const NAIVE = 'seasonal naive';
/** A refit for every series would take the peers hours, so a task with more than this has only each n-th scored. */
const MOST_SERIES = 70;
/** Refits at this many rows of a series stand for those at all. They are this far apart, so at every time of day. */
const REFITS = { count: 20, apart: 17 };
const HOUR = 3_600_000;

const tasksOf = (flags: Parameters<Section>[0]): HorizonTask[] => chosen(readHorizonTasks(dataOf(flags)), flags.only);
const ours = (task: HorizonTask): Run =>
  joined(task.series.map((values) => ahead(task, values, originsOf(task, values))));
const rateOf = ({ forecasts, seconds }: Run): number => forecasts / seconds;

/** A row for each task and a last for their geometric means. */
function byTask(header: string[], tasks: HorizonTask[], rows: number[][], show: ((value: number) => string)[]): string {
  const cells = (row: number[]) => row.map((value, i) => show[i % show.length](value));
  const means = rows[0].map((_, i) => geometricMean(rows.map((row) => row[i])));
  return table([
    ['Task', ...header],
    ...rows.map((row, i) => [tasks[i].name, ...cells(row)]),
    ['Geometric mean', ...cells(means)],
  ]);
}

const ratio = (value: number): string => (Number.isFinite(value) ? value.toFixed(2) : 'none');

function besidePublished(runs: { task: HorizonTask; run: Run }[]): string {
  const scores = runs.map(({ task, run: { attempts } }): NonNullable<HorizonTask['published']> => ({
    ...task.published,
    [NAMES.slants]: { mase: mase(attempts, task.season), crps: crps(attempts) },
  }));
  const body = Object.keys(scores[0])
    .filter((name) => name !== NAIVE && scores.every((score) => name in score))
    .map((name) => {
      const over = (measure: 'mase' | 'crps') => scores.map((score) => score[name][measure] / score[NAIVE][measure]);
      return [name, ...[...over('mase'), geometricMean(over('mase')), geometricMean(over('crps'))].map(ratio)];
    });
  const header = ['Model', ...runs.map(({ task }) => task.name), 'MASE, geometric mean', 'CRPS, geometric mean'];
  return `Beside published scores, all over seasonal naive's:\n\n${table([header, ...body])}`;
}

export const horizon: Section = (flags) => {
  const runs = tasksOf(flags).map((task) => {
    const run = ours(task);
    return {
      task,
      run,
      error: relativeMase(run.attempts, task.season),
      overChronos: [
        mase(run.attempts, task.season) / (task.chronos?.mase ?? NaN),
        crps(run.attempts) / (task.chronos?.crps ?? NaN),
      ],
      inside: coverage(run.attempts),
      rate: rateOf(run),
    };
  });
  const compared = runs.every(({ task }) => task.chronos);
  const body = runs.map(({ task, error, overChronos, inside, rate }) => [
    task.name,
    count(task.series.length),
    `${task.horizon}`,
    error.toFixed(3),
    percent(inside),
    figure(rate),
    ...(compared ? overChronos.map(ratio) : []),
  ]);
  const overall = [
    geometricMean(runs.map(({ error }) => error)).toFixed(3),
    percent(mean(runs.map(({ inside }) => inside))),
    figure(geometricMean(runs.map(({ rate }) => rate))),
    ...(compared ? [0, 1] : []).map((i) => ratio(geometricMean(runs.map(({ overChronos }) => overChronos[i])))),
  ];
  const header = [
    'Task',
    'Series',
    'Steps ahead',
    "MASE over seasonal naive's",
    'In the 90% interval',
    'Rows a second',
    ...(compared ? ["MASE over Chronos-2's", "CRPS over Chronos-2's"] : []),
  ];
  const published = runs.filter(({ task }) => task.published?.[NAIVE]);
  return [
    table([header, ...body, ['All', '', '', ...overall]]),
    ...(published.length > 0 ? [besidePublished(published)] : []),
  ].join('\n\n');
};

function thinned(task: HorizonTask): HorizonTask {
  const every = Math.ceil(task.series.length / MOST_SERIES);
  const name = every > 1 ? `${task.name}, 1 series in ${every}` : task.name;
  return { ...task, name, series: task.series.filter((_, i) => i % every === 0) };
}

async function errorsOf(peer: Forecaster, tasks: HorizonTask[]): Promise<number[]> {
  const jobs = tasks.flatMap((task) => task.series.map((values) => jobOf(peer, task, values, originsOf(task, values))));
  const results = await cached(peer, jobs, (undone) => forecastsOf(peer, undone));
  return tasks.map(({ series, season }) => {
    const [itsJobs, itsResults] = [jobs.splice(0, series.length), results.splice(0, series.length)];
    return relativeMase(
      series.flatMap((values, i) => runOf(values, itsJobs[i], itsResults[i]).attempts),
      season,
    );
  });
}

export const horizonPeers: Section = async (flags) => {
  const tasks = tasksOf(flags).map(thinned);
  const all = [[STATSFORECAST_MSTL], [STATSFORECAST_ETS], [AUGURS], HOLT_WINTERS];
  const peers = chosen(
    all.map((settings) => ({ name: settings[0].name, settings })),
    flags.peers,
  );
  const columns: number[][] = [];
  for (const { name, settings } of peers) {
    console.error(`  ${name}`);
    const errors: number[][] = [];
    for (const peer of settings) errors.push(await errorsOf(peer, tasks));
    columns.push(tasks.map((_, i) => Math.min(...errors.map((each) => each[i] || Infinity))));
  }
  const rows = tasks.map((task, i) => [
    relativeMase(ours(task).attempts, task.season),
    ...columns.map((column) => column[i]),
  ]);
  const header = [NAMES.slants, ...peers.map(({ name }) => name)];
  return `MASE over seasonal naive's:\n\n${byTask(header, tasks, rows, [ratio])}`;
};

/** A forecast at every row of the first series of each task whose rows are an hour apart or less. */
export const refit: Section = async (flags) => {
  const tasks = tasksOf(flags).filter((task) => millisOf(task) <= HOUR);
  if (tasks.length === 0) throw new Error('refit needs a task whose rows are an hour apart or less');
  const origins = tasks.map(({ series: [{ length }], horizon }) =>
    Array.from({ length: flags.quick ? 2 : REFITS.count }, (_, i) => length - horizon - i * REFITS.apart)
      .filter((origin) => origin > length / 2)
      .reverse(),
  );
  const run = (task: HorizonTask, i: number): Run => ahead(task, task.series[0], origins[i]);
  // Untimed, to compile the code, as the peers' first forecast does.
  run(tasks[0], 0);
  const runs = tasks.map((task, i) => [run(task, i)]);
  const peers = chosen([AUGURS, STATSFORECAST_MSTL], flags.peers);
  for (const peer of peers) {
    const jobs = tasks.map((task, i) => jobOf(peer, task, task.series[0], origins[i]));
    let i = 0;
    for await (const result of forecastsOf(peer, jobs)) runs[i].push(runOf(tasks[i].series[0], jobs[i++], result));
  }
  const rows = runs.map((each, i) => each.flatMap((one) => [rateOf(one), relativeMase(one.attempts, tasks[i].season)]));
  const header = [NAMES.slants, ...peers.map(({ name }) => name)].flatMap((name) => [`${name}, rate`, 'Error']);
  return `Forecasts a second, and their MASE over seasonal naive's:\n\n${byTask(header, tasks, rows, [figure, ratio])}`;
};
