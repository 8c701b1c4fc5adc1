/** How many ranks are kept in order below the lowest that has been asked for. */
const SPARE_RANKS = 16;

/**
 * The latest errors, in order of arrival, and ranked by their sizes or by their values. Intervals ask only for high
 * ranks, so only the keys from a floor up are kept in order, and most errors cost no search.
 */
export class ErrorWindow {
  count = 0;
  private ring = new Float64Array(0);
  private oldest = 0;
  /** The first `held` entries are all the keys that are not under `floor`, rising. */
  private sorted = this.ring;
  private held = 0;
  private floor = -Infinity;
  /** Since the ring last came round. */
  private lowestAsked = 1;

  constructor(
    private readonly capacity: number,
    private readonly by: 'size' | 'value',
  ) {}

  /** Makes room for so many errors, and for as many again up to its capacity. */
  private reserve(count: number): void {
    if (count <= this.ring.length) return;
    [this.ring, this.sorted] = [this.ring, this.sorted].map((old) => {
      const larger = new Float64Array(Math.min(2 * count, this.capacity));
      larger.set(old);
      return larger;
    });
  }

  /** The `rank`-th smallest size or value, from 1. */
  ranked(rank: number): number {
    if (rank < this.lowestAsked) this.lowestAsked = rank;
    if (rank <= this.count - this.held) this.sortAll();
    return this.sorted[rank - 1 - this.count + this.held];
  }

  add(error: number): void {
    if (this.count < this.capacity) this.reserve(this.count + 1);
    const { ring, capacity } = this;
    const key = this.keyOf(error);
    if (this.count < capacity) ring[this.count++] = error;
    else {
      const gone = this.keyOf(ring[this.oldest]);
      ring[this.oldest] = error;
      if (gone >= this.floor) this.remove(gone);
      this.oldest = this.oldest + 1 === capacity ? 0 : this.oldest + 1;
    }
    if (key >= this.floor) this.insert(key);
    if (this.oldest === 0 && this.count === capacity) this.raiseFloor();
  }

  /** Oldest first. */
  recent(): Float64Array {
    return Float64Array.from({ length: this.count }, (_, i) => this.ring[(this.oldest + i) % this.capacity]);
  }

  reset(recent: Float64Array): void {
    this.reserve(recent.length);
    this.ring.set(recent);
    this.count = recent.length;
    this.oldest = 0;
    this.sortAll();
  }

  private keyOf(error: number): number {
    return this.by === 'size' ? Math.abs(error) : error;
  }

  private insert(key: number): void {
    const { sorted } = this;
    let at = this.held++;
    for (; at > 0 && sorted[at - 1] > key; at--) sorted[at] = sorted[at - 1];
    sorted[at] = key;
  }

  private remove(key: number): void {
    const { sorted } = this;
    for (let at = --this.held, carried = sorted[at]; carried > key; at--) {
      const below = sorted[at - 1];
      sorted[at - 1] = carried;
      carried = below;
    }
  }

  private sortAll(): void {
    const { count, ring, sorted } = this;
    for (let i = 0; i < count; i++) sorted[i] = this.keyOf(ring[i]);
    sorted.subarray(0, count).sort();
    this.held = count;
    this.floor = -Infinity;
  }

  private raiseFloor(): void {
    const { sorted, held } = this;
    let dropped = this.lowestAsked - 1 - SPARE_RANKS - (this.count - held);
    this.lowestAsked = this.count;
    while (dropped > 0 && sorted[dropped - 1] === sorted[dropped]) dropped--;
    if (dropped <= 0) return;
    this.floor = sorted[dropped];
    sorted.copyWithin(0, dropped, held);
    this.held -= dropped;
  }
}
