import { describe, expect, it } from 'vitest';
import { ORIGIN } from '../../../../src/origin.js';
import { recordOf } from '../../../../src/forecast/scoring/record.js';
import { Surprise } from '../../../../src/forecast/scoring/surprise.js';

/** The view of one series after its row number `count`. */
const pastOf = (valueAt, count, stray = false) => ({
  count,
  length: count,
  layout: { reach: 3 },
  raw: (_, back) => valueAt(count - back),
  trusted: (_, back) => valueAt(count - back),
  isStray: () => stray,
});

describe('Surprise', () => {
  const flat = () => 5;
  const scoreOf = (error, scale) => new Surprise().score(pastOf(flat, 9), 0, error, scale, 0);

  it('is the error in standard deviations, finite even when those are 0, and unknown when they are', () => {
    expect([scoreOf(-6, 2), scoreOf(0, 0), scoreOf(1, NaN), scoreOf(0, NaN)]).toEqual([3, 0, NaN, NaN]);
    expect(Number.isFinite(scoreOf(1e300, 0))).toBe(true);
    expect(scoreOf(1e-15, 0)).toBeLessThan(1);
  });

  it('allows for an anomaly while it is among the inputs, unless it was kept out of them', () => {
    const outlook = { slopeOn: (lag) => (lag === 2 ? 0.5 : 0) };
    const echoes = (stray) => {
      const surprise = new Surprise();
      surprise.score(pastOf(flat, 10, stray), 0, -40, 1, 0);
      return [11, 12, 13].map((row) => surprise.echoIn(outlook as never, row));
    };
    expect([echoes(false), echoes(true)]).toEqual([
      [0, 20, 0],
      [0, 0, 0],
    ]);
    expect(new Surprise().score(pastOf(flat, 12), 0, 20, 1, 20)).toBeLessThan(4);
  });

  it('judges a series that seldom moves by its errors when it does', () => {
    const sales = (t) => (t % 20 === 0 ? 2 : 0);
    const surprise = new Surprise();
    const scores = Array.from({ length: 400 }, (_, t) =>
      surprise.score(pastOf(sales, t + 1), 0, sales(t + 1), 0.01, 0),
    );
    expect(Math.max(...scores.slice(200))).toBeLessThan(4);
  });
});

describe('a record', () => {
  const outcome = { actual: 0, predicted: NaN, lower: NaN, upper: NaN, error: NaN, mse: 2, score: NaN, anomaly: false };
  const [next, model] = [[], {}];
  const fields = { ...outcome, predicted: null, lower: null, upper: null, error: null, score: null, next, model };

  it('is a plain object, with null for what is unknown and no field for what it lacks', () => {
    expect(recordOf({ index: 3 }, undefined, outcome, next, model)).toStrictEqual({ index: 3, ...fields });
  });

  it('keeps a time of 0, an empty key and its row’s origin', () => {
    const record = recordOf({ index: 3, time: 0, origin: 0 }, '', outcome, next, model);
    expect({ ...record }).toStrictEqual({ index: 3, time: 0, key: '', ...fields, [ORIGIN]: 0 });
  });
});
