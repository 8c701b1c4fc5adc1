// Experiments 1 and 2: x2 follows x1 at lags 1 and 7, through curves that stay or that change at row 500.
import type { Model, SlantsOptions } from 'rx-slants';
import { figure, median } from '../support/figures.js';
import { forecasts, mse, predictionsOf } from '../support/models.js';
import { experiment1, experiment2, NOISE, type NumericRow, type Task } from '../support/tasks.js';
import { claims, curveError, type Experiment, measures, METHOD_NAMES, METHODS, seeds, termOf } from './experiment.js';

/** Few, since the paper's method refits at every row. */
const DRAWS = 5;
const BEFORE = { lag1: (x: number) => 0.5 * x ** 2, lag7: (x: number) => -0.8 * x, reach: 2 };
const AFTER = { lag1: (x: number) => -2 * x ** 2, lag7: Math.exp, reach: 1 };
/** A curve counts as found when it is within the noise's standard deviation of the truth. */
const NEAR = Math.sqrt(NOISE);

function worseCurve(model: Model, { lag1, lag7, reach }: typeof BEFORE): number {
  return Math.max(curveError(termOf(model, 'x1', 1), lag1, reach), curveError(termOf(model, 'x1', 7), lag7, reach));
}

const leadsWithTruth = ({ terms }: Model): boolean =>
  terms.slice(0, 2).filter(({ input, lag }) => input === 'x1' && (lag === 1 || lag === 7)).length === 2;

/** One setting on every draw, with readers for medians and counts over the draws. */
function study(name: string, tasks: Task[], options: SlantsOptions<NumericRow>) {
  const runs = tasks.map((task) => ({ task, records: forecasts(task, options) }));
  type Models = (row: number) => Model;
  const models = runs.map(
    ({ records }): Models =>
      (row) =>
        records[row - 1].model,
  );
  return {
    name,
    mse: (start: number, end: number) =>
      median(runs.map(({ task, records }) => mse(task, predictionsOf(records), start, end))),
    median: (read: (after: Models) => number) => median(models.map(read)),
    count: (holds: (after: Models) => boolean) => models.filter(holds).length,
  };
}

export const stationary: Experiment = ({ quick }) => {
  const tasks = seeds(quick ? 1 : DRAWS).map((seed) => experiment1(500, seed));
  const studies = METHODS.map((method) => study(METHOD_NAMES[method], tasks, { method }));
  const figures = measures(`Median or count of ${tasks.length} draws`, studies, {
    'MSE, rows 111 to 160': (s) => figure(s.mse(110, 160)),
    'MSE, rows 251 to 500': (s) => figure(s.mse(250, 500)),
    'Error of the worse curve at row 160': (s) => figure(s.median((after) => worseCurve(after(160), BEFORE))),
    'Error of the worse curve at row 500': (s) => figure(s.median((after) => worseCurve(after(500), BEFORE))),
    'Terms selected, of 16': (s) => String(s.median((after) => after(500).terms.length)),
    'Draws where the true two are the strongest': (s) => String(s.count((after) => leadsWithTruth(after(500)))),
  });
  const verdicts = claims(studies, {
    'Lags 1 and 7 are selected (the strongest two in every draw)': (s) =>
      s.count((after) => leadsWithTruth(after(500))) === tasks.length,
    'No others are (a median of two terms)': (s) => s.median((after) => after(500).terms.length) === 2,
    [`Their curves are well estimated (error under ${NEAR})`]: (s) =>
      s.median((after) => worseCurve(after(500), BEFORE)) < NEAR,
    [`It has mostly converged by row 160 (error under ${NEAR})`]: (s) =>
      s.median((after) => worseCurve(after(160), BEFORE)) < NEAR,
  });
  return `${figures}\n\n${verdicts}`;
};

export const change: Experiment = ({ quick }) => {
  const tasks = seeds(quick ? 1 : DRAWS).map(experiment2);
  const studies = [
    ...METHODS.map((method) => study(`${METHOD_NAMES[method]}, 0.99`, tasks, { method, forgetting: 0.99 })),
    study('No options', tasks, {}),
  ];
  const figures = measures(`Median or count of ${tasks.length} draws`, studies, {
    'MSE, rows 301 to 500': (s) => figure(s.mse(300, 500)),
    'MSE, rows 501 to 600': (s) => figure(s.mse(500, 600)),
    'MSE, rows 801 to 1,000': (s) => figure(s.mse(800, 1000)),
    'Error of the worse curve at row 491': (s) => figure(s.median((after) => worseCurve(after(491), BEFORE))),
    'Error of the worse curve at row 1,000': (s) => figure(s.median((after) => worseCurve(after(1000), AFTER))),
    'Draws where λ is lower at row 1,000 than at 500': (s) =>
      String(s.count((after) => after(1000).lambda < after(500).lambda)),
  });
  const verdicts = claims(studies, {
    [`It finds the curves before the change (error under ${NEAR})`]: (s) =>
      s.median((after) => worseCurve(after(491), BEFORE)) < NEAR,
    [`It finds the new curves (error under ${NEAR})`]: (s) =>
      s.median((after) => worseCurve(after(1000), AFTER)) < NEAR,
    'It tracks the change (late MSE under twice the noise)': (s) => s.mse(800, 1000) < 2 * NOISE,
    'λ falls after the change (in most draws)': (s) =>
      s.count((after) => after(1000).lambda < after(500).lambda) > tasks.length / 2,
  });
  return `${figures}\n\n${verdicts}`;
};
