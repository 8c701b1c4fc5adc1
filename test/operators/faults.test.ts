// Unless a test says otherwise, a figure is the error with the fault over the error without it, on the same rows.
import { describe, expect, it } from 'vitest';
import { firstDifference, firstNonFinite, mse, share } from '../support/measure.js';
import { chain, collect, forecast } from '../support/run.js';
import { autoregression, edited, holed, series, stationary } from '../support/series.js';

const rows = stationary(1500, 7);
const OPTIONS = { target: 'x2', lags: 8 };
const clean = forecast(rows, OPTIONS);
const run = (change) => forecast(edited(rows, change), OPTIONS);
const ratio = (records, from, to) => mse(records.slice(from, to)) / mse(clean.slice(from, to));
const largestForecast = (records) => Math.max(...records.slice(1).map(({ predicted }) => Math.abs(predicted ?? NaN)));

it.each([1e9, -9999])('a first reading of %d is forgotten within a hundred rows', (value) => {
  expect(
    ratio(
      run((_, t) => t === 0 && { x2: value }),
      100,
      300,
    ),
  ).toBeLessThan(1.5);
});

describe.each(['x1', 'x2'])('stray readings of %s', (name) => {
  it.each([
    [1e9, 0],
    [1e9, 3],
    [-1e9, 15],
    [1e308, 47],
    [-9999, 300],
    [-Number.MAX_VALUE, 700],
    [60, 700],
  ])('one of %d at row %d leaves the model as good', (value, at) => {
    expect(
      ratio(
        run((_, t) => t === at && { [name]: value }),
        at + 300,
        at + 800,
      ),
    ).toBeLessThan(1.25);
  });

  it.each([2, 3, 10, 40])('a burst of %d is got over', (length) => {
    expect(
      ratio(
        run((_, t) => t >= 600 && t < 600 + length && { [name]: 1e9 }),
        1000,
      ),
    ).toBeLessThan(1.4);
  });

  it.each([
    ['the same code every 97 rows', (t) => t % 97 === 50 && -9999],
    ['a modest code every 41 rows', (t) => t % 41 === 20 && 999],
    [
      'any size, one row in a hundred',
      (_, { uniform, normal }) => uniform() < 0.01 && normal() * 10 ** (4 + 20 * uniform()),
    ],
  ])('%s leaves the other rows as good', (_, stray) => {
    const faulty = edited(rows, (_, t, random) => ({ [name]: stray(t, random) || rows[t][name] }));
    const sound = (t) => t >= 700 && [0, 1, 7].every((lag) => faulty[t - lag][name] === rows[t - lag][name]);
    const kept = (records) => records.filter(({ index }) => sound(index));
    expect(mse(kept(forecast(faulty, OPTIONS))) / mse(kept(clean))).toBeLessThan(1.5);
  });

  it('one is reported by name, and moves no forecast far', () => {
    const warnings = [];
    const faulty = edited(rows.slice(0, 400), (_, t) => t === 300 && { [name]: 1e9 });
    const records = forecast(faulty, { ...OPTIONS, onWarning: (warning) => warnings.push(warning) });
    expect(warnings.filter(({ index }) => index > 100)).toMatchObject([
      { kind: 'wild-value', index: 300, message: expect.stringContaining(name) },
    ]);
    expect(records[300].anomaly).toBe(name === 'x2');
    expect(largestForecast(records)).toBeLessThan(20);
  });

  it('one leaves the six operators as good', () => {
    const six = (input) => mse(collect(input, ...chain(OPTIONS)).slice(-500));
    expect(six(edited(rows, (_, t) => t === 700 && { [name]: 1e9 })) / six(rows)).toBeLessThan(1.25);
  });
});

