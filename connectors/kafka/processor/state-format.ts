// The records of the state topic. docs/kafka-operations.md lists them; what is written must stay readable for ever.
import { createHash } from 'node:crypto';
import type { Evictions } from '../../../src/key-limit.js';
import { FORMAT_VERSION, migrateHead } from '../../../src/state/migrations.js';
import type { Settings, StoredPart } from '../../../src/state/part.js';
import type { KafkaMessage, Outgoing } from '../client/types.js';

const [HEAD, KEY, CHUNK, JOURNAL] = ['head', 'key/', 'chunk/', 'journal/'];

export const BARRIER: Outgoing = { key: 'barrier', value: '' };

/** The options of a model's first stages, as format `version` spells them. */
export interface SavedOptions {
  version: number;
  parts: Pick<StoredPart, 'stage' | 'settings' | 'feeds'>[];
}

/** How a process makes models of messages. */
export interface Setup {
  /** The field that names the series, unless the message's key does. */
  key?: string;
  /** The command's flags that shape rows. */
  flags?: Settings;
  options?: SavedOptions;
}

/** Where a partition stands. It is written in every transaction, with the output. */
export interface Head extends Setup {
  group: string;
  topic: string;
  /** Unknown in a head from format 1, and before Kafka 2.8. */
  topicId?: string;
  partitions: number;
  /** All output for the messages before this offset is committed. */
  offset: number;
  /** The leader's epoch of the last of those messages, which shows a log that was cut back. */
  epoch?: number;
  /** From here to `offset` lie `replayRows` rows that the saved models have yet to learn. */
  replayFrom: number;
  replayRows: number;
  /** How many keys have a record. Unknown in a head from format 1. */
  keys?: number;
  /** How many records the journal has, if those rows are in it. Otherwise they are only in the input. */
  journal?: number;
  evictions?: Evictions;
  /** The open groups of incidents, if they are grouped. */
  groups?: string;
}

/** A model that has learned its key's rows before offset `next`. With no chunks, a fresh one that starts there. */
export interface KeyRecord {
  next: number;
  /** How many records its bytes take. */
  chunks: number;
  sha256?: string;
  /** The most offsets that have come between two of its messages, if any have. */
  absence?: number;
}

export interface SavedKey extends KeyRecord {
  bytes?: Buffer;
}

/** One transaction's messages in the journal. `until` is the offset after the last. */
export interface SavedSegment {
  until: number;
  chunks: Buffer[];
}

export const digest = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
const chunkName = (key: string, index: number): string => `${CHUNK}${index}/${key}`;

export function headRecord(head: Head): Outgoing {
  return { key: HEAD, value: JSON.stringify({ version: FORMAT_VERSION, ...head }) };
}

export function splitBytes(bytes: Uint8Array, chunkBytes: number): Buffer[] {
  const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = Math.ceil(whole.length / chunkBytes);
  return Array.from({ length: count }, (_, i) => whole.subarray(i * chunkBytes, (i + 1) * chunkBytes));
}

export function keyRecord(key: string, { next, chunks, sha256, absence }: KeyRecord): Outgoing {
  return { key: KEY + key, value: JSON.stringify({ next, chunks, sha256, absence: absence || undefined }) };
}

/** The records that replace a key's `oldChunks` chunks by `saved`, or that delete the key. */
export function keyRecords(
  key: string,
  oldChunks: number,
  saved?: Omit<KeyRecord, 'chunks'> & { chunks: Buffer[] },
): Outgoing[] {
  const chunks = saved?.chunks ?? [];
  const length = Math.max(chunks.length, oldChunks);
  const records = Array.from({ length }, (_, i) => ({ key: chunkName(key, i), value: chunks[i] ?? null }));
  if (!saved) return [...records, { key: KEY + key, value: null }];
  return [...records, keyRecord(key, { ...saved, chunks: chunks.length })];
}

/** The records of a journal's segment, or with nulls those that delete it. */
export function journalRecords(until: number, chunks: (Buffer | null)[]): Outgoing[] {
  return chunks.map((value, i) => ({ key: `${JOURNAL}${i}/${until}`, value }));
}

const damaged = (name: string): Error => new Error(`its record "${name}" is damaged`);

function parse<T>(name: string, value: Buffer): T {
  try {
    return { ...JSON.parse(value.toString()) };
  } catch {
    throw damaged(name);
  }
}

