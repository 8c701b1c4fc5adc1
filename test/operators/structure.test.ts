// Finding what drives a series: confirmed terms, the graph, new series and interactions.
import { describe, expect, it } from 'vitest';
import { causalGraph, confirmTerms, modelState, slants, slantsByKey, slantsVector } from '../../operators/index.js';
import { simulate } from '../../src/simulate.js';
import { firstDifference, mean, mse, share, termName, termNames } from '../support/measure.js';
import { chain, collect, forecast, quiet } from '../support/run.js';
import { edited, holed, NOISE, series, stationary } from '../support/series.js';

const noises = (length, seed, names) =>
  series(length, seed, (_, { normal }) => Object.fromEntries([...names].map((name) => [name, normal()])));

describe('confirmTerms', () => {
  const window = { target: 'x2', lags: 8, onWarning: quiet };

  it.each([
    ['slants', () => [slants(window)]],
    ['the chain', () => chain(window)],
  ])('after %s, keeps the true terms and tells the line from the curve', (_, operators) => {
    const records = collect(stationary(1200, 4), ...operators(), confirmTerms());
    const exact = ({ confirmed }) =>
      confirmed
        .map((t) => `${termName(t)} ${t.shape}`)
        .sort()
        .join() === 'x1@1 curved,x1@7 linear';
    expect(share(records.slice(-600), exact)).toBeGreaterThan(0.7);
    expect(records[0].confirmed).toEqual([]);
  });

  it('drops the candidates that a small λ finds in noise', () => {
    const stages = { solver: { lambda: 0.003 }, channels: null };
    const last = collect(noises(1000, 5, 'abc'), ...chain({ target: 'a', lags: 5 }, stages), confirmTerms()).at(-1);
    expect(last.model.terms.length).toBeGreaterThan(5);
    expect(last.confirmed).toEqual([]);
  });

  it('changes nothing else in a record, and keeps keys apart', () => {
    const noise = noises(500, 6, ['x1', 'x2']);
    const rows = stationary(500).flatMap((row, t) => [
      { ...row, key: 'driven' },
      { ...noise[t], key: 'noise' },
    ]);
    const records = collect(rows, slantsByKey({ ...window, key: 'key' }), confirmTerms());
    expect(records.slice(-2).map(({ confirmed }) => termNames(confirmed))).toEqual([['x1@1', 'x1@7'], []]);
    const plain = records.map(({ confirmed, ...rest }) => rest);
    expect(firstDifference(plain, collect(rows, slantsByKey({ ...window, key: 'key' })))).toBeNull();
  });
});

describe('slantsVector', () => {
  const rows = stationary(900, 5);
  const run = (input, options) => collect(input, slantsVector({ lags: 8, onWarning: quiet, ...options }));
  const errorOf = (values, name) => mse(values.slice(500).map((records) => records[name]));

  it('forecasts each series about as well as slants does', () => {
    const values = run(rows);
    for (const target of ['x1', 'x2'])
      expect(errorOf(values, target) / mse(forecast(rows, { target, lags: 8 }).slice(500))).toBeLessThan(1.1);
  });

  it('forecasts only its targets, from every series', () => {
    const values = run(rows, { targets: ['x2'] });
    expect(Object.keys(values[0])).toEqual(['x2']);
    expect(errorOf(values, 'x2')).toBeLessThan(1.5 * NOISE);
  });

  it('learns a target with many gaps about as well as slants does', () => {
    const input = edited(rows, (_, __, { uniform }) => uniform() < 0.4 && { x2: null });
    expect(errorOf(run(input), 'x2') / mse(forecast(input, { target: 'x2', lags: 8 }).slice(500))).toBeLessThan(1.5);
  });

  it('takes on a new series as a target too', () => {
    const values = run(edited(rows, (_, t, { normal }) => t >= 300 && { echo: rows[t - 2].x1 + 0.2 * normal() }));
    expect(Object.keys(values[299])).toEqual(['x1', 'x2']);
    expect(values[300].echo).toMatchObject({ index: 300, predicted: null });
    expect(mse(values.slice(650).map(({ echo }) => echo))).toBeLessThan(2 * NOISE);
  });
});

