import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { normalScore, normalShare } from '../../../src/normal.js';
import { validatedRidge } from '../../../src/series/known/ridge.js';
import { addToLine, endOfLine, PLACES } from '../../../src/series/simple/line.js';
import { Lesson, Smoothers } from '../../../src/series/simple/smoothers.js';
import { list, random } from './feed.js';

it('a running line is the weighted least-squares line in time, across gaps', () => {
  const { normal, uniform } = random(1);
  const rows = list(60, () => ({ gap: Math.ceil(5 * uniform() ** 3), value: normal(), weight: 0.2 + uniform() }));
  const { LINE, PRODUCTS, SQUARES } = PLACES;
  const state = new Float64Array(LINE);
  for (const { gap, value, weight } of rows) addToLine(state, 0, gap, value, weight, 0.9);

  const roots = rows.map(({ weight }, i) => Math.sqrt(weight * 0.9 ** (59 - i)));
  const times = rows.map((_, i) => -rows.slice(i + 1).reduce((sum, { gap }) => sum + gap, 0));
  const design = new Matrix(times.map((time, i) => [roots[i], roots[i] * time]));
  const [end, slope] = solve(design, Matrix.columnVector(rows.map(({ value }, i) => roots[i] * value))).to1DArray();
  expect(state[PRODUCTS] / state[SQUARES]).toBeCloseTo(slope, 10);
  expect(endOfLine(state, 0, slope)).toBeCloseTo(end, 10);
});

function smoothed(length, signal) {
  const { normal } = random(2);
  const smoothers = new Smoothers(false);
  for (let tick = 0; tick < length; tick++) {
    const lesson = Object.assign(new Lesson(), { tick, memory: 400, move: 1, baseline: 1 });
    smoothers.learn(lesson, signal(tick) + normal(), 1, 1);
  }
  return smoothers;
}

it('the segment starts again at a change of level, and keeps the slope that it had', () => {
  const smoothers = smoothed(310, (t) => 0.5 * t - (t >= 300 ? 100 : 0));
  expect(smoothers.segmentRows).toBeCloseTo(10, 0);
  expect(smoothers.level(15)).toBeCloseTo(0.5 * 309 - 100, -0.3);
  expect(smoothers.slope(15)).toBeCloseTo(0.5, 1);
});

it('the segment finds a change of slope, and passes over one spike', () => {
  expect(smoothed(360, (t) => Math.max(0, t - 300)).slope(14)).toBeCloseTo(1, 1);
  expect(smoothed(312, (t) => 8 * Math.max(0, t - 300)).slope(14)).toBeCloseTo(8, 0);
  expect(smoothed(100, (t) => (t === 90 ? 50 : 0)).level(13)).toBeCloseTo(0, 0);
});

it('a validated ridge finds a true effect, and gives none to a useless input', () => {
  const { normal } = random(3);
  const fit = (effect) => {
    const column = Float64Array.from({ length: 500 }, normal);
    return validatedRidge(
      [column],
      column.map((x) => effect * x + normal()),
      [[Infinity], [0.3]],
    )[0];
  };
  expect(fit(2)).toBeCloseTo(2, 0.5);
  expect(fit(0)).toBe(0);
});

it('the normal distribution agrees with its tables', () => {
  expect([-3, -1, 0, 1.959964].map(normalShare)).toEqual(
    [0.0013499, 0.1586553, 0.5, 0.975].map((p) => expect.closeTo(p, 6)),
  );
  expect([0.001, 0.5, 0.95].map(normalScore)).toEqual([-3.090232, 0, 1.644854].map((z) => expect.closeTo(z, 4)));
});
