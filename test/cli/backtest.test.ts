import { describe, expect, it } from 'vitest';
import { ask, createForecaster } from '../../operators/index.js';
import { series } from '../support/series.js';
import { csv, slants } from './command.js';

const dayOf = (t) => new Date(Date.UTC(2024, 0, 1 + t)).toISOString().slice(0, 10);
const weekly = (length, seed) =>
  series(length, seed, (t, { normal }) => ({ time: dayOf(t), y: 50 + (t % 7 < 5 ? 20 : 0) + normal() }));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

function backtest(args, rows) {
  const { status, stdout, stderr } = slants(['backtest', '-', ...args], csv(rows));
  expect(status, stderr).toBe(0);
  return args.includes('text') ? stdout : JSON.parse(stdout);
}

describe('slants backtest', () => {
  it('scores what ask would have said, by step, beside the same day of the week before', () => {
    const rows = weekly(120, 1).map((row, t) => (t === 117 ? { ...row, y: null } : row));
    const model = createForecaster({ target: 'y', time: 'time' });
    const outcomes = rows.flatMap((row, t) => {
      model.push(row);
      return (t < 99 ? [] : ask(model, { horizon: 9 }).next)
        .filter(({ step }) => typeof rows[t + step]?.y === 'number')
        .map((forecast) => ({
          ...forecast,
          actual: rows[t + forecast.step].y,
          naive: rows[t + forecast.step - (forecast.step > 7 ? 14 : 7)].y,
        }));
    });
    const expected = (some) => {
      const [mae, naiveMae] = ['value', 'naive'].map((by) =>
        mean(some.map((each) => Math.abs(each.actual - each[by]))),
      );
      const coverage = mean(some.map(({ lower, actual, upper }) => Number(lower <= actual && actual <= upper)));
      const figures = Object.entries({ mae, naiveMae, relativeMae: mae / naiveMae, coverage, count: some.length });
      return Object.fromEntries(figures.map(([name, value]) => [name, expect.closeTo(value, 9)]));
    };
    const scores = backtest(['--horizon', '9d', '--from', dayOf(100)], rows);
    expect(scores).toMatchObject({ from: dayOf(100), forecasts: 20, ...expected(outcomes) });
    expect(scores.steps).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8, 9].map((step) => ({ step, ...expected(outcomes.filter((each) => each.step === step)) })),
    );
  });

  it('starts half way through each key, and puts the worst first', () => {
    const walk = series(80, 2, (t, { normal }, past) => ({ time: dayOf(t), y: (past[t - 1]?.y ?? 100) + normal() }));
    const line = series(120, 3, (t, { normal }) => ({ time: dayOf(t), y: t + normal() / 10 }));
    const rows = Object.entries({ line, walk }).flatMap(([shop, own]) => own.map((row) => ({ shop, ...row })));
    const args = ['--key', 'shop', '--horizon', 3];
    expect(backtest(args, rows).keys.map(({ key, forecasts }) => [key, forecasts])).toEqual([
      ['walk', 40],
      ['line', 60],
    ]);
    expect(backtest([...args, '--format', 'text'], rows)).toMatch(
      /100 forecasts from 2024-02-10 on[^]*3 days ahead[^]*\n +walk .*\n +line /,
    );
  });

  it('asks at a bounded sample of many rows, and counts them where they have no time', () => {
    const scores = backtest(
      ['--horizon', 2, '--from', 100],
      weekly(1000, 4).map(({ y }) => ({ y })),
    );
    expect(scores.forecasts).toBeGreaterThan(400);
    expect(scores.forecasts).toBeLessThanOrEqual(600);
    expect(scores.relativeMae).toBeLessThan(1);
  });

  it.each([
    ['2030-01-01', 1, /no value from 2030-01-01 on could be scored: the last time is 2024-01-30/],
    ['2024', 2, /must be a date/],
    ['June', 2, /must be a time like/],
  ])('refuses to start from %s', (from, status, message) => {
    const result = slants(['backtest', '-', '--horizon', 2, '--from', from], csv(weekly(30, 1)));
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  });
});
