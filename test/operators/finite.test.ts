import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  causalGraph,
  confirmTerms,
  explain,
  modelState,
  slants,
  slantsByKey,
  slantsVector,
  termCurve,
} from '../../operators/index.js';
import { seededRandom } from '../../src/simulate.js';
import { firstDifference, firstNonFinite } from '../support/measure.js';
import { forAll, seeds } from '../support/property.js';
import { chain, collect, quiet } from '../support/run.js';

const { MAX_VALUE, MIN_VALUE } = Number;
const EXTREMES = [0, -0, 1, MIN_VALUE, -MIN_VALUE, 1e-308, 1e154, 1e308, MAX_VALUE, -MAX_VALUE, NaN, Infinity, null];
const pick = (list, { uniform }) => list[Math.floor(uniform() * list.length)];

/** Ways for a series to behave for a while, around a level and at a scale. */
const REGIMES = {
  noise: (level, scale, _, { normal }) => level + scale * normal(),
  stuck: (level) => level,
  trend: (level, scale, t) => level + scale * t,
  wave: (level, scale, t) => level + scale * Math.sin(t),
  flag: (level, scale, _, { uniform }) => level + (uniform() < 0.1 ? scale : 0),
  flipping: (_, scale, t) => (t % 2 ? scale : -scale),
  exploding: (_, scale, t) => scale * 1e6 ** t,
  vanishing: (_, scale, t) => scale * 1e-6 ** t,
  anySize: (_, __, ___, { uniform, normal }) => normal() * 10 ** (630 * uniform() - 323),
  extremes: (_, __, ___, random) => pick(EXTREMES, random),
  strays: (level, scale, _, random) =>
    random.uniform() < 0.1 ? pick(EXTREMES, random) : level + scale * random.normal(),
  missing: () => null,
};

const stretch = fc.record({
  regime: fc.constantFrom(...Object.keys(REGIMES)),
  rows: fc.constantFrom(1, 3, 12, 40, 70),
  level: fc.constantFrom(0, 0, 1, -1e9, 1e300, MAX_VALUE, 1e-310),
  scale: fc.constantFrom(1, 1, 1e-15, 1e-160, 1e-320, MIN_VALUE, 1e160, 1e307, MAX_VALUE),
});
const stretches = fc.array(stretch, { minLength: 2, maxLength: 5 });
const feeds = fc.noBias(fc.record({ a: stretches, b: stretches, seed: seeds }));

function rowsOf({ a, b, seed }) {
  const random = seededRandom(seed);
  const column = (parts) =>
    parts.flatMap(({ regime, rows, level, scale }) =>
      Array.from({ length: rows }, (_, t) => REGIMES[regime](level, scale, t, random)),
    );
  const [first, second] = [column(a), column(b)];
  return Array.from({ length: 150 }, (_, t) => ({ a: first[t % first.length], b: second[t % second.length] }));
}

function expectSane(records) {
  expect(firstNonFinite(records)).toBeNull();
  const sampled = records.filter((_, t) => t % 7 === 0);
  expect(firstNonFinite(sampled.map((record) => [explain(record), explain(record, 1)]))).toBeNull();
  expect(firstNonFinite(sampled.map(({ model }) => model.terms.map((term) => termCurve(term, 3))))).toBeNull();
  const ordered = ({ lower, upper }, value) => lower === null || (lower <= value && value <= upper);
  expect(records.find((r) => !ordered(r, r.predicted) || !r.next.every((s) => ordered(s, s.value)))).toBeUndefined();
}

const small = { lags: 3, splines: 5, warmup: 15, onWarning: quiet };
const interactions = [
  [
    { input: 'a', lag: 1 },
    { input: 'b', lag: 2 },
  ],
];

describe('any numbers give finite output', () => {
  it.each([
    ['the defaults', {}],
    ['a horizon and an interaction', { horizon: 3, interactions, forgetting: 0.95 }],
    ['lag 0', { lags: [0, 1], forgetting: 1 }],
    ['the paper’s method', { method: 'paper', lags: 2 }],
    ['no guard', { guard: false, degree: 3, forgetting: 0.99 }],
    ['straight lines and a given λ', { splines: 1, lambda: 0.1, forgetting: 1 }],
    ['given ranges', { range: { a: [-1, 1], b: [0, 1e300] }, forgetting: 1 }],
    ['almost no memory', { forgetting: 1e-3, lambda: 0 }],
  ])('slants with %s', (_, options) => {
    forAll(feeds, 25, (feed) => {
      const records = collect(rowsOf(feed), slants({ target: 'a', ...small, ...options }), confirmTerms());
      expect(records).toHaveLength(150);
      expectSane(records);
    });
  });

  it.each(['smooth', 'plain'])('the six operators with the %s penalty', (penalty) => {
    const stages = { spline: { splines: 5, warmup: 15 }, solver: { penalty } };
    forAll(feeds, 25, (feed) => expectSane(collect(rowsOf(feed), ...chain({ target: 'a', lags: 3 }, stages))));
  });

  it('slantsVector', () => {
    forAll(feeds, 20, (feed) => expectSane(collect(rowsOf(feed), slantsVector(small)).flatMap(Object.values)));
  });

  it('slantsByKey', () => {
    forAll(feeds, 15, (feed) => {
      const rows = rowsOf(feed).flatMap(({ a, b }) => [
        { key: 'a', value: a },
        { key: 'b', value: b },
      ]);
      expectSane(collect(rows, slantsByKey({ key: 'key', forgetting: 1, ...small })));
    });
  });

  it('causalGraph', () => {
    forAll(feeds, 20, (feed) => {
      const graphs = collect(rowsOf(feed), causalGraph({ lags: 2, every: 30, onWarning: quiet }));
      expect(firstNonFinite(graphs)).toBeNull();
    });
  });
});

it('any numbers survive a save and a restore', () => {
  forAll(fc.tuple(feeds, fc.integer({ min: 0, max: 149 })), 25, ([feed, cut]) => {
    const rows = rowsOf(feed);
    const run = (part, state) => collect(part, slants({ target: 'a', horizon: 2, ...small, state }));
    const state = modelState();
    const restored = [...run(rows.slice(0, cut), state), ...run(rows.slice(cut), modelState(state.toBytes()))];
    expect(firstDifference(restored, run(rows))).toBeNull();
  });
});
