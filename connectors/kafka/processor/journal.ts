import type { KafkaMessage, Outgoing } from '../client/types.js';
import { MessageWriter } from './journal-format.js';
import { journalRecords, splitBytes } from './state-format.js';

/** One transaction's messages in the state topic. */
interface Segment {
  /** The offset after the last of them. */
  until: number;
  /** How many records they take. */
  chunks: number;
}

/**
 * The state topic's copy of the messages that the saved models have yet to learn. With it a restore needs no old
 * input, so neither retention nor compaction sets how often models must be saved.
 */
export class Journal {
  /** How many records it has in the topic. */
  records = 0;
  /** Oldest first. */
  private readonly segments = new Set<Segment>();
  private pending = new MessageWriter();
  private until = 0;

  constructor(private readonly chunkBytes: number) {}

  get pendingBytes(): number {
    return this.pending.length;
  }

  add(message: KafkaMessage): void {
    this.pending.write(message);
    this.until = message.offset + 1;
  }

  /** Notes a segment that is in the topic. */
  keep({ until, chunks }: Segment): void {
    this.segments.add({ until, chunks });
    this.records += chunks;
  }

  /** The records that add the latest messages, and delete those before offset `neededFrom`. */
  takeRecords(neededFrom: number): Outgoing[] {
    const records: Outgoing[] = [];
    for (const segment of this.segments) {
      if (segment.until > neededFrom) break;
      this.segments.delete(segment);
      this.records -= segment.chunks;
      records.push(...journalRecords(segment.until, new Array(segment.chunks).fill(null)));
    }
    const { pending, until } = this;
    if (pending.length === 0) return records;
    this.pending = new MessageWriter();
    if (until <= neededFrom) return records;
    const chunks = splitBytes(pending.bytes, this.chunkBytes);
    this.keep({ until, chunks: chunks.length });
    return records.concat(journalRecords(until, chunks));
  }
}
