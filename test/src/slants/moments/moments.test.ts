import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Expander } from '../../../../src/slants/basis/expander.js';
import { forecasterPlan } from '../../../../src/forecast/plan.js';
import { SLANTS_OPTIONS } from '../../../../src/forecast/slants-options.js';
import { History } from '../../../../src/feed/guard/history.js';
import { Moments } from '../../../../src/slants/moments/moments.js';
import { OptionReader } from '../../../../src/options.js';
import { Lagger } from '../../../../src/feed/rows/lagger.js';
import { distance, sum } from '../../../support/measure.js';
import { forAll, seeds } from '../../../support/property.js';
import { series } from '../../../support/series.js';

/** A learned row in full: every slot's splines, and each target. */
function denseRow(frames, at) {
  const { slots, count, layout } = frames.columns;
  const z = new Float64Array(count);
  for (const { feature, lag, column } of slots) frames.addCellTo(at - lag, feature, 1, z, column);
  return { z, y: layout.targets.map((target) => frames.line[at * frames.features + layout.featureOf(target)]) };
}

/** Feeds the running moments, and lists the rows that they should now hold. */
function learn(rows, options) {
  const given = { target: 'a', splines: 4, warmup: 12, forgetting: 1, ...options };
  const { targets, ...rest } = given.stepSize ? { ...given, forgetting: undefined } : given;
  const plan = forecasterPlan(new OptionReader('slants', rest, SLANTS_OPTIONS), { targets });
  const { stats, spline, blueprint } = plan.models[0].memoryTo(plan.horizon);
  const lagger = new Lagger(plan.lagger);
  const history = new History(spline.history + lagger.layout.reach, spline.guard);
  const expander = new Expander(spline, blueprint);
  const moments = new Moments(stats);
  let held = [];
  let placings = 0;
  for (const row of rows) {
    const past = history.push(lagger.push(row), 0, lagger.warnings);
    const expansion = expander.push(past, history.redrawn);
    if (!expansion) continue;
    moments.add(expansion);
    const { frames, at, placing } = expansion;
    if (placing) {
      const backs = Array.from({ length: placing.replay.rows }, (_, back) => back).reverse();
      held = backs.flatMap((back) => (past.learnable(back) ? [denseRow(frames, at - back)] : []));
      placings++;
    } else if (expansion.learn) held.push(denseRow(frames, at));
  }
  return { moments, held, placings, stats };
}

