// `npm run bench:accuracy -- FOLDER`: slants() with its defaults against each series' best linear baseline.
import { Command } from 'commander';
import { count, figure, geometricMean, mean, percent, table } from './support/figures.js';
import { forecasts, mse, predictionsOf } from './support/models.js';
import { runProgram, userPath } from './support/program.js';
import { readSuite, type RealTask } from './support/tasks.js';

function score(task: RealTask) {
  const records = forecasts(task);
  const covered = records
    .slice(task.scoreFrom)
    .flatMap(({ actual, lower, upper }) =>
      actual === null ? [] : [Number(lower !== null && upper !== null && lower <= actual && actual <= upper)],
    );
  const error = mse(task, predictionsOf(records));
  return { ...task, error, ratio: error / task.baselineMse, coverage: mean(covered) };
}

function main(folder: string): void {
  const scores = readSuite(folder).map(score);
  const rows = scores.map(({ name, rows, inputs, lags, error, baselineMse, ratio, coverage }) => [
    name,
    count(rows.length),
    `${inputs.length} × ${lags}`,
    figure(error),
    figure(baselineMse),
    ratio.toFixed(3),
    percent(coverage),
  ]);
  const overall = geometricMean(scores.map(({ ratio }) => ratio)).toFixed(3);
  const header = ['Series', 'Rows', 'Inputs × lags', 'MSE', "Baseline's MSE", 'Ratio', 'In the 90% interval'];
  console.log(table([header, ...rows, ['Geometric mean', '', '', '', '', overall, '']]));
}

const command = new Command('npm run bench:accuracy --');
await runProgram(command.argument('<folder>', 'real series: CSV files and a suite.json', userPath).action(main));
