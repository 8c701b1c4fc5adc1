import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ErrorWindow } from '../../../../src/forecast/scoring/error-window.js';
import { seededRandom } from '../../../../src/simulate.js';
import { forAll } from '../../../support/property.js';

it.each([
  ['size', Math.abs],
  ['value', Number],
])('ranks the latest errors by %s as sorting them would, ties included', (by, key) => {
  const sizes = fc.array(fc.integer({ min: -4, max: 4 }), { minLength: 1, maxLength: 40, size: 'max' });
  forAll(fc.tuple(fc.integer({ min: 1, max: 12 }), sizes), 150, ([capacity, errors]) => {
    const window = new ErrorWindow(capacity, by);
    for (const error of errors) window.add(error);
    const latest = errors.slice(-capacity);
    expect([...window.recent()]).toEqual(latest);
    expect(latest.map((_, i) => window.ranked(i + 1))).toEqual(latest.map(key).toSorted((a, b) => a - b));
  });
});

describe.each([
  ['size', Math.abs],
  ['value', Number],
])('a long window by %s that is asked only for high ranks', (by, key) => {
  const capacity = 100;
  const { normal } = seededRandom(1);
  const feeds = {
    noisy: () => normal(),
    tied: () => Math.round(2 * normal()),
    constant: () => 3,
    rising: (t) => t + normal(),
    falling: (t) => 1000 - t + normal(),
    'suddenly small': (t) => normal() * (t < 350 ? 100 : 1),
  };

  it.each(Object.keys(feeds))('ranks %s errors as sorting would, and then at a low rank too', (feed) => {
    const window = new ErrorWindow(capacity, by);
    const errors = [];
    for (let t = 0; t < 9 * capacity; t++) {
      errors.push(feeds[feed](t));
      window.add(errors[t]);
      const sorted = errors
        .slice(-capacity)
        .map(key)
        .toSorted((a, b) => a - b);
      const ranks = [Math.ceil(0.9 * sorted.length), sorted.length];
      // After four laps, and again after four more, the floor is high and every rank is asked for, from the top down.
      if (t % 430 === 429) ranks.push(...sorted.map((_, i) => capacity - i));
      // Adding 0 makes -0 and 0 one value, as they are to a sort.
      expect(ranks.map((rank) => window.ranked(rank) + 0)).toEqual(ranks.map((rank) => sorted[rank - 1] + 0));
    }
  });
});
