import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Bell } from '../pacing.js';

/** A row that has been emitted and not acknowledged. */
export interface Pending {
  /** Its origin. Once that is garbage, nothing can acknowledge the row, and it takes no memory. */
  readonly origin: WeakRef<object>;
  writeOff(): void;
}

const [SHORTEST_PAUSE_MS, LONGEST_PAUSE_MS] = [10, 10_000];

let collect: (() => void) | undefined = globalThis.gc;

function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

/**
 * Bounds the rows that are under way. RxJS can't say whether a silent pipeline is slow or has filtered its rows out,
 * and waiting for the second kind would be a deadlock. So a full window asks the garbage collector which rows are
 * still held, less and less often while the answer is "all".
 */
export class Window {
  /** Rings when a row leaves. */
  readonly bell = new Bell();
  private readonly rows = new Set<Pending>();
  private pause = SHORTEST_PAUSE_MS;
  private sweepAt?: number;

  constructor(private readonly limit: number) {}

  get size(): number {
    return this.rows.size;
  }

  get full(): boolean {
    return this.rows.size >= this.limit;
  }

  add(row: Pending): void {
    this.rows.add(row);
  }

  remove(row: Pending): void {
    if (this.rows.delete(row)) this.bell.ring();
  }

  /** Resolves when a row may have left. */
  async wait(): Promise<void> {
    this.sweepAt ??= performance.now() + this.pause;
    await this.bell.wait(this.sweepAt - performance.now());
    if (this.sweepAt === undefined || performance.now() < this.sweepAt) return;
    const worthwhile = this.sweep() >= this.limit / 4;
    this.pause = worthwhile ? SHORTEST_PAUSE_MS : Math.min(4 * this.pause, LONGEST_PAUSE_MS);
    this.sweepAt = undefined;
  }

  /** Writes off the rows that the pipeline has let go of, and says how many. */
  private sweep(): number {
    const before = this.rows.size;
    collectGarbage();
    for (const row of this.rows) if (!row.origin.deref()) row.writeOff();
    return before - this.rows.size;
  }
}
