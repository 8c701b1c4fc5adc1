import type { Outgoing } from '../client/types.js';
import type { KeyPipeline } from './key-pipeline.js';
import { keyRecords, splitBytes } from './state-format.js';

/** Saves take turns, so that no one transaction is large or slow. */
const SAVE_BYTES_A_COMMIT = 4 << 20;
/** A small model takes as many bytes as 500 of its records, so saving it this rarely adds a tenth to the writes. */
const REPLAY_ROWS_A_KEY = 5000;
const LEAST_REPLAY_ROWS = 10_000;

interface Entry {
  pipeline: KeyPipeline;
  /** The offset after the last row that the model has learned. */
  next: number;
}

/** The rows that a model has learned since it was saved. */
interface Unsaved {
  from: number;
  rows: number;
  since: number;
}

/** The models of one partition, and how far the state topic is behind them. */
export class KeyTable {
  private readonly entries = new Map<string, Entry>();
  /** Oldest first. */
  private readonly unsaved = new Map<string, Unsaved>();
  /** For each key in the state topic, its number of chunks. */
  private readonly stored = new Map<string, number>();
  /** Keys that have started (at an offset) or ended since the last commit. The topic hears of them at once. */
  private readonly changed = new Map<string, number | undefined>();
  private learned = 0;
  private earlySaveAt = 1;

  constructor(
    private readonly chunkBytes: number,
    private readonly snapshotInterval: number,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  get(key: string): Readonly<Entry> | undefined {
    return this.entries.get(key);
  }

  restore(key: string, pipeline: KeyPipeline, next: number, chunks: number): void {
    this.entries.set(key, { pipeline, next });
    this.stored.set(key, chunks);
  }

  /** Notes that `pipeline` has learned the row at `offset`. */
  noteLearned(key: string, pipeline: KeyPipeline, offset: number): void {
    const entry = this.entries.get(key);
    if (entry) entry.next = offset + 1;
    else {
      this.entries.set(key, { pipeline, next: offset + 1 });
      this.changed.set(key, offset);
    }
    const unsaved = this.unsaved.get(key);
    if (unsaved) unsaved.rows++;
    else this.unsaved.set(key, { from: offset, rows: 1, since: performance.now() });
    this.learned++;
  }

  forget(key: string): void {
    this.entries.get(key)?.pipeline.close();
    this.entries.delete(key);
    this.unsaved.delete(key);
    if (this.stored.has(key)) this.changed.set(key, undefined);
    else this.changed.delete(key);
  }

  /** The key that has gone longest without a row. It depends on offsets alone, so a restore doesn't change it. */
  stalest(): string {
    let [stalest, least] = ['', Infinity];
    for (const [key, { next }] of this.entries) if (next < least) [stalest, least] = [key, next];
    return stalest;
  }

  /** What a restore would have to replay, if the input is done up to `offset`. */
  backlog(offset: number): { replayFrom: number; replayRows: number } {
    let replayRows = 0;
    for (const { rows } of this.unsaved.values()) replayRows += rows;
    return { replayFrom: this.oldestUnsaved()?.[1].from ?? offset, replayRows };
  }

  /** The key whose save is most overdue, if any is. When `stopping`, every save is. */
  dueKey(offset: number, stopping: boolean): string | undefined {
    const oldest = this.oldestUnsaved();
    if (!oldest) return undefined;
    const [key, { from, since }] = oldest;
    const longReplay = offset - from > Math.max(LEAST_REPLAY_ROWS, REPLAY_ROWS_A_KEY * this.size);
    // Only a saved model can tell that the options have changed, so one is saved whenever the rows learned double.
    const early = this.learned >= this.earlySaveAt;
    return stopping || early || longReplay || performance.now() - since >= this.snapshotInterval ? key : undefined;
  }

  /** The records that bring the state topic up to date. From here on the table takes them to be committed. */
  takeRecords(offset: number, stopping: boolean): Outgoing[] {
    const records: Outgoing[] = [];
    let budget = this.snapshotInterval === 0 ? Infinity : SAVE_BYTES_A_COMMIT;
    for (let key; budget > 0 && (key = this.dueKey(offset, stopping)) !== undefined;) {
      const { pipeline, next } = this.entries.get(key) as Entry;
      const bytes = pipeline.state.toBytes();
      records.push(...this.store(key, { next, chunks: splitBytes(bytes, this.chunkBytes) }));
      this.unsaved.delete(key);
      this.earlySaveAt = 2 * this.learned;
      budget -= bytes.length;
    }
    for (const [key, next] of this.changed) {
      records.push(...this.store(key, next === undefined ? undefined : { next, chunks: [] }));
    }
    return records;
  }

  close(): void {
    for (const { pipeline } of this.entries.values()) pipeline.close();
  }

  private store(key: string, saved?: { next: number; chunks: Buffer[] }): Outgoing[] {
    const records = keyRecords(key, this.stored.get(key) ?? 0, saved);
    if (saved) this.stored.set(key, saved.chunks.length);
    else this.stored.delete(key);
    this.changed.delete(key);
    return records;
  }

  private oldestUnsaved(): [string, Unsaved] | undefined {
    return this.unsaved.entries().next().value;
  }
}
