// One step ahead on the real series, against each one's best linear baseline.
import { type Forecast, slants } from 'rx-slants';
import { secondsOf } from '../measure/speed.js';
import { count, figure, geometricMean, mean, percent, table } from '../support/figures.js';
import { collect, mse, predictionsOf } from '../support/models.js';
import { readSuite, type RealTask } from '../support/tasks.js';
import { chosen, dataOf, type Section } from './section.js';

function score(task: RealTask, lags: number | undefined) {
  const rows = task.times ? task.rows.map((row, t) => ({ ...row, time: task.times?.[t] })) : task.rows;
  const { target, inputs } = task;
  const options = { target, inputs, lags, time: task.times && 'time', onWarning: () => undefined };
  let records: Forecast[] = [];
  const seconds = secondsOf(() => (records = collect<Record<string, unknown>, Forecast>(rows, slants(options))));
  const covered = records
    .slice(task.scoreFrom)
    .flatMap(({ actual, lower, upper }) =>
      actual === null ? [] : [Number(lower !== null && upper !== null && lower <= actual && actual <= upper)],
    );
  return {
    ratio: mse(task, predictionsOf(records)) / task.baselineMse,
    coverage: mean(covered),
    rate: rows.length / seconds,
  };
}

export const accuracy: Section = (flags) => {
  const tasks = chosen(readSuite(dataOf(flags)), flags.only);
  // The runs that are told the lags come first, and so compile the code for those that are timed.
  const told = tasks.map((task) => score(task, task.lags).ratio);
  const untold = tasks.map((task) => score(task, undefined));
  const body = tasks.map(({ name, rows, inputs, lags }, i) => [
    name,
    `${count(rows.length)} × ${inputs.length}`,
    untold[i].ratio.toFixed(3),
    percent(untold[i].coverage),
    figure(untold[i].rate),
    `${told[i].toFixed(3)} (${lags})`,
  ]);
  const overall = [
    'All',
    '',
    geometricMean(untold.map(({ ratio }) => ratio)).toFixed(3),
    percent(mean(untold.map(({ coverage }) => coverage))),
    figure(geometricMean(untold.map(({ rate }) => rate))),
    geometricMean(told).toFixed(3),
  ];
  const header = [
    'Series',
    'Rows × inputs',
    "MSE over the baseline's",
    'In the 90% interval',
    'Rows a second',
    'If told the lags',
  ];
  return table([header, ...body, overall]);
};
