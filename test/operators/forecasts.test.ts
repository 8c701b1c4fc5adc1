// What a record says: the forecast, its interval, its score and the steps ahead.
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/simulate.js';
import { covers, firstDifference, mean, mse, share, termNames } from '../support/measure.js';
import { chain, collect, forecast } from '../support/run.js';
import { autoregression, edited, eventful, NOISE, series, stationary } from '../support/series.js';

const window = { target: 'x2', lags: 8 };

describe.each([
  ['slants', (rows) => forecast(rows, { ...window, time: 't' })],
  ['the chain', (rows) => collect(rows, ...chain({ ...window, time: 't' }))],
])('the records of %s', (_, run) => {
  const records = run(eventful(400));

  it('predict what the row before had as its next step, interval and all, unless rows between are absent', () => {
    const pairs = records.slice(1).map((record, i) => [record, records[i].next]);
    const onTime = pairs.filter(([{ time }, next]) => !(time > next[0].time));
    const scored = onTime.map(([{ predicted, lower, upper }]) => [{ step: 1, value: predicted, lower, upper }]);
    const issued = onTime.map(([, next]) => next.map(({ time, ...step }) => step));
    expect(onTime.length).toBeGreaterThan(0.95 * pairs.length);
    expect(firstDifference(scored, issued)).toBeNull();
  });

  it('have an error and its cumulated average that follow from them', () => {
    const scored = records.filter(({ actual, predicted }) => actual !== null && predicted !== null);
    expect(scored.filter(({ actual, predicted, error }) => error !== actual - predicted)).toEqual([]);
    for (const count of [20, 50, scored.length])
      expect(scored[count - 1].mse / mse(scored.slice(0, count))).toBeCloseTo(1, 9);
  });

  it('are plain data, with terms strongest first', () => {
    expect(JSON.parse(JSON.stringify(records.at(-1)))).toStrictEqual(records.at(-1));
    const strengths = records[250].model.terms.map(({ strength }) => strength);
    expect(strengths).toEqual(strengths.toSorted((a, b) => b - a));
  });
});

it('with lag 0, a forecast uses the current inputs and never the current target', () => {
  const rows = edited(stationary(400), ({ x1 }, _, { normal }) => ({ x2: Math.abs(x1) + 0.2 * normal() }));
  const run = (input) => forecast(input, { target: 'x2', lags: 0 });
  const records = run(rows);
  expect(mse(records.slice(200))).toBeLessThan(1.5 * NOISE);
  expect(records.at(-1).next).toEqual([]);
  for (const at of [20, 39, 40, 80, 300]) {
    for (const x2 of [2, 1e9, null])
      expect(run(rows.slice(0, at + 1).with(at, { ...rows[at], x2 }))[at].predicted).toBe(records[at].predicted);
  }
});

describe('the paper’s experiments', () => {
  const median = (run) => [1, 2, 3].map(run).sort((a, b) => a - b)[1];
  const change = (seed) => [...simulate('change', 1000, seed)];

  it('1: the six operators find the two true terms, and come near the noise', () => {
    const error = median((seed) => {
      const records = collect(stationary(500, seed), ...chain(window));
      expect(termNames(records.at(-1).model.terms.slice(0, 2))).toEqual(['x1@1', 'x1@7']);
      return mse(records.slice(-250));
    });
    expect(error).toBeLessThan(1.4 * NOISE);
  });

  it('1: the paper’s method comes near it too, with a τ and a refit at every row', () => {
    const records = forecast(stationary(500), { target: 'x2', lags: { x1: [1, 2, 7], x2: 1 }, method: 'paper' }).slice(
      250,
    );
    expect(mse(records)).toBeLessThan(2.2 * NOISE);
    expect(new Set(records.map(({ model }) => model)).size).toBe(250);
    expect(records.at(-1).model.tau).toBeGreaterThan(0);
  });

  it('2: slants follows the change unprompted, where one long memory does not', () => {
    expect(median((seed) => mse(forecast(change(seed), window).slice(800)))).toBeLessThan(2 * NOISE);
    expect(mse(collect(change(1), ...chain(window)).slice(-200))).toBeGreaterThan(3 * NOISE);
  });

  it.each(['smooth', 'plain'])('lambdaChannels mends a λ that empties the model, with the %s penalty', (penalty) => {
    const run = (channels) => collect(stationary(900), ...chain(window, { solver: { lambda: 50, penalty }, channels }));
    expect(run(null).at(-1).model.terms).toEqual([]);
    expect(mse(run({}).slice(-200))).toBeLessThan(0.4);
  });
});

