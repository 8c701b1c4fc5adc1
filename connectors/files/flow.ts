// RxJS has no backpressure, so sinks reach their source through these gates.
import { oneForAllCopies } from '../../src/copies.js';

/** Keeps a source from reading on while anything downstream is busy. */
export class Gate {
  private readonly holds = new Set<Promise<unknown>>();

  /** The sources that have said whether they are going through history, and what each last said. */
  readonly replays = new Map<object, boolean>();

  /** Whether the rows are history; nothing if no source has said. */
  get replaying(): boolean | undefined {
    return this.replays.size ? [...this.replays.values()].includes(true) : undefined;
  }

  get closed(): boolean {
    return this.holds.size > 0;
  }

  hold(until: PromiseLike<unknown>): void {
    const release = (): boolean => this.holds.delete(held);
    const held: Promise<unknown> = Promise.resolve(until).then(release, release);
    this.holds.add(held);
  }

  async opened(): Promise<void> {
    while (this.closed) await Promise.all(this.holds);
  }
}

/** The gates of the pipeline that is running now: of a source that is emitting, or of sinks that are subscribing. */
const running = oneForAllCopies<{ gates: readonly Gate[] }>('gates', { gates: [] });

export function currentGates(): readonly Gate[] {
  return running.gates;
}

/** Tells the sinks whether a source's rows are history. */
export function markReplay(gates: readonly Gate[], source: object, replaying: boolean): void {
  for (const gate of gates) gate.replays.set(source, replaying);
}

export function withGates<T>(gates: readonly Gate[], work: () => T): T {
  const outer = running.gates;
  running.gates = gates;
  try {
    return work();
  } finally {
    running.gates = outer;
  }
}

/**
 * Pauses the `fileSource` whose row is passing until `work` settles, and returns `work`. It gives flow control to
 * an asynchronous step of your own. Call it before any operator that delays rows.
 *
 * @example
 * fileSource('feed.csv').pipe(
 *   bufferCount(500),
 *   mergeMap((rows) => holdSource(database.insert(rows))),
 * );
 */
export function holdSource<T extends PromiseLike<unknown>>(work: T): T {
  for (const gate of running.gates) gate.hold(work);
  return work;
}
