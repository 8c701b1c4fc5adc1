import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { basisOf, centres, splinesAt, splineValue, support } from '../../../../src/slants/basis/bspline.js';
import { position } from '../../../../src/numbers.js';
import { termCurve, termValue } from '../../../../src/slants/basis/curve.js';
import { shapeOf } from '../../../../src/slants/basis/shape.js';
import { distance, sum } from '../../../support/measure.js';
import { forAll } from '../../../support/property.js';

/** The j-th B-spline, by the recursion of Cox and de Boor. */
function coxDeBoor(knots, j, degree, x) {
  if (degree === 0) return knots[j] <= x && x < knots[j + 1] ? 1 : 0;
  const rising = (x - knots[j]) / (knots[j + degree] - knots[j]);
  const falling = (knots[j + degree + 1] - x) / (knots[j + degree + 1] - knots[j + 1]);
  return rising * coxDeBoor(knots, j, degree - 1, x) + falling * coxDeBoor(knots, j + 1, degree - 1, x);
}
const reference = ({ knots, degree }, x) => knots.slice(degree + 1).map((_, j) => coxDeBoor(knots, j, degree, x));

function allSplines(grid, u) {
  const [nonzero, all] = [new Float64Array(support(grid)), Array(grid.splines).fill(0)];
  const first = splinesAt(grid, u, nonzero, 0);
  nonzero.forEach((value, i) => (all[first + i] = value));
  return all;
}

const grids = fc
  .record({ degree: fc.integer({ min: 1, max: 3 }), intervals: fc.integer({ min: 1, max: 20 }) })
  .map(({ degree, intervals }) => ({ degree, splines: degree + intervals }));
/** Multiples of 1/840, so that knots and ends are hit often. */
const from = (low, high) => fc.integer({ min: 840 * low, max: 840 * high }).map((n) => n / 840);

describe('the B-splines', () => {
  it('are those of Cox and de Boor, on the knots that a term reports', () => {
    forAll(fc.tuple(grids, from(0, 1)), 500, ([grid, u]) => {
      expect(distance(allSplines(grid, u), reference(basisOf(grid, [-3, 5]), 8 * u - 3))).toBeLessThan(1e-12);
    });
  });

  it('sum to one, and make the straight line from their centres, inside the knots and out', () => {
    forAll(fc.tuple(grids, from(-3, 4)), 300, ([grid, u]) => {
      expect(sum(allSplines(grid, u))).toBeCloseTo(1, 11);
      expect(splineValue(grid, centres(grid), 0, u)).toBeCloseTo(u, 11);
    });
  });

  it('continue along their tangents beyond either end', () => {
    forAll(fc.tuple(grids, from(0, 3), fc.constantFrom(0, 1)), 200, ([grid, far, end]) => {
      const outward = 2 * end - 1;
      const [atEnd, justInside] = [allSplines(grid, end), allSplines(grid, end - 1e-8 * outward)];
      const tangents = atEnd.map((value, j) => value + (far * (value - justInside[j])) / 1e-8);
      expect(distance(allSplines(grid, end + far * outward), tangents)).toBeLessThan(1e-4);
    });
  });

  it('have a roughness that is the sum of their squared second differences', () => {
    forAll(fc.array(from(-2, 2), { minLength: 3, maxLength: 12 }), 50, (beta) => {
      const { roughness, size } = shapeOf({ splines: beta.length, degree: 2 }, false);
      const quadratic = sum([...roughness].map((value, at) => value * beta[Math.floor(at / size)] * beta[at % size]));
      expect(quadratic).toBeCloseTo(sum(beta.slice(2).map((value, j) => (value - 2 * beta[j + 1] + beta[j]) ** 2)), 9);
    });
  });

  it('place a value in the widest range without overflow', () => {
    const { MAX_VALUE } = Number;
    expect([-MAX_VALUE, 0, MAX_VALUE].map((x) => position(x, -MAX_VALUE, MAX_VALUE))).toEqual([0, 0.5, 1]);
  });
});

describe('a term', () => {
  const basis = basisOf({ splines: 4, degree: 2 }, [10, 20]);
  const other = basisOf({ splines: 3, degree: 1 }, [-1, 1]);
  const term = { basis, coefficients: [3, -1, 4, 1] };
  const pair = { basis, with: { basis: other }, coefficients: [3, -1, 4, 1, -5, 9, 2, -6, 5, 3, -5, 8] };
  const weighted = (splines, { coefficients }) => sum(splines.map((value, j) => value * coefficients[j]));

  it('has a curve over where the data lies, which is its coefficients times its splines', () => {
    const curve = termCurve(term, 5);
    expect(curve.map(({ x }) => x)).toEqual([10, 12.5, 15, 17.5, 20]);
    for (const { x, y } of curve) expect(y).toBeCloseTo(weighted(reference(basis, x), term), 12);
    expect(termCurve(term)).toHaveLength(50);
  });

  it('that is an interaction has a surface, in which the other half’s spline runs fastest', () => {
    const surface = termCurve(pair, 4);
    expect(surface).toHaveLength(16);
    for (const { x, withX, y } of surface) {
      const products = reference(basis, x).flatMap((a) => reference(other, withX).map((b) => a * b));
      expect(y).toBeCloseTo(weighted(products, pair), 12);
    }
  });

  it('refuses too few points, and half of an interaction', () => {
    expect(() => termCurve(term, 1)).toThrow('points must be a whole number of 2 or more, got 1');
    expect(() => termValue(pair, 12)).toThrow('both its halves');
  });
});
