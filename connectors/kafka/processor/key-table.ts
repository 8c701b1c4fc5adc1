import { openIncidents } from '../../../operators/incidents.js';
import { type Evictions, KeyLimit, type Place } from '../../../src/key-limit.js';
import type { Incident } from '../../../src/records.js';
import type { KafkaMessage, Outgoing } from '../client/types.js';
import { Backlog } from './backlog.js';
import type { KeyPipeline } from './key-pipeline.js';
import { digest, keyRecord, keyRecords, type SavedKey, splitBytes } from './state-format.js';

const KEY_RECORD_BYTES = 40;

interface Entry {
  pipeline: KeyPipeline;
  /** The key that its records are under: another spelling of its own, until it is next saved. */
  savedAs: string;
  /** How many chunks, and how many bytes, its last save took. */
  chunks: number;
  bytes: number;
  sha256?: string;
  openIncidents: number;
}

interface TableSettings {
  chunkBytes: number;
  snapshotInterval: number;
  maxKeys: number;
}

/** The models of one partition, and the records that keep the state topic up to date with them. */
export class KeyTable {
  openIncidents = 0;
  /** About how many bytes the next commit can't leave out. */
  owedBytes = 0;
  readonly backlog: Backlog;
  /** The keys that were dropped with an incident open, for it to be closed. */
  readonly abandoned: [key: string, state: KeyPipeline['state']][] = [];
  /** A key is seen at the offset after its last message. */
  private readonly places = new KeyLimit<string, Entry>();
  /** Models that no longer have the options or the key that they were saved with. They are saved before any new row. */
  private readonly rebuilt = new Set<string>();
  /** What the next commit says of keys that have started, moved or ended. The topic hears of those at once. */
  private changes: Outgoing[] = [];
  private lastBytes = 0;

  /** `held` is the process's map of states, in which it keeps its own. */
  constructor(
    private readonly settings: TableSettings,
    private readonly held?: Map<string, KeyPipeline['state']>,
  ) {
    this.backlog = new Backlog(settings.snapshotInterval);
  }

  get size(): number {
    return this.places.size;
  }

  get hasRebuilt(): boolean {
    return this.rebuilt.size > 0;
  }

  get evictions(): Evictions | undefined {
    return this.places.history;
  }

  set evictions(saved: Evictions | undefined) {
    this.places.history = saved;
  }

  pipelineOf(key: string): KeyPipeline | undefined {
    return this.places.get(key)?.value.pipeline;
  }

  /** The offset after the last message that a key's model has had, if it has a model. */
  nextOf(key: string): number | undefined {
    return this.places.get(key)?.seenAt;
  }

  /** Whether a key with no model may have one, for its message at `offset`. */
  admits(key: string, offset: number): boolean {
    return this.places.admits(key, offset + 1, this.settings.maxKeys);
  }

  /** Of two models that were saved under spellings of one key, the one that had got furthest carries on. */
  restore(key: string, pipeline: KeyPipeline, savedAs: string, saved: SavedKey): void {
    const { next, absence = 0, chunks, sha256, bytes } = saved;
    if (next <= (this.nextOf(key) ?? -1)) {
      pipeline.close();
      return void this.changes.push(...keyRecords(savedAs, chunks));
    }
    this.forget(key);
    this.lastBytes = bytes?.length ?? 0;
    const entry = { pipeline, savedAs, chunks, sha256, bytes: this.lastBytes, openIncidents: 0 };
    this.places.set(key, entry, { seenAt: next, absence });
    this.held?.set(key, pipeline.state);
    if (savedAs !== key) this.rebuilt.add(key);
  }

  /** The input now ends at `offset`. The models, which must all be saved, go on from there. */
  rewind(offset: number): void {
    this.evictions = undefined;
    for (const { key, value, seenAt, absence } of this.places.all()) {
      if (seenAt <= offset) continue;
      this.places.set(key, value, { seenAt: offset, absence });
      this.changes.push(keyRecord(key, { ...value, next: offset, absence }));
    }
  }

  noteRebuilt(key: string): void {
    this.rebuilt.add(key);
  }

