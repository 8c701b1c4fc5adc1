import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Tape } from '../../../../src/feed/rows/tape.js';
import { decode, encode } from '../../../../src/state/codec.js';
import { forAll } from '../../../support/property.js';

function tapeOf(rows, keep) {
  const tape = new Tape(keep);
  for (const row of rows) tape.push(row, 0, row.length);
  return tape;
}

it('the kept rows come back exactly, whichever columns are constant', () => {
  const row = fc.tuple(fc.constantFrom(0, -0), fc.double(), fc.constant(NaN), fc.constant(7), fc.constantFrom(1, NaN));
  forAll(fc.array(row, { minLength: 1, maxLength: 12 }), 60, (rows) => {
    const restored = new Tape(8);
    restored.restore(decode(encode(tapeOf(rows, 8).save())).tree);
    expect([...restored.data]).toEqual(rows.slice(-8).flat());
    expect(restored.length).toBe(Math.min(8, rows.length));
  });
});

it('constant columns take next to no room in a saved state', () => {
  const sizeOf = (make) =>
    encode(
      tapeOf(
        Array.from({ length: 1000 }, (_, t) => make(t)),
        1000,
      ).save(),
    ).length;
  expect(sizeOf((t) => [t, 0, 0, 100, NaN])).toBeLessThan(sizeOf((t) => [t]) + 100);
});
