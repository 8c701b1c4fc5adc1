import { afterEach, describe, expect, it, vi } from 'vitest';
import { createForecaster, lagWindow, slants, SlantsError } from '../../operators/index.js';
import { firstDifference, termNames } from '../support/measure.js';
import { collect, forecast, outcome, quiet } from '../support/run.js';
import { autoregression, edited, stationary } from '../support/series.js';

const predictions = (records) => records.map(({ predicted }) => predicted);

describe('the shapes of a row', () => {
  const numbers = autoregression(120, 1);
  const rows = stationary(150);
  const expected = predictions(forecast(rows, { target: 'x2', lags: 7 }));

  it('a bare number is the series "value", and one series needs no target', () => {
    const records = forecast(numbers, { lags: 1 });
    expect(termNames(records.at(-1).model.terms)).toEqual(['value@1']);
    const named = numbers.map((load, t) => ({ load, t, host: 'a' }));
    expect(predictions(forecast(named, { lags: 1, time: 't' }))).toEqual(predictions(records));
  });

  it.each([
    ['an array', ({ x1, x2 }) => [x1, x2], 1],
    ['an array, with its target as text', ({ x1, x2 }) => [x1, x2], '1'],
    ['a typed array', ({ x1, x2 }) => Float64Array.of(x1, x2), 1],
    ['a record with no prototype', (row) => Object.assign(Object.create(null), row), 'x2'],
    ['a record with fields that are no numbers', (row) => ({ ...row, a: 'x', b: true, c: new Date(0), d: {} }), 'x2'],
    ['a record with awkward names', ({ x1, x2 }) => ({ ['__proto__']: x1, constructor: x2 }), 'constructor'],
  ])('%s gives the same forecasts', (_, reshape, target) => {
    expect(predictions(forecast(rows.map(reshape), { target, lags: 7 }))).toEqual(expected);
  });

  it('a field that is absent from a later row is missing', () => {
    const nulled = edited(rows, (_, t) => t % 9 === 8 && { x1: null });
    const absent = nulled.map(({ x1, x2 }) => (x1 === null ? { x2 } : { x1, x2 }));
    expect(firstDifference(forecast(absent, { target: 'x2' }), forecast(nulled, { target: 'x2' }))).toBeNull();
  });

  it('a null before the first record does not hide the series', () => {
    const { values, error } = outcome([null, { x: 1 }, { x: 2 }], slants());
    expect(error?.code === 'row' || values[2].actual === 2).toBe(true);
  });

  it('only the named inputs are read', () => {
    const noisy = edited(rows, (_, t) => ({ other: t % 2 ? t : 'text' }));
    expect(predictions(forecast(noisy, { target: 'x2', lags: 7, inputs: ['x1', 'x2'] }))).toEqual(expected);
  });

  it('createForecaster gives the records of slants, and carries on after a bad row', () => {
    const forecaster = createForecaster({ target: 'x2', lags: 7, onWarning: quiet });
    const records = rows.map((row, t) => {
      if (t === 70) expect(() => forecaster.push({ x1: 1, x2: 'text' })).toThrow(SlantsError);
      return forecaster.push(row);
    });
    expect(predictions(records)).toEqual(expected);
  });
});

describe('a window', () => {
  const rows = [1, 2, null, 4].map((y, t) => ({ y, x: 10 * t, t }));
  const [last] = collect(rows, lagWindow({ target: 'y', lags: { y: [1, 3], x: 0 }, time: 't' }));

  it('holds the target and each lagged input', () => {
    expect([last.index, last.time, last.actual, last.value('x', 2)]).toEqual([3, 3, 4, 10]);
    expect(last.inputs()).toEqual([
      { input: 'y', lag: 1, value: null },
      { input: 'y', lag: 3, value: 1 },
      { input: 'x', lag: 0, value: 30 },
    ]);
  });

  it('refuses a value that it does not hold', () => {
    expect(() => last.value('y', 4)).toThrow('the window holds y, x at lags 0 to 3, not "y" at lag 4');
    expect(() => last.value('z', 1)).toThrow(SlantsError);
  });
});

