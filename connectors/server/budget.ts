// Answers are worked out on the thread that learns, so each kind of request gets only a share of its time.
import { Refusal } from './reply.js';

const SHARE = 0.15;
/** What may be spent at once after a quiet spell. */
const BURST_MS = 1500;

export class Budget {
  private creditMs = BURST_MS;
  private countedAt: number;

  constructor(private readonly now = (): number => performance.now()) {
    this.countedAt = now();
  }

  /** Does the work and charges its time, whether or not it fails. While in debt, it refuses. */
  async spend<T>(work: () => T | Promise<T>): Promise<T> {
    let since = this.now();
    this.creditMs = Math.min(BURST_MS, this.creditMs + SHARE * (since - this.countedAt));
    this.countedAt = since;
    if (this.creditMs <= 0) {
      const seconds = Math.max(1, Math.ceil(-this.creditMs / SHARE / 1000));
      throw new Refusal(429, `too many requests; try again in ${seconds} s`, { 'retry-after': String(seconds) });
    }
    const charge = (): void => {
      const now = this.now();
      [this.creditMs, since] = [this.creditMs - (now - since), now];
    };
    try {
      const result = work();
      return result instanceof Promise ? result.finally(charge) : result;
    } finally {
      // Requests that arrive together are all started before any promise settles.
      charge();
    }
  }
}
