import { dot } from '../../numbers.js';

/** L with L Lᵀ = a positive definite matrix that grows and shrinks by one row at a time, in memory that it is given. */
export class Cholesky {
  size = 0;

  /** `lower` holds `capacity` × `capacity` entries. */
  constructor(
    readonly lower: Float64Array,
    readonly capacity: number,
  ) {}

  /** Where the matrix's next row, up to its diagonal, must be written before `append`. */
  get nextRow(): number {
    return this.size * this.capacity;
  }

  /** Takes in the row at `nextRow`, unless the matrix would not be positive definite with it. */
  append(): boolean {
    const { lower, capacity, size } = this;
    const row = size * capacity;
    let pivot = lower[row + size];
    for (let i = 0; i < size; i++) {
      const entry = (lower[row + i] - dot(lower, row, lower, i * capacity, i)) / lower[i * capacity + i];
      lower[row + i] = entry;
      pivot -= entry * entry;
    }
    if (!(pivot > 0)) return false;
    lower[row + size] = Math.sqrt(pivot);
    this.size++;
    return true;
  }

  /** Takes out a row and its column, and restores the triangle by rotations. */
  remove(index: number): void {
    const { lower, capacity } = this;
    const size = --this.size;
    for (let i = index; i < size; i++) lower.copyWithin(i * capacity, (i + 1) * capacity, (i + 1) * capacity + i + 2);
    for (let j = index; j < size; j++) {
      const diagonal = j * capacity + j;
      const length = Math.sqrt(lower[diagonal] ** 2 + lower[diagonal + 1] ** 2);
      const cos = lower[diagonal] / length;
      const sin = lower[diagonal + 1] / length;
      for (let at = diagonal; at < size * capacity; at += capacity) {
        const left = lower[at];
        lower[at] = cos * left + sin * lower[at + 1];
        lower[at + 1] = cos * lower[at + 1] - sin * left;
      }
    }
  }

  /** Replaces `vector` by L⁻¹ vector. */
  forward(vector: Float64Array): void {
    const { lower, capacity, size } = this;
    for (let i = 0; i < size; i++)
      vector[i] = (vector[i] - dot(lower, i * capacity, vector, 0, i)) / lower[i * capacity + i];
  }

  /** Replaces `vector` by L⁻ᵀ vector. */
  backward(vector: Float64Array): void {
    const { lower, capacity, size } = this;
    for (let i = size - 1; i >= 0; i--) {
      const value = (vector[i] /= lower[i * capacity + i]);
      for (let j = 0; j < i; j++) vector[j] -= value * lower[i * capacity + j];
    }
  }

  solve(vector: Float64Array): void {
    this.forward(vector);
    this.backward(vector);
  }
}
