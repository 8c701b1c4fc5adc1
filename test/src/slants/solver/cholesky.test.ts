import fc from 'fast-check';
import { CholeskyDecomposition, Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../../src/simulate.js';
import { Cholesky } from '../../../../src/slants/solver/cholesky.js';
import { distance } from '../../../support/measure.js';
import { forAll, seeds } from '../../../support/property.js';

const SIZE = 9;

function append(factor, row) {
  factor.lower.set(row, factor.nextRow);
  return factor.append();
}

it('agrees with ml-matrix as rows come and go in any order', () => {
  const moves = fc.array(fc.nat(SIZE - 1), { minLength: 5, maxLength: 30, size: 'max' });
  forAll(fc.tuple(seeds, moves), 40, ([seed, toggled]) => {
    const { normal } = seededRandom(seed);
    const data = Matrix.rand(SIZE + 3, SIZE, { random: normal });
    const gram = data.transpose().mmul(data);
    const matrix = Matrix.add(gram, gram.transpose());
    // The memory is shared, so it may hold anything.
    const factor = new Cholesky(new Float64Array(SIZE * SIZE).fill(NaN), SIZE);
    const held = [];
    for (const index of toggled) {
      const place = held.indexOf(index);
      if (place >= 0) {
        held.splice(place, 1);
        factor.remove(place);
      } else {
        held.push(index);
        expect(
          append(
            factor,
            held.map((other) => matrix.get(index, other)),
          ),
        ).toBe(true);
      }
      if (held.length === 0) continue;
      const part = matrix.selection(held, held);
      const lower = held.flatMap((_, i) => held.map((_, j) => (j <= i ? factor.lower[i * SIZE + j] : 0)));
      expect(distance(lower, new CholeskyDecomposition(part).lowerTriangularMatrix.to1DArray())).toBeLessThan(1e-10);
      const vector = Float64Array.from(held, normal);
      const expected = solve(part, Matrix.columnVector([...vector])).to1DArray();
      factor.solve(vector);
      expect(distance(vector, expected)).toBeLessThan(1e-9);
    }
  });
});

it.each([
  ['singular', [2, 1]],
  ['indefinite', [6, 1]],
  ['not a number', [NaN, 1]],
])('refuses a row that makes the matrix %s, and stays as it was', (_, row) => {
  const factor = new Cholesky(new Float64Array(4), 2);
  expect([append(factor, [4]), append(factor, row), append(factor, [2, 10])]).toEqual([true, false, true]);
  const vector = Float64Array.of(8, 22);
  factor.solve(vector);
  expect([...vector]).toEqual([1, 2]);
});