/** The paper's weights: row t has γ_t times (1 - γ) of each later row. They are scaled to sum to 1. */
function weightsOf(count, lastRow, { forgetting, stepSize }) {
  const weights = [];
  for (let age = 0, left = 1; age < count; age++) {
    const step = stepSize?.(lastRow - age);
    weights.unshift(stepSize ? step * left : forgetting ** age);
    left *= 1 - step;
  }
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** The largest difference between any running sum and the same sum made row by row. */
function errorOf({ moments, held, stats }) {
  const { steps, shapes, termAt, count, layout } = moments.design.columns;
  const weights = weightsOf(held.length, moments.weights.rows, stats);
  const scaled = (sums) => sums.map((value) => value / moments.weights.total);
  const A = new Float64Array(count * count);
  const splines = new Float64Array(count);
  const products = new Float64Array(count * layout.targets.length);
  const targets = new Float64Array(2 * layout.targets.length);
  held.forEach(({ z, y }, t) => {
    for (let i = 0; i < count; i++) {
      const weighted = weights[t] * z[i];
      if (weighted === 0) continue;
      splines[i] += weighted;
      for (let k = 0; k < y.length; k++) products[k * count + i] += weighted * y[k];
      for (let j = 0; j < count; j++) A[i * count + j] += weighted * z[j];
    }
    y.forEach((value, k) => [value, value * value].forEach((power, p) => (targets[2 * k + p] += weights[t] * power)));
  });

  let blocks = 0;
  let lines = 0;
  steps.forEach((slots, step) => {
    const length = termAt[slots.length];
    const running = new Float64Array(slots.length * length).fill(NaN);
    const fromBlocks = new Float64Array(slots.length * length);
    moments.lines(step, running);
    slots.forEach((a, g) =>
      slots.forEach((b, h) => {
        const block = new Float64Array(a.size * b.size).fill(NaN);
        moments.block(a, b, block);
        const batch = block.map((_, at) => A[(a.column + Math.floor(at / b.size)) * count + b.column + (at % b.size)]);
        blocks = Math.max(blocks, distance(scaled(block), batch));
        const { line } = shapes[a.feature];
        block.forEach(
          (v, at) => (fromBlocks[g * length + termAt[h] + (at % b.size)] += line[Math.floor(at / b.size)] * v),
        );
      }),
    );
    lines = Math.max(lines, distance(scaled(running), scaled(fromBlocks)));
    const gram = new Float64Array(slots.length ** 2).fill(NaN);
    moments.gram(step, gram);
    slots.forEach((_, g) =>
      slots.slice(0, g + 1).forEach((b, h) => {
        const expected = sum([...shapes[b.feature].line].map((x, j) => x * fromBlocks[g * length + termAt[h] + j]));
        lines = Math.max(lines, distance(scaled([gram[g * slots.length + h]]), scaled([expected])));
      }),
    );
  });
  const vectors = Math.max(
    distance(scaled(moments.splines), splines),
    distance(scaled(moments.products), products),
    distance(scaled(moments.targets), targets),
  );
  return { blocks, lines, vectors, size: Math.abs(moments.weights.size * sum(weights.map((w) => w * w)) - 1) };
}

function expectBatchSums(learned) {
  for (const [part, error] of Object.entries(errorOf(learned))) expect(error, part).toBeLessThan(1e-9);
}

function feed({ length, seed, gaps = 0, drift = 0, lateAt = Infinity, strays = 0 }) {
  return series(length, seed, (t, { normal, uniform }) => {
    const cell = () => (uniform() < gaps ? null : uniform() < strays ? 8 * normal() : normal() + drift * t);
    return { a: cell(), b: cell(), ...(t >= lateAt && { c: cell() }) };
  });
}

/** Which of the two forms hold the sums. */
function forms({ moments }) {
  const { shifted, plain } = moments.save().sums;
  return [...(shifted ? ['shifted'] : []), ...(plain ? ['plain'] : [])];
}

const pair = (first, second) => [
  [
    { input: 'a', lag: first },
    { input: 'b', lag: second },
  ],
];
const STILL = { knots: 'fixed', guard: false };

describe('the running moments equal sums made row by row', () => {
  it.each([
    ['a plain feed', {}, { lags: 6 }, ['shifted']],
    ['a few gaps', { gaps: 0.02 }, { lags: 6, ...STILL }, ['shifted']],
    ['so many gaps that the shifted sums are settled', { gaps: 0.2 }, { lags: 6, ...STILL }, ['shifted', 'plain']],
    ['forgetting, past a rescale', { length: 900 }, { lags: 6, forgetting: 0.9, ...STILL }, ['shifted']],
    [
      'forgetting and gaps, past a rescale',
      { length: 900, gaps: 0.1 },
      { lags: 6, forgetting: 0.9, ...STILL },
      ['shifted', 'plain'],
    ],
    ['forgetting too quick to roll back', {}, { lags: 8, forgetting: 0.2, ...STILL }, ['plain']],
    ['a few scattered lags', { gaps: 0.05 }, { lags: [1, 7, 24] }, ['plain']],
    ['lags with a hole', { gaps: 0.2 }, { lags: [2, 3, 4, 5, 7, 8, 9], ...STILL }, ['shifted', 'plain']],
    ['lags by input', { gaps: 0.2 }, { lags: { a: 7, b: [2, 3, 4, 5, 6] }, ...STILL }, ['shifted', 'plain']],
    ['lag 0', { gaps: 0.2 }, { lags: [0, 1, 2, 3, 4, 5], ...STILL }, ['shifted', 'plain']],
    ['lag 0 alone', { gaps: 0.1 }, { lags: 0 }, ['plain']],
    [
      'an interaction',
      { gaps: 0.2 },
      { lags: 20, splines: 3, interactions: pair(3, 1), ...STILL },
      ['shifted', 'plain'],
    ],
    ['a horizon', { gaps: 0.2 }, { lags: 5, horizon: 4, forgetting: 0.99, ...STILL }, ['shifted', 'plain']],
    ['several targets', { gaps: 0.1 }, { lags: 5, target: undefined, targets: 'all' }, ['shifted']],
    ['a custom step size', { gaps: 0.1 }, { lags: 5, stepSize: (t) => t ** -0.7 }, ['plain']],
  ])('with %s', (_, data, options, expected) => {
    const learned = learn(feed({ length: 250, seed: 3, ...data }), options);
    expect(forms(learned)).toEqual(expected);
    expectBatchSums(learned);
  });

  it('after new knots', () => {
    const learned = learn(feed({ length: 300, seed: 4, drift: 0.1, gaps: 0.03 }), { lags: 6, history: 100 });
    expect(learned.placings).toBeGreaterThan(2);
    expectBatchSums(learned);
  });

  it('after a new series', () => {
    const learned = learn(feed({ length: 200, seed: 5, lateAt: 120 }), { lags: 6 });
    expect(learned.moments.design.columns.layout.series).toEqual(['a', 'b', 'c']);
    expectBatchSums(learned);
  });

  const lagList = (least) =>
    fc.uniqueArray(fc.integer({ min: least, max: 9 }), { minLength: 1, maxLength: 9, size: 'max' });
  const anyFeed = fc.record({
    length: fc.integer({ min: 60, max: 260 }),
    seed: seeds,
    gaps: fc.constantFrom(0, 0.02, 0.25),
    strays: fc.constantFrom(0, 0.02),
    drift: fc.constantFrom(0, 0, 0.05),
    lateAt: fc.constantFrom(Infinity, 5, 50),
  });
  const common = {
    splines: fc.constantFrom(1, 3, 4),
    knots: fc.constantFrom('fixed', 'adaptive'),
    forgetting: fc.constantFrom(1, 0.99, 0.9, 0.6),
    stepSize: fc.constantFrom(undefined, undefined, undefined, (t) => 1 / Math.min(t, 20)),
  };

  it('on any feed, lags, horizon and memory', () => {
    const options = fc.record({
      ...common,
      lags: fc.oneof(fc.integer({ min: 1, max: 9 }), lagList(1), fc.record({ a: lagList(1), b: lagList(1) })),
      horizon: fc.integer({ min: 1, max: 4 }),
      interactions: fc.constantFrom([], [], pair(1, 1), pair(2, 5)),
    });
    forAll(fc.tuple(anyFeed, options), 60, ([data, given]) => expectBatchSums(learn(feed(data), given)));
  });

  it('on any feed, with current values among the inputs', () => {
    const options = fc.record({
      ...common,
      lags: fc.oneof(
        lagList(1).map((lags) => [0, ...lags]),
        fc.record({ a: lagList(1), b: lagList(0).map((lags) => [0, ...lags]) }),
      ),
      interactions: fc.constantFrom([], [], pair(2, 0)),
    });
    forAll(fc.tuple(anyFeed, options), 30, ([data, given]) => expectBatchSums(learn(feed(data), given)));
  });
});
