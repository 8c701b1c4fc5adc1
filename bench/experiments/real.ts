// Experiments 5 and 6: daily weather and weekly unemployment claims, against autoregressions.
import type { Model, SlantsOptions } from 'rx-slants';
import { autoregression } from '../baselines/autoregression.js';
import { figure, mean, percent } from '../support/figures.js';
import { forecasts, mse, predictionsOf } from '../support/models.js';
import type { Flags } from '../support/program.js';
import { type NumericRow, readSuite, shortened, type Task } from '../support/tasks.js';
import { bend, claims, type Experiment, measures, METHOD_NAMES, METHODS, termOf } from './experiment.js';

const QUICK_ROWS = 130;
/** A curve counts as almost straight when a line leaves less than this share of its variance. */
const STRAIGHT = 0.1;
const PAPER_SERIES = ['precip_mm', 'wind_ew', 'wind_ns'];
const PAPER_LAGS = [1, 2, 52, 54];
/** The step among the paper's last 800 at which SLANTS(1) overtakes SLANTS(2). */
const CROSSING = 436;

interface Fit {
  name: string;
  mse(start?: number, end?: number): number;
  /** After the last row. An autoregression has none. */
  model?: Model;
}

function taskNamed(name: string, { data, quick }: Flags): Task {
  if (!data) throw new Error(`this experiment needs --data, a folder with ${name}.csv and a suite.json`);
  const task = readSuite(data).find((task) => task.name === name);
  if (!task) throw new Error(`the suite.json in ${data} does not list ${name}.csv`);
  return quick ? shortened(task, QUICK_ROWS) : task;
}

function arFit(task: Task, order: number): Fit {
  const predicted = autoregression(task, order);
  return { name: `AR(${order})`, mse: (start, end) => mse(task, predicted, start, end) };
}

function slantsFit(name: string, task: Task, options: SlantsOptions<NumericRow>): Required<Fit> {
  const records = forecasts(task, options);
  const { model } = records[records.length - 1];
  return { name, model, mse: (start, end) => mse(task, predictionsOf(records), start, end) };
}

const ofModel = (read: (model: Model) => string) => (fit: Fit) => (fit.model ? read(fit.model) : '');
const seriesOf = ({ terms }: Model): string[] => [...new Set(terms.map(({ input }) => input))].sort();

export const weather: Experiment = (flags) => {
  const task = taskNamed('chicago_weather_1980_1986', flags);
  const ar = arFit(task, 3);
  const fits = METHODS.map((method) => slantsFit(METHOD_NAMES[method], task, { method }));
  const northSouth = (model: Model) => {
    const term = termOf(model, 'wind_ns', 1);
    return term ? bend(term) : NaN;
  };
  const figures = measures<Fit>('East-west wind', [ar, ...fits], {
    'MSE after the first 10 rows': (fit) => figure(fit.mse(10)),
    [`MSE after the first ${task.scoreFrom}`]: (fit) => figure(fit.mse()),
    "The latter over AR(3)'s": (fit) => (fit.mse() / ar.mse()).toFixed(3),
    'Series selected': ofModel((model) => seriesOf(model).join(', ')),
    'Bend of wind_ns at lag 1': ofModel((model) =>
      northSouth(model) >= 0 ? percent(northSouth(model)) : 'not selected',
    ),
  });
  const verdicts = claims(fits, {
    'It beats AR(3) (a lower MSE after the first 10 rows)': (fit) => fit.mse(10) < ar.mse(10),
    'Both winds and precipitation matter (just those are selected)': ({ model }) =>
      seriesOf(model).join() === PAPER_SERIES.join(),
    [`The north-south wind acts nonlinearly (a bend over ${100 * STRAIGHT}%)`]: ({ model }) =>
      northSouth(model) > STRAIGHT,
  });
  return `${figures}\n\n${verdicts}`;
};

const paperLagsIn = (model: Model): number[] =>
  PAPER_LAGS.filter((lag) => model.terms.some((term) => term.lag === lag));

/** The terms' bends, weighted by the variance of their contributions. */
const meanBend = ({ terms }: Model): number =>
  mean(terms.map((term) => term.strength ** 2 * bend(term))) / mean(terms.map((term) => term.strength ** 2));

export const unemployment: Experiment = (flags) => {
  const task = taskNamed('us_claims_1996_2015', flags);
  const crossing = Math.min(task.scoreFrom + CROSSING, task.rows.length - 1);
  const ar = arFit(task, 5);
  const pairs = METHODS.map((method) => ({
    name: METHOD_NAMES[method],
    linear: slantsFit(`${METHOD_NAMES[method]}, SLANTS(1)`, task, { method, splines: 1, degree: 1 }),
    quadratic: slantsFit(`${METHOD_NAMES[method]}, SLANTS(2)`, task, { method, splines: 8, degree: 2 }),
  }));
  const fits = [
    ar,
    ...pairs.flatMap(({ linear, quadratic }) => [linear, quadratic]),
    slantsFit('No options', task, {}),
  ];
  const overAr = (start?: number, end?: number) => (fit: Fit) => (fit.mse(start, end) / ar.mse(start, end)).toFixed(3);
  const figures = measures<Fit>(`The last ${task.rows.length - task.scoreFrom} weeks`, fits, {
    MSE: (fit) => figure(fit.mse()),
    "Over AR(5)'s": overAr(),
    [`The same, up to step ${CROSSING}`]: overAr(task.scoreFrom, crossing),
    [`The same, after step ${CROSSING}`]: overAr(crossing),
    'Lags selected, of 55': ofModel(({ terms }) => String(terms.length)),
    'Of 1, 2, 52 and 54': ofModel((model) => paperLagsIn(model).join(', ')),
    'The strongest four': ofModel(({ terms }) =>
      terms
        .slice(0, 4)
        .map(({ lag }) => lag)
        .join(', '),
    ),
    'Mean bend': ofModel((model) => percent(meanBend(model))),
  });
  const verdicts = claims(pairs, {
    'Both beat AR(5)': ({ linear, quadratic }) => Math.max(linear.mse(), quadratic.mse()) < ar.mse(),
    'SLANTS(1) selects lags 1, 2, 52 and 54': ({ linear }) => paperLagsIn(linear.model).length === PAPER_LAGS.length,
    'SLANTS(2) selects them too': ({ quadratic }) => paperLagsIn(quadratic.model).length === PAPER_LAGS.length,
    [`SLANTS(2) is better up to step ${CROSSING}`]: ({ linear, quadratic }) =>
      quadratic.mse(task.scoreFrom, crossing) < linear.mse(task.scoreFrom, crossing),
    'SLANTS(1) is better overall': ({ linear, quadratic }) => linear.mse() < quadratic.mse(),
    [`SLANTS(2)'s curves are almost straight (a mean bend under ${100 * STRAIGHT}%)`]: ({ quadratic }) =>
      meanBend(quadratic.model) < STRAIGHT,
  });
  return `${figures}\n\n${verdicts}`;
};
