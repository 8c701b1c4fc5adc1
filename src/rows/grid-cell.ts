import { saturate } from '../numbers.js';
import type { Aggregate } from './grid-options.js';

interface Running {
  value: number;
  count: number;
  /** Of the latest value. */
  time: number;
}

/** The values that fall in one step of a grid, one running figure a series. */
export class GridCell {
  private readonly series = new Map<string, Running>();

  /** `before` is the origin of the event that came just before this cell's first. */
  constructor(readonly before: unknown) {}

  add(name: string, value: number, time: number, aggregate: Aggregate): void {
    const running = this.series.get(name);
    if (!running) return void this.series.set(name, { value, count: 1, time });
    running.count++;
    running.value = saturate(combine(running, value, time, aggregate));
    running.time = Math.max(running.time, time);
  }

  value(name: string): number | null {
    return this.series.get(name)?.value ?? null;
  }
}

function combine(running: Running, value: number, time: number, aggregate: Aggregate): number {
  switch (aggregate) {
    case 'mean':
      return running.value + (value / running.count - running.value / running.count);
    case 'sum':
      return running.value + value;
    case 'min':
      return Math.min(running.value, value);
    case 'max':
      return Math.max(running.value, value);
    case 'last':
      return time >= running.time ? value : running.value;
  }
}
