import { describe, expect, it } from 'vitest';
import * as api from '../../operators/index.js';
import { firstDifference } from '../support/measure.js';
import { chain, collect, forecast, outcome, quiet, thrownBy } from '../support/run.js';
import { autoregression, stationary } from '../support/series.js';

const { LIMITS, SlantsError, slants } = api;
const pair = (input, lag) => [
  [
    { input, lag },
    { input: 'x', lag: 1 },
  ],
];

/** For each stage: bad options, and the message that follows the operator's name. */
const BAD = {
  lagWindow: [
    [{ target: 1.5 }, 'target must be the name of a series, got 1.5'],
    [{ inputs: [] }, 'inputs must be a non-empty list of names, got []'],
    [{ inputs: 'a,b' }, 'inputs must be a non-empty list of names, got "a,b"'],
    [{ lags: -1 }, /lags must be a whole number .* got -1/],
    [{ lags: 2.5 }, /lags must be .* got 2.5/],
    [{ lags: '8' }, /lags must be .* got "8"/],
    [{ lags: [] }, /lags must be .* got \[\]/],
    [{ lags: null }, /lags must be .* got null/],
    [{ lags: { x: [1, -2] } }, /lags.x must be .* got \[1,-2\]/],
    [{ inputs: ['x'], lags: { z: 2 } }, 'lags must be given only for the inputs (x), got "z"'],
    [{ target: 'y', lags: { y: [0, 1] } }, 'lags must be 1 or more for the target'],
    [{ target: 'y', interactions: pair('y', 0) }, 'interactions must be at lag 1 or more for the target'],
    [{ interactions: [[{ input: 'x', lag: 1 }]] }, 'interactions must be a list of pairs of { input, lag }'],
    [{ target: 'y', time: 'y' }, 'time must be a field that is neither the target nor an input, got "y"'],
    [{ state: new Uint8Array(1) }, 'state must be a modelState(), got'],
    [{ onWarning: true }, 'onWarning must be a function, got true'],
  ],
  splineExpand: [
    [{ splines: 0 }, 'splines must be a whole number of 1 or more, got 0'],
    [{ degree: 4 }, 'degree must be 1 or 2 or 3, got 4'],
    [{ splines: 3, degree: 3 }, /splines must be more than the degree \(3\).* got 3/],
    [{ warmup: 1 }, 'warmup must be a whole number of 2 or more, got 1'],
    [{ quantiles: [0.9, 0.1] }, 'quantiles must be two rising numbers from 0 to 1, got [0.9,0.1]'],
    [{ knots: 'moving' }, 'knots must be "adaptive" or "fixed", got "moving"'],
    [{ range: { x: [1, 1] } }, 'range.x must be two rising finite numbers, got [1,1]'],
    [{ range: [0, 1] }, /range must be an object .* got \[0,1\]/],
    [{ guard: 'no' }, 'guard must be true or false, got "no"'],
    [{ warmup: 50, history: 20 }, 'history must be a whole number of 50 or more, got 20'],
  ],
  sufficientStats: [
    [{ forgetting: 0 }, 'forgetting must be a number above 0 and at most 1, got 0'],
    [{ forgetting: 1.01 }, /forgetting must be .* got 1.01/],
    [{ forgetting: NaN }, /forgetting must be .* got NaN/],
    [{ stepSize: 0.01 }, 'stepSize must be a function, got 0.01'],
    [{ forgetting: 0.9, stepSize: () => 0.1 }, 'forgetting must be left out when stepSize is given, got 0.9'],
  ],
  emGroupLasso: [
    [{ lambda: -1 }, 'lambda must be a finite number of 0 or more, got -1'],
    [{ penalty: 'l1' }, 'penalty must be "smooth" or "plain", got "l1"'],
    [{ iterations: 0 }, /iterations must be .* got 0/],
    [{ tolerance: Infinity }, /tolerance must be .* got Infinity/],
    [{ refitEvery: 10n }, /refitEvery must be .* got 10n/],
  ],
  lambdaChannels: [
    [{ spread: 1 }, 'spread must be a finite number above 1, got 1'],
    [{ bias: 0.9 }, /bias must be .* got 0.9/],
    [{ window: 0 }, /window must be .* got 0/],
  ],
  predictError: [
    [{ level: 90 }, 'level must be a number between 0 and 1, got 90'],
    [{ anomalyThreshold: 0 }, /anomalyThreshold must be .* got 0/],
  ],
};
BAD.slants = [
  ...Object.values(BAD).flat(),
  [{ horizon: 0 }, /horizon must be .* got 0/],
  [{ method: 'best' }, 'method must be "auto" or "paper", got "best"'],
  [{ target: 'y', lags: [0, 1], horizon: 2 }, 'horizon must be 1 when an input is at lag 0'],
];
BAD.slantsByKey = [
  [{}, 'key must be the name of a field, or a function, got undefined'],
  [{ key: 'y', target: 'y' }, 'key must be a field that is neither the target nor an input, got "y"'],
  [{ key: 'k', maxKeys: 0 }, /maxKeys must be .* got 0/],
  [{ key: 'k', idleRows: -5 }, /idleRows must be .* got -5/],
  [{ key: 'k', level: 1 }, /level must be .* got 1/],
];
BAD.slantsVector = [
  [{ targets: [] }, 'targets must be a non-empty list of names, got []'],
  [{ target: 'y' }, 'unknown option "target"; it takes targets'],
  [{ lags: [0, 1] }, 'lags must be 1 or more when several series are forecast'],
];
BAD.causalGraph = [
  [{ every: 0 }, /every must be .* got 0/],
  [{ lags: 0 }, 'lags must be 1 or more'],
];