  /** Notes that `pipeline` has learned a message's row. */
  noteLearned(key: string, pipeline: KeyPipeline, message: KafkaMessage): void {
    if (!this.places.get(key)) {
      const entry = { pipeline, savedAs: key, chunks: 0, bytes: this.lastBytes, openIncidents: 0 };
      this.places.set(key, entry, { seenAt: message.offset, absence: 0 });
      this.changes.push(keyRecord(key, { next: message.offset, chunks: 0 }));
      this.owedBytes += KEY_RECORD_BYTES + key.length;
    }
    // Another partition may have had the same key, and have dropped it.
    this.held?.set(key, pipeline.state);
    this.advance(key, message, true);
  }

  /** A stage before the one that refused the row may remember it, so a replay gives it as often: once. */
  noteRefused(key: string, message: KafkaMessage): void {
    this.advance(key, message, false);
  }

  noteIncidents(key: string, opened: number): void {
    (this.places.get(key)?.value as Entry).openIncidents += opened;
    this.openIncidents += opened;
  }

  listIncidents(): Incident[] {
    const troubled = this.places.all().filter(({ value }) => value.openIncidents > 0);
    return troubled.flatMap(({ key, value }) => openIncidents(value.pipeline.state).map((open) => ({ key, ...open })));
  }

  forget(key: string): void {
    const place = this.places.get(key);
    if (!place) return;
    this.places.delete(key);
    this.drop(key, place.value);
  }

  /** Forgets a model if there are too many, after the message at `offset`, and gives its key. */
  evict(offset: number): string | undefined {
    if (this.size <= this.settings.maxKeys) return undefined;
    const { key, value } = this.places.evict(offset + 1);
    this.drop(key, value);
    return key;
  }

  /** The key whose save is most overdue, if any is. With `all`, every save is. */
  dueKey(all: boolean): string | undefined {
    for (const key of this.rebuilt) return key;
    return this.backlog.due(all);
  }

  /**
   * The records that bring the state topic up to date, with models that are due until `room` bytes are passed.
   * From here on the table takes them to be committed.
   */
  takeRecords(all: boolean, room: number): Outgoing[] {
    const records = this.changes;
    [this.changes, this.owedBytes] = [[], 0];
    if (this.settings.snapshotInterval === 0 && !this.hasRebuilt && !all) room = Infinity;
    for (let key; room > 0 && (key = this.dueKey(all)) !== undefined;) room -= this.save(key, records);
    return records;
  }

  close(): void {
    for (const { key, value } of this.places.all()) this.release(key, value);
  }

  private release(key: string, { pipeline }: Entry): void {
    pipeline.close();
    if (this.held?.get(key) === pipeline.state) this.held.delete(key);
  }

  /** Adds a model's records, and gives its size. */
  private save(key: string, records: Outgoing[]): number {
    const { value: entry, seenAt: next, absence } = this.places.get(key) as Place<string, Entry>;
    const bytes = entry.pipeline.state.toBytes();
    const [chunks, sha256] = [splitBytes(bytes, this.settings.chunkBytes), digest(bytes)];
    const renamed = entry.savedAs !== key;
    if (renamed) records.push(...keyRecords(entry.savedAs, entry.chunks));
    records.push(...keyRecords(key, renamed ? 0 : entry.chunks, { next, absence, sha256, chunks }));
    Object.assign(entry, { savedAs: key, chunks: chunks.length, sha256, bytes: bytes.length });
    this.rebuilt.delete(key);
    this.backlog.noteSaved(key, bytes.length);
    return (this.lastBytes = bytes.length);
  }

  private advance(key: string, message: KafkaMessage, learned: boolean): void {
    const entry = this.places.see(key, message.offset + 1);
    if (!entry) return;
    // With no interval every changed model is saved, so it is the rows that have to wait for room.
    if (this.settings.snapshotInterval === 0 && !this.backlog.has(key)) this.owedBytes += entry.bytes || Infinity;
    this.backlog.add(key, message.offset, (message.key?.length ?? 0) + (message.value?.length ?? 0), learned);
  }

  private drop(key: string, entry: Entry): void {
    this.release(key, entry);
    this.openIncidents -= entry.openIncidents;
    if (entry.openIncidents > 0) this.abandoned.push([key, entry.pipeline.state]);
    this.backlog.delete(key);
    this.rebuilt.delete(key);
    this.changes.push(...keyRecords(entry.savedAs, entry.chunks));
  }
}