describe.each([
  ['slants', slants],
  ['lagWindow', lagWindow],
])('a bad row for %s', (name, operator) => {
  const good = { x: 1, y: 2 };
  it.each([
    [[good], { target: 'z' }, /row 0: there is no field "z".*the fields are x, y/],
    [[good], { target: 'y', inputs: ['w'] }, /row 0: there is no field "w"/],
    [[good], { target: 'toString' }, /row 0: there is no field "toString"/],
    [[good], {}, /row 0: target must be given .* the series x, y/],
    [[{ y: '1.5' }], {}, /row 0: target must be given .* no number: \{"y":"1.5"\}/],
    [[good, { x: 1, y: '2' }], { target: 'y' }, /row 1: field "y" must be a number or missing, got "2"/],
    [[good, good, { x: true, y: 2 }], { target: 'y' }, /row 2: field "x" must be a number or missing, got true/],
    [[good, { x: 1n, y: 2 }], { target: 'y' }, /row 1: field "x" .* got 1n/],
    [[1, 'two'], {}, /row 1: a row must be a record, an array or a number, got "two"/],
    [[good, { x: 'a'.repeat(1e5), y: 2 }], { target: 'y' }, /got "a{1,200}…$/],
  ])('%#: is an error that names the field, the rule and the value', (rows, options, message) => {
    const { error } = outcome(rows, operator(options));
    expect(error).toBeInstanceOf(SlantsError);
    expect(error.code).toBe('row');
    expect(error.message).toMatch(new RegExp(`^${name}: `));
    expect(error.message).toMatch(message);
  });
});

describe('times', () => {
  function warningsFor(times) {
    const warnings = [];
    forecast(
      times.map((t) => ({ t, y: 1 })),
      { time: 't', onWarning: (warning) => warnings.push(warning) },
    );
    return warnings;
  }
  const brief = (times) => warningsFor(times).map((w) => [w.kind, w.index, w.count, w.firstIndex].join(' '));
  afterEach(() => vi.restoreAllMocks());

  it('reach the record as they came, a Date as ISO text, and cost no forecast', () => {
    const times = [5, '2024-03-01T10:00', new Date(0), null];
    const records = forecast(
      times.map((t, y) => ({ t, y })),
      { time: 't' },
    );
    expect(records.map(({ time }) => time)).toEqual([5, '2024-03-01T10:00', '1970-01-01T00:00:00.000Z', undefined]);
    expect(predictions(records)).toEqual([null, 0, 1, expect.closeTo(2.5, -0.1)]);
  });

  it('that repeat, go back, skip or cannot be read are counted, with the first place', () => {
    expect(brief([1, 2, 3, 3, 4, 9, 10, 10, 7, 8, 'soon', 10, 20])).toEqual([
      'repeated-time 3 1 3',
      'skipped-time 5 1 5',
      'repeated-time 7 2 3',
      'backward-time 8 1 8',
      'unreadable-time 10 1 10',
      'skipped-time 12 2 5',
    ]);
  });

  it('are quoted in the warning', () => {
    expect(warningsFor(['2024-01-01', '2024-01-02', '2024-01-09'])[0].message).toMatch(/2024-01-02 to 2024-01-09/);
  });

  it.each([
    ['months', ['2024-01', '2024-02', '2024-03', '2024-04', '2024-05']],
    [
      'days across a change of the clocks',
      ['2024-10-26T00:00+02:00', '2024-10-27T00:00+02:00', '2024-10-28T00:00+01:00'],
    ],
    ['steps with jitter', [0, 1003, 1998, 3010, 3995, 5020]],
  ])('%s bring no warning', (_, times) => {
    expect(brief(times)).toEqual([]);
  });

  it('with no onWarning, the first of each kind goes to the console', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(quiet);
    collect(
      [1, 1, 1, 0].map((t) => ({ t, y: 1 })),
      slants({ time: 't' }),
    );
    expect(warn.mock.calls.flat()).toEqual([
      expect.stringMatching(/row 1.*repeated/),
      expect.stringMatching(/row 3.*back/),
    ]);
  });

  it('a clean simulated feed brings no warning at all', () => {
    const onWarning = vi.fn();
    forecast(stationary(300), { target: 'x2', onWarning });
    expect(onWarning).not.toHaveBeenCalled();
  });
});