describe.each(Object.entries(BAD))('%s, when it is built', (name, cases) => {
  const general = [
    [{ lagz: 3 }, 'unknown option "lagz"; it takes '],
    [12, 'options must be an object, got 12'],
    [null, 'options must be an object, got null'],
  ];
  it.each([...cases, ...general])('refuses %o', (options, message) => {
    const error = thrownBy(() => api[name](options));
    expect(error).toBeInstanceOf(SlantsError);
    expect(error.code).toBe('option');
    expect(error.message).toMatch(new RegExp(`^${name}: `));
    expect(error.message).toMatch(message);
  });
});

describe('options', () => {
  const rows = stationary(90);

  it('that are undefined count as left out', () => {
    const unset = Object.fromEntries(
      BAD.slants.flatMap(([options]) => Object.keys(options)).map((n) => [n, undefined]),
    );
    const records = forecast(rows, { ...unset, target: 'x2', onWarning: quiet });
    expect(firstDifference(records, forecast(rows, { target: 'x2' }))).toBeNull();
  });

  it('mean the same however they are spelt', () => {
    const expected = forecast(rows, { target: 'x2', lags: 3, inputs: ['x1', 'x2'] });
    for (const spelling of [
      { lags: 3 },
      { lags: [3, 1, 2, 2], inputs: ['x2', 'x1'] },
      { lags: { x2: 3, x1: [1, 2, 3] } },
    ])
      expect(firstDifference(forecast(rows, { target: 'x2', ...spelling }), expected)).toBeNull();
  });

  it('are copied, so that a later change to them does nothing', () => {
    const make = () => ({
      target: 'x2',
      lags: [1, 7],
      inputs: ['x1'],
      range: { x1: [-3, 3] },
      level: 0.9,
      onWarning: quiet,
    });
    const options = make();
    const operator = slants(options);
    options.lags.push(2);
    options.inputs.push('x2');
    options.range.x1[0] = 0;
    options.level = 0.5;
    expect(firstDifference(collect(rows, operator), collect(rows, slants(make())))).toBeNull();
  });

  it('a step size out of range is an error that says where', () => {
    const { error } = outcome(autoregression(99, 1), slants({ stepSize: (t) => (t < 50 ? 1 / t : 2) }));
    expect(error).toMatchObject({ code: 'option', message: expect.stringMatching(/stepSize .* got 2 for t = 50/) });
  });

  it.each([
    ['splineExpand', () => chain({ target: 'x2' }, { spline: { range: { x3: [0, 1] } } })],
    ['slants', () => [slants({ target: 'x2', inputs: ['x1', 'x2'], range: { x3: [0, 1] } })]],
  ])('%s refuses a range for a series that there is not', (_, operators) => {
    expect(() => collect(rows, ...operators())).toThrow(/range.*"x3"/);
  });

  it('options that leave nothing to forecast from are refused', () => {
    expect(() => collect(rows, slants({ target: 'x2', inputs: ['x2'], lags: 0 }))).toThrow(/lags/);
  });
});

describe('limits', () => {
  const names = (count) => Array.from({ length: count }, (_, i) => `s${i}`);
  const wide = (count) => Object.fromEntries(names(count).map((name) => [name, 1]));

  it.each([
    ['a lag', { lags: 1e9 }, 'lower lags'],
    ['a listed lag', { lags: [LIMITS.lag + 1] }, 'lower lags'],
    ['the lag of an interaction', { interactions: pair('y', 1e9) }, 'lower lags'],
    ['the horizon', { horizon: LIMITS.horizon + 1 }, 'lower horizon'],
    ['splines', { splines: 1e6 }, 'lower splines'],
    ['the warm-up', { warmup: 1e9 }, 'lower warmup'],
    ['the history', { history: 1e9 }, 'lower history'],
    ['series', { inputs: names(LIMITS.series + 1), lags: 1 }, 'fewer inputs'],
    ['terms', { lags: LIMITS.terms + 1, splines: 1 }, 'lower lags'],
    ['columns', { lags: LIMITS.terms, splines: LIMITS.splines }, 'lower lags or splines'],
    ['coefficients', { lags: 500, horizon: LIMITS.horizon }, 'lower horizon'],
  ])('too much in %s is refused when the operator is built', (_, options, remedy) => {
    const error = thrownBy(() => slants(options));
    expect(error).toMatchObject({ code: 'limit', message: expect.stringMatching(/is \d+, over the limit of \d+/) });
    expect(error.message).toContain(remedy);
  });

  it('too many keys are refused', () => {
    expect(thrownBy(() => api.slantsByKey({ key: 'k', maxKeys: LIMITS.keys + 1 }))).toMatchObject({ code: 'limit' });
  });

  it.each([
    ['slants', () => [slants({ target: 's0' })]],
    ['the chain', () => chain({ target: 's0' })],
    ['slantsVector', () => [api.slantsVector()]],
    ['causalGraph', () => [api.causalGraph()]],
  ])('%s refuses too wide a row, first or later', (_, operators) => {
    expect(outcome([wide(5000)], ...operators()).error).toMatchObject({ code: 'limit' });
    expect(outcome([wide(2), wide(2), wide(400)], ...operators()).error).toMatchObject({ code: 'limit' });
  });

  it.each([{ inputs: names(20), target: 's0', lags: 25 }, { lags: 336, horizon: 48 }, { lags: [1, 24, 168, 8760] }])(
    'real use is within them: %j',
    (options) => {
      expect(thrownBy(() => slants(options))).toBeUndefined();
    },
  );
});

it('simulate refuses an experiment that it does not have', () => {
  expect(() => [...api.simulate('changes', 1)]).toThrow('one of stationary, change, network, got "changes"');
});
