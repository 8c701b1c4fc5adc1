import { saturate } from '../../numbers.js';
import { increase } from './counter.js';
import type { Aggregate } from './grid-options.js';

/** What one series' values in one step have come to so far. */
export interface Running {
  /** For a counter, the increase from its first reading to its last. */
  value: number;
  count: number;
  first: number;
  firstTime: number;
  last: number;
  lastTime: number;
}

/** The values that fall in one step of a grid, by series. Null says that a value was sent as missing. */
export type GridCell = Map<string, Running | (number | null)[] | null>;

export type Combine = Aggregate | 'increase';

export function startRunning(value: number, time: number, how: Combine): Running {
  const start = how === 'increase' ? 0 : how === 'count' ? 1 : value;
  return { value: start, count: 1, first: value, firstTime: time, last: value, lastTime: time };
}

export function addTo(running: Running, value: number, time: number, how: Combine): void {
  running.count++;
  const combined = combine(running, value, time, how);
  running.value = Number.isNaN(combined) ? NaN : saturate(combined);
  if (time >= running.lastTime) [running.last, running.lastTime] = [value, time];
  else if (time < running.firstTime) [running.first, running.firstTime] = [value, time];
}

function combine(running: Running, value: number, time: number, how: Combine): number {
  switch (how) {
    case 'mean':
      return running.value + (value / running.count - running.value / running.count);
    case 'sum':
      return running.value + value;
    case 'count':
      return running.count;
    case 'min':
      return Math.min(running.value, value);
    case 'max':
      return Math.max(running.value, value);
    case 'last':
      return time >= running.lastTime ? value : running.value;
    case 'increase':
      if (time >= running.lastTime) return running.value + increase(running.last, value);
      return running.value + (time < running.firstTime ? increase(value, running.first) : 0);
  }
}
