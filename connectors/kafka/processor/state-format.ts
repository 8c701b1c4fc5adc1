// The records of the state topic. docs/kafka.md describes them; what is written here must stay readable for ever.
import { createHash } from 'node:crypto';
import type { KafkaMessage, Outgoing } from '../client/types.js';

const VERSION = 1;
const [HEAD, KEY, CHUNK] = ['head', 'key/', 'chunk/'];

export const BARRIER: Outgoing = { key: 'barrier', value: '' };

/** Where a partition stands. It is written in every transaction, with the output. */
export interface Head {
  group: string;
  topic: string;
  partitions: number;
  /** All output for the messages before this offset is committed. */
  offset: number;
  /** From here to `offset` lie `replayRows` rows that the saved models have yet to learn. */
  replayFrom: number;
  replayRows: number;
}

/** A model that has learned its key's rows before offset `next`. With no `bytes`, a fresh one that starts there. */
export interface SavedKey {
  next: number;
  bytes?: Buffer;
  /** How many records the bytes take. */
  chunks: number;
}

interface KeyRecord {
  next: number;
  chunks: number;
  sha256?: string;
}

const digest = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');
const chunkName = (key: string, index: number): string => `${CHUNK}${index}/${key}`;

export function headRecord(head: Head): Outgoing {
  return { key: HEAD, value: JSON.stringify({ version: VERSION, ...head }) };
}

export function splitBytes(bytes: Uint8Array, chunkBytes: number): Buffer[] {
  const whole = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = Math.ceil(whole.length / chunkBytes);
  return Array.from({ length: count }, (_, i) => whole.subarray(i * chunkBytes, (i + 1) * chunkBytes));
}

/** The records that replace a key's `oldChunks` chunks by `saved`, or that delete the key. */
export function keyRecords(key: string, oldChunks: number, saved?: { next: number; chunks: Buffer[] }): Outgoing[] {
  const chunks = saved?.chunks ?? [];
  const length = Math.max(chunks.length, oldChunks);
  const records = Array.from({ length }, (_, i) => ({ key: chunkName(key, i), value: chunks[i] ?? null }));
  if (!saved) return [...records, { key: KEY + key, value: null }];
  const sha256 = chunks.length > 0 ? digest(Buffer.concat(chunks)) : undefined;
  const record: KeyRecord = { next: saved.next, chunks: chunks.length, sha256 };
  return [...records, { key: KEY + key, value: JSON.stringify(record) }];
}

function parse<T>(name: string, value: Buffer): T {
  try {
    return { ...JSON.parse(value.toString()) };
  } catch {
    throw new Error(`its record "${name}" is damaged`);
  }
}

function checkCounts(name: string, ...counts: number[]): void {
  if (!counts.every((n) => Number.isSafeInteger(n) && n >= 0)) throw new Error(`its record "${name}" is damaged`);
}

/** The latest value of each record in a partition of the state topic. Its methods throw what is wrong with them. */
export class SavedState {
  private readonly records = new Map<string, Buffer>();

  apply({ key, value }: Pick<KafkaMessage, 'key' | 'value'>): void {
    // A copy, since a slice would keep its whole fetch in memory.
    if (value) this.records.set(String(key), Buffer.from(value));
    else this.records.delete(String(key));
  }

  /** None, if no processor has got as far as a commit. */
  head(): Head | undefined {
    const value = this.records.get(HEAD);
    if (!value) {
      if ([...this.records.keys()].every((name) => name === BARRIER.key)) return undefined;
      throw new Error("it has records but no head, so it is damaged or is not a processor's state");
    }
    const { version, ...head } = parse<Head & { version: number }>(HEAD, value);
    checkCounts(HEAD, version);
    if (version > VERSION)
      throw new Error(`it is in format ${version}, and this version of rx-slants reads format ${VERSION}`);
    checkCounts(HEAD, head.partitions, head.offset, head.replayFrom, head.replayRows);
    return head;
  }

  /** Hands over each key once, letting go of its chunks. */
  *takeKeys(): Generator<[string, SavedKey]> {
    for (const [name, value] of this.records) {
      if (!name.startsWith(KEY)) continue;
      const key = name.slice(KEY.length);
      const { next, chunks, sha256 } = parse<KeyRecord>(name, value);
      checkCounts(name, next, chunks);
      const parts: Buffer[] = [];
      for (let i = 0; i < chunks; i++) {
        const part = this.records.get(chunkName(key, i));
        if (!part) throw new Error(`its record "${chunkName(key, i)}" is missing`);
        this.records.delete(chunkName(key, i));
        parts.push(part);
      }
      const bytes = chunks > 0 ? Buffer.concat(parts) : undefined;
      if (bytes && digest(bytes) !== sha256) throw new Error(`the model of key "${key}" fails its checksum`);
      yield [key, { next, bytes, chunks }];
    }
  }
}