function checkCounts(name: string, ...counts: number[]): void {
  if (!counts.every((n) => Number.isSafeInteger(n) && n >= 0)) throw damaged(name);
}

export const isHead = ({ key }: Pick<KafkaMessage, 'key'>): boolean =>
  key?.length === HEAD.length && String(key) === HEAD;

const isPart = (part?: SavedOptions['parts'][0]): boolean => Object(part?.settings) === part?.settings && Boolean(part);

/** A head of any format so far, as one of today's. Throws what is wrong with it. */
export function parseHead(value: Buffer): Head {
  const { version, ...fields } = parse<{ version: number }>(HEAD, value);
  checkCounts(HEAD, version, version - 1);
  if (version > FORMAT_VERSION)
    throw new Error(`it is in format ${version}, and this version of rx-slants reads format ${FORMAT_VERSION}`);
  const head = migrateHead(version, fields) as unknown as Head;
  const { partitions, offset, epoch = 0, replayFrom, replayRows, keys = 0, journal = 0, options, evictions } = head;
  checkCounts(HEAD, partitions, offset, epoch, replayFrom, replayRows, keys, journal);
  if (evictions && !Array.isArray(evictions.sample)) throw damaged(HEAD);
  if (options && !(Array.isArray(options.parts) && options.parts.every(isPart))) throw damaged(HEAD);
  return head;
}

/** The latest value of each record in a partition of the state topic. Its methods throw what is wrong with them. */
export class SavedState {
  private readonly records = new Map<string, Buffer>();

  apply({ key, value }: Pick<KafkaMessage, 'key' | 'value'>): void {
    // A copy, since a slice would keep its whole fetch in memory.
    if (value) this.records.set(String(key), Buffer.from(value));
    else this.records.delete(String(key));
  }

  get keyCount(): number {
    return this.namesUnder(KEY).length;
  }

  /** None, if no processor has got as far as a commit. */
  head(): Head | undefined {
    const value = this.records.get(HEAD);
    if (!value) {
      if ([...this.records.keys()].every((name) => name === BARRIER.key)) return undefined;
      throw new Error("it has records but no head, so it is damaged or is not a processor's state");
    }
    const head = parseHead(value);
    const { keyCount } = this;
    if (keyCount !== (head.keys ?? keyCount))
      throw new Error(
        `its head counts ${head.keys} keys, but ${keyCount} are there: it was made anew, or has lost records`,
      );
    const [counted, found] = [head.journal ?? 0, this.namesUnder(JOURNAL).length];
    if (counted !== found) throw new Error(`its head counts ${counted} journal records, but ${found} are there`);
    return head;
  }

  /** Hands over each key once, letting go of its chunks. */
  *takeKeys(): Generator<[string, SavedKey]> {
    for (const [name, value] of this.records) {
      if (!name.startsWith(KEY)) continue;
      const key = name.slice(KEY.length);
      const { next, chunks, sha256, absence } = parse<KeyRecord>(name, value);
      checkCounts(name, next, chunks, absence ?? 0);
      const parts: Buffer[] = [];
      for (let i = 0; i < chunks; i++) {
        const part = this.records.get(chunkName(key, i));
        if (!part) throw new Error(`its record "${chunkName(key, i)}" is missing`);
        this.records.delete(chunkName(key, i));
        parts.push(part);
      }
      const bytes = chunks > 0 ? Buffer.concat(parts) : undefined;
      if (bytes && digest(bytes) !== sha256) throw new Error(`the model of key "${key}" fails its checksum`);
      yield [key, { next, chunks, sha256, absence, bytes }];
    }
  }

  /** Hands over the journal, oldest first, letting go of it. */
  *takeJournal(): Generator<SavedSegment> {
    const first = `${JOURNAL}0/`;
    const ends = this.namesUnder(first).map((name) => Number(name.slice(first.length)));
    for (const until of ends.sort((a, b) => a - b)) {
      const chunks: Buffer[] = [];
      for (let name, chunk; (chunk = this.records.get((name = `${JOURNAL}${chunks.length}/${until}`)));) {
        chunks.push(chunk);
        this.records.delete(name);
      }
      yield { until, chunks };
    }
  }

  private namesUnder(prefix: string): string[] {
    return [...this.records.keys()].filter((name) => name.startsWith(prefix));
  }
}
