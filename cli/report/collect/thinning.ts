// Three ways to keep a bounded part of an endless series.

/** The latest `size` items. */
export class Latest<Item> {
  private readonly ring: Item[] = [];
  private seen = 0;

  constructor(private readonly size: number) {}

  add(item: Item): void {
    this.ring[this.seen++ % this.size] = item;
  }

  /** Oldest first. */
  get items(): Item[] {
    const start = this.seen % this.size;
    return [...this.ring.slice(start), ...this.ring.slice(0, start)];
  }
}

/** At most `size` evenly spaced items. An item is made only if it is to be kept. */
export class Spaced<Item> {
  items: Item[] = [];
  private stride = 1;
  private seen = 0;

  constructor(private readonly size: number) {}

  add(make: () => Item): void {
    if (this.seen++ % this.stride !== 0) return;
    if (this.items.push(make()) <= this.size) return;
    this.items = this.items.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }
}

/** Scores an item. The one with the highest score is kept. */
type Measure<Item> = (item: Item) => number;

/** Cuts a series into at most `size` equal stretches, and keeps each one's greatest item by each measure. */
export class Extremes<Item> {
  /** Items in a stretch. */
  width = 1;
  private stretches: Item[][] = [];
  private seen = 0;

  constructor(
    private readonly size: number,
    private readonly measures: readonly Measure<Item>[],
  ) {}

  add(item: Item): void {
    if (this.seen === this.size * this.width) this.widen();
    this.offer((this.stretches[Math.floor(this.seen++ / this.width)] ??= []), item);
  }

  /** In no order, and with repeats. */
  get items(): Item[] {
    return this.stretches.flat();
  }

  private offer(best: Item[], item: Item): void {
    for (let i = 0; i < this.measures.length; i++) {
      const measure = this.measures[i];
      if (i >= best.length || measure(item) > measure(best[i])) best[i] = item;
    }
  }

  private widen(): void {
    const wider: Item[][] = [];
    this.stretches.forEach((best, i) => best.forEach((item) => this.offer((wider[i >> 1] ??= []), item)));
    this.stretches = wider;
    this.width *= 2;
  }
}
