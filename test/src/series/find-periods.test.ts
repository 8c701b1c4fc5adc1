import { describe, expect, it } from 'vitest';
import { findPeriods } from '../../../src/series/periods/find-periods.js';
import { fourier } from '../../../src/series/periods/spectrum.js';
import { HOUR, list, office, random, wave } from './feed.js';

const HOURLY = { millis: HOUR, businessDays: false };
const periodsOf = (values, hints?, ticks = values.map((_, t) => t)) =>
  findPeriods(Float64Array.from(values), Float64Array.from(ticks), hints).map(({ period }) => period);

describe('findPeriods', () => {
  const { normal, uniform } = random(1);

  it.each([
    ['a smooth cycle', (t) => 2 * wave(100, t), [100]],
    ['a spike', (t) => (t % 60 ? 0 : 8), [60]],
    ['every second row', (t) => 3 * (t % 2), [2]],
    ['two unrelated cycles', (t) => 3 * wave(24, t) + 2 * wave(37, t), [24, 37]],
    ['a working week', office, [24, 168]],
    ['a week on a trend', (t) => t / 5 + (t % 7 > 4 ? 6 : 0), [7]],
  ])('finds %s with no calendar', (_, signal, periods) => {
    expect(periodsOf(list(2000, (t) => signal(t) + normal()))).toEqual(periods);
  });

  it('finds a period with a fraction', () => {
    expect(periodsOf(list(2000, (t) => 3 * wave(29.53, t) + normal()))).toEqual([expect.closeTo(29.53, 1)]);
  });

  it('does not call a cycle of six hours daily', () => {
    expect(
      periodsOf(
        list(1000, (t) => (t % 6 ? 0 : 5) + normal()),
        HOURLY,
      ),
    ).toEqual([6]);
  });

  it('goes by ticks, past absent rows, missing values and a wild one', () => {
    const ticks = list(1500, (t) => t).filter(() => uniform() > 0.2);
    const values = ticks.map((t, i) => (i === 500 ? 1e300 : i % 11 ? 3 * wave(37, t) + normal() : NaN));
    expect(periodsOf(values, undefined, ticks)).toEqual([37]);
  });

  it.each([
    ['noise', 0, 0],
    ['a random walk', 1, 0],
    ['a slow return to the mean', 0.9, 0],
    ['a wandering trend', 2, -1],
    ['a loose swing', 1.5, -0.8],
  ])('finds none in %s', (_, first, second) => {
    for (const length of [100, 500, 2000]) {
      let [last, before] = [0, 0];
      const values = list(length, () => ([last, before] = [first * last + second * before + normal(), last])[0]);
      expect(periodsOf(values, HOURLY)).toEqual([]);
    }
  });

  it.each([[[]], [[1]], [[NaN, NaN, NaN]], [list(50, () => 7)], [list(500, (t) => t)]])(
    'finds none in too little: %#',
    (values) => {
      expect(periodsOf(values, HOURLY)).toEqual([]);
    },
  );
});

it('the Fourier transform agrees with its definition', () => {
  const values = list(32, random(2).normal);
  const [real, imaginary] = [Float64Array.from(values), new Float64Array(32)];
  fourier(real, imaginary);
  const sum = (k, turn) => values.reduce((total, value, t) => total + value * turn((-2 * Math.PI * k * t) / 32), 0);
  expect([...real, ...imaginary]).toEqual(
    [Math.cos, Math.sin].flatMap((turn) => list(32, (k) => expect.closeTo(sum(k, turn), 9))),
  );
});
