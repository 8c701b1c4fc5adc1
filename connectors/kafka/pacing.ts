import { setImmediate } from 'node:timers/promises';

/**
 * Work gives the event loop back this often, so that heartbeats and commits go out under a slow pipeline. Shorter
 * slices make more and smaller transactions of a backlog, which costs throughput.
 */
const SLICE_MS = 25;

let lastTurn: Promise<void> = Promise.resolve();

/** Shares the event loop among busy loops: one of them runs in each turn, for one slice of time. */
export class Slice {
  private end = 0;

  get spent(): boolean {
    return performance.now() >= this.end;
  }

  async renew(): Promise<void> {
    await (lastTurn = lastTurn.then(() => setImmediate()));
    this.end = performance.now() + SLICE_MS;
  }
}

/** Lets loops sleep until something changes. */
export class Bell {
  private readonly waiting = new Set<() => void>();

  /** Resolves at the next `ring`, or after `milliseconds`. */
  wait(milliseconds = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiting.delete(wake);
        resolve();
      };
      const timer = Number.isFinite(milliseconds) ? setTimeout(wake, Math.max(1, milliseconds)) : undefined;
      this.waiting.add(wake);
    });
  }

  ring(): void {
    if (this.waiting.size > 0) for (const wake of this.waiting) wake();
  }
}

/** The pause before retry number `attempt`: doubling from `first` up to `longest`, and jittered. */
export function backOff(attempt: number, first: number, longest: number): number {
  return Math.min(first * 2 ** attempt, longest) * (0.75 + Math.random() / 2);
}

/** Runs jobs one after another. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(job: () => Promise<T>): Promise<T> {
    const result = this.last.then(job);
    this.last = result.catch(() => {});
    return result;
  }
}
