import { addScaled, dot, scale } from '../../numbers.js';

/** A column with less than this share of its square outside the span is taken to lie in it. */
const NEGLIGIBLE = 1e-8;

/** Moves values to mean 0, in place, and puts missing ones there. */
export function centre(values: Float64Array): Float64Array {
  let [sum, count] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    sum += values[row];
    count++;
  }
  const mean = sum / count;
  for (let row = 0; row < values.length; row++) values[row] = values[row] - mean || 0;
  return values;
}

/** A least-squares fit to which columns can be added, by Gram-Schmidt. All have mean 0. */
export class Span {
  readonly residuals: Float64Array;
  private readonly basis: Float64Array[] = [];

  constructor(target: Float64Array) {
    this.residuals = target.slice();
  }

  get size(): number {
    return this.basis.length;
  }

  /** An orthonormal basis of what these columns would add. */
  beyond(columns: readonly Float64Array[]): Float64Array[] {
    const added: Float64Array[] = [];
    for (const column of columns) {
      const { length } = column;
      const rest = column.slice();
      for (const unit of [...this.basis, ...added]) addScaled(rest, 0, -dot(rest, 0, unit, 0, length), unit, 0, length);
      const square = dot(rest, 0, rest, 0, length);
      if (!(square > NEGLIGIBLE * dot(column, 0, column, 0, length))) continue;
      scale(rest, 1 / Math.sqrt(square));
      added.push(rest);
    }
    return added;
  }

  add(columns: readonly Float64Array[]): void {
    const { residuals } = this;
    for (const unit of this.beyond(columns)) {
      addScaled(residuals, 0, -dot(residuals, 0, unit, 0, unit.length), unit, 0, unit.length);
      this.basis.push(unit);
    }
  }
}