describe('lasting changes are followed', () => {
  it.each([
    ['the target jumps by 100', ({ x2 }) => ({ x2: x2 + 100 }), 1],
    ['the target jumps by 1e9', ({ x2 }) => ({ x2: x2 + 1e9 }), 1],
    ['the target jumps by 4', ({ x2 }) => ({ x2: x2 + 4 }), 1],
    ['an input jumps by 100', ({ x1 }) => ({ x1: x1 + 100 }), 1],
    ['everything grows a thousandfold', ({ x1, x2 }) => ({ x1: 1e3 * x1, x2: 1e3 * x2 }), 1e3],
    ['everything shrinks a thousandfold', ({ x1, x2 }) => ({ x1: x1 / 1e3, x2: x2 / 1e3 }), 1e-3],
    ['the target grows tenfold', ({ x2 }) => ({ x2: 10 * x2 }), 10],
    ['the target shrinks a hundredfold', ({ x2 }) => ({ x2: x2 / 100 }), 0.01],
    ['an input changes its units', ({ x1 }) => ({ x1: x1 / 1e3 }), 1],
    ['the target changes sign', ({ x2 }) => ({ x2: -x2 }), 1],
  ])('%s', (_, change, scale) => {
    expect(
      ratio(
        run((row, t) => t >= 400 && change(row)),
        1200,
      ) /
        scale ** 2,
    ).toBeLessThan(2.5);
  });

  it.each([
    ['a steady trend', (t) => t],
    ['a steep fall', (t) => 1e9 - 1e3 * t],
    ['a trend that starts late', (t) => 5 * Math.max(0, t - 300)],
    ['exponential growth', (t) => Math.exp(t / 200)],
  ])('%s is forecast to within twice the noise variance', (_, level) => {
    const records = forecast(series(1500, 2, (t, { normal }) => level(t) + normal()));
    expect(mse(records.slice(1000))).toBeLessThan(2);
  });

  it('a spike that comes every tenth row is learned, not thrown out', () => {
    const records = forecast(series(800, 3, (t, { normal }) => (t % 10 === 0 ? 100 : 0) + normal()));
    expect(mse(records.slice(400))).toBeLessThan(3);
  });

  it('a rare 0/1 input that drives the target is learned', () => {
    const driven = series(1500, 4, (t, { normal, uniform }, past) => ({
      flag: Number(uniform() < 0.03),
      y: 5 * (past[t - 1]?.flag ?? 0) + 0.2 * normal(),
    }));
    expect(mse(forecast(driven, { target: 'y', lags: 3 }).slice(800))).toBeLessThan(0.1);
  });
});

describe('units do not matter', () => {
  it.each([
    [1e-9, 0],
    [1e12, 0],
    [1, 1e9],
    [-1, 0],
    [1e-200, 0],
    [1e-310, 0],
    [1e300, 0],
  ])('values times %d plus %d', (scale, offset) => {
    const records = run(({ x1, x2 }) => ({ x1: scale * x1 + offset, x2: scale * x2 + offset }));
    const unscaled = records.map((record) => ({ ...record, error: record.error / scale }));
    expect(Math.abs(ratio(unscaled, 500) - 1)).toBeLessThan(0.03);
  });
});

describe('gaps', () => {
  it('a tenth of all cells empty does not bias the fit', () => {
    const input = holed(rows, 0.1);
    const whole = ({ index: t }) => t >= 700 && input[t - 1].x1 !== null && input[t - 7].x1 !== null;
    expect(mse(forecast(input, OPTIONS).filter(whole)) / mse(clean.slice(700))).toBeLessThan(1.5);
  });

  it.each([['x1'], ['x2'], ['x1', 'x2']].map((names) => [names]))('300 rows without %j are got over', (names) => {
    const records = run((_, t) => t >= 500 && t < 800 && Object.fromEntries(names.map((name) => [name, null])));
    expect(largestForecast(records)).toBeLessThan(20);
    expect(ratio(records, 1000)).toBeLessThan(1.5);
  });

  it('a target that starts late is learned from then on', () => {
    expect(
      ratio(
        run((_, t) => t < 500 && { x2: null }),
        1000,
      ),
    ).toBeLessThan(1.4);
  });

  it('a target known only every fifth row is learned', () => {
    expect(
      ratio(
        run((_, t) => t % 5 > 0 && { x2: null }),
        1000,
      ),
    ).toBeLessThan(2.5);
  });

  it('a gap longer than the history leaves a model that works', () => {
    const input = [...rows.slice(0, 500), ...Array(2200).fill({ x1: null, x2: null }), ...rows.slice(500)];
    const records = forecast(input, OPTIONS);
    expect(largestForecast(records)).toBeLessThan(20);
    expect(ratio(records.slice(2200), 1000)).toBeLessThan(1.4);
  });

  it('a missing target is forecast, and neither scored nor learned', () => {
    const records = run((_, t) => t === 600 && { x2: null });
    const { predicted, lower, upper } = clean[600];
    const unscored = { actual: null, error: null, score: null, anomaly: false, mse: clean[599].mse };
    expect(records[600]).toMatchObject({ predicted, lower, upper, ...unscored });
  });

  it('null, undefined, NaN and the infinities are all the same gap', () => {
    const numbers = autoregression(120, 5);
    const withGap = (gap) => forecast(numbers.map((value, t) => (t % 17 === 0 ? gap : value)));
    for (const gap of [undefined, NaN, Infinity, -Infinity])
      expect(firstDifference(withGap(gap), withGap(null))).toBeNull();
  });
});