describe('intervals', () => {
  it.each([
    ['normal noise', 0.9, (_, { normal }) => normal()],
    ['normal noise', 0.5, (_, { normal }) => normal()],
    ['normal noise', 0.99, (_, { normal }) => normal()],
    ['heavy tails', 0.9, (_, { normal }) => normal() / Math.sqrt((normal() ** 2 + normal() ** 2) / 2)],
    ['Cauchy noise', 0.9, (_, { normal }) => normal() / normal()],
    ['skewed noise', 0.9, (_, { normal }) => Math.exp(1.5 * normal())],
    ['growing noise', 0.9, (t, { normal }) => Math.exp(t / 300) * normal()],
    ['shrinking noise', 0.9, (t, { normal }) => Math.exp(-t / 300) * normal()],
    ['calm and rough spells', 0.9, (t, { normal }) => (t % 500 < 250 ? 1 : 8) * normal()],
  ])('under %s cover close to %d', (_, level, value) => {
    const records = forecast(series(2500, 12, value), { lags: 2, level }).slice(300);
    const coverage = share(records, (record) => covers(record, record.actual));
    expect(Math.abs(coverage - level)).toBeLessThan(Math.min(0.03, 1 - level));
  });

  it('are no wider than the noise needs', () => {
    const records = forecast(autoregression(1500, 13), { lags: 2 }).slice(500);
    expect(mean(records.map(({ lower, upper }) => upper - lower)) / (2 * 1.645)).toBeLessThan(1.15);
  });
});

describe('anomalies', () => {
  const rows = stationary(2000, 14);
  const clean = forecast(rows, window).slice(400);

  it('are rare on a clean feed, where the score is the error in standard deviations', () => {
    expect(share(clean, ({ anomaly }) => anomaly)).toBeLessThan(0.004);
    expect(Math.abs(mean(clean.map(({ score }) => score ** 2)) - 1)).toBeLessThan(0.25);
  });

  it('include spikes of 8 standard deviations that stay within the series’ range', () => {
    const spiked = (t) => t >= 400 && t % 100 === 0;
    const records = forecast(
      edited(rows, ({ x2 }, t) => spiked(t) && { x2: x2 + 1.6 }),
      window,
    );
    expect(
      share(
        records.filter(({ index }) => spiked(index)),
        ({ anomaly }) => anomaly,
      ),
    ).toBeGreaterThan(0.85);
  });

  it('do not echo while a spike is among the lags', () => {
    const spiked = (t) => t === 405 || t === 465;
    const cycle = series(
      900,
      18,
      (t, { normal }) => 20 * Math.sin((Math.PI * t) / 30) + normal() + (spiked(t) ? 35 : 0),
    );
    const flagged = forecast(cycle).flatMap(({ index, anomaly }) => (anomaly && index > 100 ? [index] : []));
    expect(flagged).toEqual(expect.arrayContaining([405, 465]));
    expect(flagged.length).toBeLessThanOrEqual(4);
  });

  it('follow anomalyThreshold', () => {
    const records = forecast(rows.slice(0, 400), { ...window, anomalyThreshold: 1 }).slice(100);
    expect(records.map(({ anomaly }) => anomaly)).toEqual(records.map(({ score }) => score > 1));
  });
});

describe('a horizon', () => {
  const values = autoregression(2500, 15);
  const records = forecast(values, { lags: 4, horizon: 4 }).slice(500, -4);

  it.each([1, 2, 3, 4])('comes near the best possible error at step %d, with an interval of its own', (step) => {
    const best = mean(records.map(({ index }) => (values[index + step] - 0.8 ** step * values[index]) ** 2));
    const error = mean(records.map(({ index, next }) => (values[index + step] - next[step - 1].value) ** 2));
    expect(error / best).toBeLessThan(1.12);
    const coverage = share(records, ({ index, next }) => covers(next[step - 1], values[index + step]));
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.03);
  });

  it('follows a season for a whole period', () => {
    const season = (t) => 10 * Math.sin((Math.PI * t) / 6);
    const rows = series(600, 16, (t, { normal }) => season(t) + 0.3 * normal());
    const { next } = forecast(rows, { horizon: 12 }).at(-1);
    expect(next.map(({ step }) => step)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    expect(Math.max(...next.map(({ step, value }) => Math.abs(value - season(599 + step))))).toBeLessThan(1);
  });

  it('follows a trend', () => {
    const { next } = forecast(
      series(600, 17, (t, { normal }) => t + normal()),
      { horizon: 10 },
    ).at(-1);
    expect(Math.abs(next[9].value - 609)).toBeLessThan(3);
  });
});
