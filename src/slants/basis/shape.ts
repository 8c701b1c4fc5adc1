import { centres, type Grid } from './bspline.js';

/** Splines along each half of an interaction. Its coefficients are the square of this, so it is kept coarse. */
const INTERACTION_SPLINES = 5;

/** The splines of a feature, wherever its knots lie: one grid, or the tensor product of two. */
export interface Shape {
  grid: Grid;
  size: number;
  /** ξ: the coefficients that make the straight line, or the product of two. They sum to 0 unless there is only one. */
  line: Float64Array;
  /** Ω: the sum of squared second differences, as a `size` × `size` matrix. */
  roughness: Float64Array;
}

function roughnessOf(splines: number, pair: boolean): Float64Array {
  const size = pair ? splines * splines : splines;
  const matrix = new Float64Array(size * size);
  const addDifference = (first: number, stride: number): void => {
    const weights = [1, -2, 1];
    weights.forEach((a, i) =>
      weights.forEach((b, j) => (matrix[(first + i * stride) * size + first + j * stride] += a * b)),
    );
  };
  for (let first = 0; first < size; first++) {
    if ((first % splines) + 2 < splines) addDifference(first, 1);
    if (first + 2 * splines < size) addDifference(first, splines);
  }
  return matrix;
}

const shapes = new Map<string, Shape>();

export function shapeOf({ splines, degree }: Grid, pair: boolean): Shape {
  const grid = { splines: pair ? Math.min(splines, INTERACTION_SPLINES) : splines, degree };
  const key = [grid.splines, degree, pair].join();
  let shape = shapes.get(key);
  if (!shape) {
    const slope = splines === 1 ? [1] : centres(grid).map((centre) => centre - 0.5);
    const line = Float64Array.from(pair ? slope.flatMap((a) => slope.map((b) => a * b)) : slope);
    shape = { grid, size: line.length, line, roughness: roughnessOf(grid.splines, pair) };
    shapes.set(key, shape);
  }
  return shape;
}
