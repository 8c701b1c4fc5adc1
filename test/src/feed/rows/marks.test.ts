import { expect, it } from 'vitest';
import { Marks } from '../../../../src/feed/rows/marks.js';
import { series } from '../../../support/series.js';

const KEEP = 50;
const values = series(
  2000,
  1,
  (t, { uniform }, past) => (uniform() < 0.5 ? past[t - 1] : undefined) ?? [0, 1, NaN][t % 3],
);

it('Marks give each kept row its value, from any earlier moment, in bounded room', () => {
  let marks = Marks.constant(7);
  const moments = values.map((value, row) => (marks = marks.from(row, value, KEEP)));
  for (let row = KEEP; row < values.length; row += 13) {
    const kept = Array.from({ length: KEEP }, (_, i) => moments[row].at(row - KEEP + 1 + i));
    expect(kept).toEqual(values.slice(row - KEEP + 1, row + 1));
  }
  expect(moments[0].at(-5)).toBe(7);
  expect(marks.rows.length).toBeLessThan(4 * KEEP);
});
