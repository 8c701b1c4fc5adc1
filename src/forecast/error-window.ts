/** The sizes of the latest errors, in order of arrival and in order of size. */
export class ErrorWindow {
  count = 0;
  private readonly ring: Float64Array;
  private readonly sorted: Float64Array;
  private oldest = 0;

  constructor(private readonly capacity: number) {
    this.ring = new Float64Array(capacity);
    this.sorted = new Float64Array(capacity);
  }

  /** The `rank`-th smallest, from 1. */
  ranked(rank: number): number {
    return this.sorted[rank - 1];
  }

  add(size: number): void {
    const { ring, sorted, capacity } = this;
    let hole = this.count;
    if (hole < capacity) ring[this.count++] = size;
    else {
      hole = this.placeOf(ring[this.oldest]);
      ring[this.oldest] = size;
      this.oldest = this.oldest + 1 === capacity ? 0 : this.oldest + 1;
    }
    const last = this.count - 1;
    for (; hole > 0 && sorted[hole - 1] > size; hole--) sorted[hole] = sorted[hole - 1];
    for (; hole < last && sorted[hole + 1] < size; hole++) sorted[hole] = sorted[hole + 1];
    sorted[hole] = size;
  }

  private placeOf(size: number): number {
    let low = 0;
    for (let high = this.count - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.sorted[middle] < size) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Oldest first. */
  recent(): Float64Array {
    return Float64Array.from({ length: this.count }, (_, i) => this.ring[(this.oldest + i) % this.capacity]);
  }

  reset(recent: Float64Array): void {
    this.ring.set(recent);
    this.sorted.set(recent.slice().sort());
    this.count = recent.length;
    this.oldest = 0;
  }
}
