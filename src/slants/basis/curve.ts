import { show, SlantsError } from '../../errors.js';
import { between, position, type Range, saturate } from '../../numbers.js';
import type { Basis, Term } from '../../records.js';
import { type Grid, splineValue } from './bspline.js';

function gridOf({ degree, knots }: Basis): Grid {
  return { degree, splines: knots.length - degree - 1 };
}

/** Where the data lay when the knots were placed. */
function rangeOf(basis: Basis): Range {
  const { splines, degree } = gridOf(basis);
  return splines === 1 ? [basis.knots[0], basis.knots[1]] : [basis.knots[degree], basis.knots[splines]];
}

/** A term's value at `x`. An interaction also needs `withX`, the value of its other half. */
export function termValue(term: Term, x: number, withX?: number): number {
  const along = (basis: Basis, coefficients: number[], at: number, value: number): number =>
    splineValue(gridOf(basis), coefficients, at, position(value, ...rangeOf(basis)));
  if (!term.with) return saturate(along(term.basis, term.coefficients, 0, x));
  if (withX === undefined)
    throw new SlantsError('option', 'termValue: an interaction needs the values of both its halves');

  const { basis } = term.with;
  const { splines } = gridOf(basis);
  const length = gridOf(term.basis).splines;
  const slice = Array.from({ length }, (_, i) => along(basis, term.coefficients, i * splines, withX));
  return saturate(along(term.basis, slice, 0, x));
}

/** A point of a term's curve, or of an interaction's surface. */
export interface CurvePoint {
  x: number;
  /** In an interaction, the value of the other half. */
  withX?: number;
  y: number;
}

/** A term's curve at `points` evenly spaced inputs over where the data lies; for an interaction, a square grid. */
export function termCurve(term: Term, points = 50): CurvePoint[] {
  if (!Number.isInteger(points) || points < 2) {
    throw new SlantsError('option', `termCurve: points must be a whole number of 2 or more, got ${show(points)}`);
  }
  const spaced = (basis: Basis): number[] =>
    Array.from({ length: points }, (_, i) => between(...rangeOf(basis), i / (points - 1)));
  if (!term.with) return spaced(term.basis).map((x) => ({ x, y: termValue(term, x) }));
  const others = spaced(term.with.basis);
  return spaced(term.basis).flatMap((x) => others.map((withX) => ({ x, withX, y: termValue(term, x, withX) })));
}