describe('causalGraph', () => {
  const TRUE_EDGES = 'x3>x2@1 x4>x3@2 x5>x4@1 x5>x4@2 x2>x5@1 x6>x6@2 x7>x7@2 x7>x8@1 x9>x8@2 x6>x9@1 x7>x9@2'.split(
    ' ',
  );
  const graphs = (rows, options) => collect(rows, causalGraph({ lags: 2, onWarning: quiet, ...options }));
  const edgesOf = ({ edges }) => edges.map(({ from, to, lag }) => `${from}>${to}@${lag}`);
  const f1 = (found) =>
    (2 * found.filter((edge) => TRUE_EDGES.includes(edge)).length) / (found.length + TRUE_EDGES.length);
  const network = (seed) => [...simulate('network', 2000, seed)];

  it('finds the graph of experiment 3', () => {
    const runs = [1, 2, 3].map((seed) => graphs(network(seed), { every: 1000 }));
    expect(mean(runs.map(([early]) => f1(edgesOf(early))))).toBeGreaterThan(0.88);
    expect(mean(runs.map(([, late]) => f1(edgesOf(late))))).toBeGreaterThan(0.95);
    const { nodes, edges } = runs[0][1];
    expect(nodes).toEqual(Object.keys(network(1)[0]));
    expect(edges).toContainEqual(expect.objectContaining({ from: 'x4', to: 'x3', lag: 2, shape: 'curved' }));
    expect(edges).toContainEqual(expect.objectContaining({ from: 'x6', to: 'x9', lag: 1, shape: 'linear' }));
  });

  it('finds the same graph in other units, and however often it is emitted', () => {
    const rows = network(4).slice(0, 1000);
    const rescaled = edited(rows, ({ x4, x9 }) => ({ x4: x4 / 1e4, x9: x9 * 1e4 + 1e7 }));
    expect(edgesOf(graphs(rescaled, { every: 170 }).at(-1))).toEqual(edgesOf(graphs(rows).at(-1)));
  });

  it('finds most of it with gaps and strays', () => {
    const rows = edited(holed(network(5), 0.02), (_, t) => t % 450 === 100 && { x4: 1e9 });
    expect(f1(edgesOf(graphs(rows).at(-1)))).toBeGreaterThan(0.75);
  });

  it('finds almost nothing in noise', () => {
    expect(graphs(noises(1500, 7, 'abcdefghi')).at(-1).edges.length).toBeLessThanOrEqual(1);
  });

  it('under forgetting, drops an edge that ends and finds one that begins', () => {
    const rows = series(2000, 8, (t, { normal }, past) => ({
      a: normal(),
      b: normal(),
      y: (t < 1000 ? (past[t - 1]?.a ?? 0) : past[t - 2].b) + 0.5 * normal(),
    }));
    const [before, after] = graphs(rows, { forgetting: 0.99, every: 1000 }).map(edgesOf);
    expect([before, after]).toEqual([['a>y@1'], ['b>y@2']]);
  });
});

describe('a series that appears at row 1,000', () => {
  const base = stationary(1600, 9);
  const fresh = noises(1600, 10, 'z');
  const rows = edited(base, ({ x2 }, t) => t >= 1000 && { ...fresh[t], x2: x2 + (t > 1001 ? fresh[t - 2].z : 0) });
  const window = { target: 'x2', lags: 8, onWarning: quiet };

  it.each([
    ['slants', (state) => [slants({ ...window, state })]],
    ['the chain', (state) => chain({ ...window, state })],
  ])('is selected by %s within 300 rows, across a restore, and what was learned stays', (_, operators) => {
    const state = modelState();
    const early = collect(rows.slice(0, 1010), ...operators(state));
    const later = collect(rows.slice(1010), ...operators(modelState(state.toBytes())));
    expect(termNames(early.at(-1).model.terms.slice(0, 2))).toEqual(['x1@1', 'x1@7']);
    expect(termNames(later.find(({ index }) => index === 1300).model.terms.slice(0, 3))).toEqual([
      'x1@1',
      'x1@7',
      'z@2',
    ]);
    expect(mse(later.slice(-300))).toBeLessThan(3 * NOISE);
  });

  it('does no harm if it drives nothing', () => {
    const input = edited(base, (_, t) => t >= 1000 && fresh[t]);
    expect(mse(forecast(input, window).slice(1000)) / mse(forecast(base, window).slice(1000))).toBeLessThan(1.15);
  });
});

describe('an interaction', () => {
  const pairOf = (first, second) => [
    { input: 'a', lag: first },
    { input: 'b', lag: second },
  ];
  const product = (first, second, offset = 0) => {
    const inputs = edited(noises(1500, 11, 'ab'), ({ a, b }) => ({ a: a + offset, b: b + offset }));
    return edited(inputs, (_, t, { normal }) => ({
      y: t < 3 ? 0 : inputs[t - first].a * inputs[t - second].b + 0.2 * normal(),
    }));
  };

  it.each([
    [1, 1, 0],
    [1, 3, 0],
    [0, 0, 0],
    [2, 1, 3],
  ])(
    'of a at lag %d and b at lag %d, with means of %d, brings y = a·b within 1.5 times the noise',
    (first, second, offset) => {
      const options = { target: 'y', lags: 3, interactions: [pairOf(first, second)], onWarning: quiet };
      const records = collect(product(first, second, offset), slants(options), confirmTerms());
      expect(mse(records.slice(750))).toBeLessThan(1.5 * NOISE);
      expect(termNames(records.at(-1).confirmed)).toContain(`a@${first}*b@${second}`);
    },
  );

  it('is needed for that, and a wrong pair is dropped', () => {
    const options = { target: 'y', lags: 3, interactions: [pairOf(2, 2)], onWarning: quiet };
    const records = collect(product(1, 1), slants(options), confirmTerms());
    expect(mse(records.slice(750))).toBeGreaterThan(10 * NOISE);
    expect(records.at(-1).confirmed.filter((term) => term.with)).toEqual([]);
  });
});
