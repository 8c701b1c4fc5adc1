import type { Creditor, Debt, Origin } from '../origin.js';
import type { Pending, Window } from './window.js';

/** Past this many keys with written-off rows, we keep only the lowest offset among the rest. */
const MOST_OPEN_KEYS = 100_000;

class Entry implements Debt, Pending {
  readonly origin: WeakRef<Origin>;
  readonly key: string;
  readonly offset: number;
  writtenOff = false;

  constructor(
    private readonly ledger: Ledger,
    origin: Origin,
  ) {
    this.origin = new WeakRef(origin);
    this.key = origin.key;
    this.offset = origin.message.offset;
  }

  get creditor(): Creditor {
    return this.ledger.creditor;
  }

  settle(earlier: boolean): void {
    this.ledger.settle(this, earlier);
  }

  writeOff(): void {
    this.ledger.writeOff(this);
  }
}

/** The unacknowledged rows of one partition, by key, and so the offset that is safe to commit. */
export class Ledger {
  private readonly open = new Map<string, Entry[]>();
  private ceiling = Infinity;

  constructor(
    readonly creditor: Creditor,
    private readonly window: Window,
  ) {}

  /** The offset of the first row that isn't acknowledged; infinite if all are. */
  get firstOpen(): number {
    let first = this.ceiling;
    for (const entries of this.open.values()) first = Math.min(first, entries[0].offset);
    return first;
  }

  enter(origin: Origin): void {
    const entry = new Entry(this, origin);
    const entries = this.open.get(entry.key);
    if (entries) entries.push(entry);
    else this.open.set(entry.key, [entry]);
    this.window.add(entry);
    origin.debt = entry;
  }

  settle(entry: Entry, earlier: boolean): void {
    const entries = this.open.get(entry.key);
    if (!entries || entry.offset < entries[0].offset) return;
    const at = entries.indexOf(entry);
    if (at < 0) return;
    for (const settled of earlier ? entries.splice(0, at + 1) : entries.splice(at, 1)) this.window.remove(settled);
    if (entries.length === 0) this.open.delete(entry.key);
  }

  /** The row still bars the commit until a later one of its key settles it. The first of a run stands for the rest. */
  writeOff(entry: Entry): void {
    const entries = this.open.get(entry.key) ?? [];
    entry.writtenOff = true;
    this.window.remove(entry);
    const crowded = this.open.size > MOST_OPEN_KEYS;
    if (crowded) this.ceiling = Math.min(this.ceiling, entry.offset);
    if (crowded || entries[entries.indexOf(entry) - 1]?.writtenOff) this.settle(entry, false);
  }
}