describe('degenerate series', () => {
  it.each([7, 0, -1e-320, 1e308, 0.1])('a constant %d is forecast exactly, with no anomaly', (x2) => {
    const records = forecast(
      edited(rows.slice(0, 200), () => ({ x2 })),
      OPTIONS,
    );
    expect(records.slice(1).find((record) => record.predicted !== x2 || record.anomaly)).toBeUndefined();
  });

  it('constant, duplicate, 0/1 and clock columns do no harm', () => {
    const extra = ({ x1 }, t, { uniform }) => ({
      flat: 3,
      twin: x1,
      flag: Number(uniform() < 0.02),
      clock: 1.7e12 + 6e4 * t,
    });
    expect(ratio(run(extra), 800)).toBeLessThan(1.2);
  });

  it('a long flat start is got over', () => {
    expect(ratio(forecast([...Array(2000).fill({ x1: 0, x2: 0 }), ...rows], OPTIONS).slice(2000), 1000)).toBeLessThan(
      1.5,
    );
  });

  it.each([['x1'], ['x2'], ['x1', 'x2']].map((names) => [names]))('%j stuck for 300 rows is got over', (names) => {
    const records = run(
      (_, t) => t > 400 && t < 700 && Object.fromEntries(names.map((name) => [name, rows[400][name]])),
    );
    expect(largestForecast(records)).toBeLessThan(20);
    expect(ratio(records, 1200)).toBeLessThan(2);
  });

  it.each([5, 45, 138])('one value of 20 among zeros, at row %d, brings no larger forecast', (at) => {
    expect(largestForecast(forecast(series(300, 1, (t) => (t === at ? 20 : 0))))).toBeLessThan(40);
  });

  it.each([1, 2, 12, 53, 60])('%d rows between 9 and 12 give a forecast near them', (length) => {
    const records = forecast(series(length, length, (_, { uniform }) => 9 + 3 * uniform()));
    expect(Math.abs(records.at(-1).next[0].value - 10.5)).toBeLessThan(2.5);
  });

  it.each([
    ['a counter', (t) => t],
    ['a sine', (t) => Math.sin(t / 3)],
    ['a square wave', (t) => (t % 8 < 4 ? 0 : 1)],
  ])('%s with no noise is forecast closely, and seldom flagged', (_, value) => {
    const records = forecast(series(600, 1, value)).slice(300);
    expect(mse(records)).toBeLessThan(1e-3);
    expect(share(records, (record) => record.anomaly)).toBeLessThan(0.02);
  });

  it('a series that is never known has no forecast', () => {
    const records = forecast(Array(100).fill(null));
    expect(firstNonFinite(records)).toBeNull();
    expect(records.at(-1)).toMatchObject({ index: 99, predicted: null, mse: null, anomaly: false, next: [] });
  });
});

describe('faults too small for the fence', () => {
  it.each([5, -6.5])('an input of %d that the target ignores does not bend its curve', (value) => {
    const records = run((_, t) => t === 700 && { x1: value });
    expect(ratio(records, 720, 1200)).toBeLessThan(1.1);
  });

  it('a target that shrinks a thousandfold, while its inputs stay, is learned again', () => {
    const records = run((row, t) => t >= 400 && { x2: row.x2 / 1000 });
    expect(ratio(records, 1250) * 1e6).toBeLessThan(2);
  });
});
