import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ErrorWindow } from '../../../src/forecast/error-window.js';
import { forAll } from '../../support/property.js';

it('ranks the latest errors as sorting them would, ties included', () => {
  const sizes = fc.array(fc.nat(6), { minLength: 1, maxLength: 40, size: 'max' });
  forAll(fc.tuple(fc.integer({ min: 1, max: 12 }), sizes), 150, ([capacity, errors]) => {
    const window = new ErrorWindow(capacity);
    for (const error of errors) window.add(error);
    const latest = errors.slice(-capacity);
    expect([...window.recent()]).toEqual(latest);
    expect(latest.map((_, i) => window.ranked(i + 1))).toEqual(latest.toSorted((a, b) => a - b));
  });
});
