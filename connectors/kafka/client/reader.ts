import { KafkaError, place } from '../errors.js';
import type { Client, Link } from './client.js';
import { committedRecords } from './committed-records.js';
import { refusalOf } from './failures.js';
import type { Fetched } from './kafkajs.js';
import type { KafkaMessage, Partition } from './types.js';

const READ_COMMITTED = 1;
const [LATEST, EARLIEST] = [-1, -2];
/** A broker answers as soon as it has a message, so this only sets how often an idle partition is asked again. */
const LONG_POLL_MS = 5000;

export interface Batch {
  messages: KafkaMessage[];
  /** Where to read on: past the messages, and past any markers and gaps behind them. */
  next: number;
  /** Where the partition's committed messages ended. */
  end: number;
}

/** Reads the committed messages of one partition, over a connection of its own, so that none waits for another. */
export class Reader {
  private readonly link: Link;

  constructor(
    client: Client,
    private readonly from: Partition,
    private readonly fetchBytes = 256 << 10,
  ) {
    this.link = client.link();
  }

  /** The offset of the first message that is still kept. */
  start(): Promise<number> {
    return this.offsetAt(EARLIEST);
  }

  /** The offset after the last message that can be read now. */
  end(): Promise<number> {
    return this.offsetAt(LATEST);
  }

  /** Waits for messages at `offset` or later; none after a while. Fails if the partition doesn't hold `offset`. */
  async read(offset: number): Promise<Batch> {
    const fetched = await this.fetch(offset);
    if (!fetched) return { messages: [], next: offset, end: offset };
    const end = Number(fetched.lastStableOffset);
    const messages: KafkaMessage[] = [];
    const { topic, partition } = this.from;
    for (const record of committedRecords(fetched)) {
      const { key, value, headers } = record;
      const at = Number(record.offset);
      if (at >= offset)
        messages.push({ topic, partition, offset: at, timestamp: Number(record.timestamp), key, value, headers });
    }
    const last = fetched.messages.at(-1);
    const batch = last?.batchContext;
    const past = (batch ? Number(batch.firstOffset) + batch.lastOffsetDelta : Number(last?.offset ?? -1)) + 1;
    if (past > offset || offset >= end) return { messages, next: Math.max(past, offset), end };
    return { messages, next: await this.overEmptyBatch(offset), end };
  }

  /** The messages from offset `from` up to, and not including, `to`. */
  async *between(from: number, to: number): AsyncGenerator<KafkaMessage[]> {
    for (let offset = from; offset < to;) {
      const { messages, next } = await this.read(offset);
      yield messages.filter((message) => message.offset < to);
      offset = next;
    }
  }

  close(): void {
    this.link.close();
  }

  /**
   * Compaction leaves batches with no records, and kafkajs doesn't say how far they reach. A second empty answer,
   * asked for when `offset` is known to be short of the end, proves that there is no message at `offset`.
   */
  private async overEmptyBatch(offset: number): Promise<number> {
    const again = await this.fetch(offset);
    const empty = again?.messages.every((record) => Number(record.offset) < offset);
    return again && empty && offset < Number(again.lastStableOffset) ? offset + 1 : offset;
  }

  /** Nothing, if the broker is throttling us. */
  private async fetch(offset: number): Promise<Fetched | undefined> {
    const { topic, partition } = this.from;
    const topics = [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes: this.fetchBytes }] }];
    const request = { topics, isolationLevel: READ_COMMITTED, maxWaitTime: LONG_POLL_MS, maxBytes: this.fetchBytes };
    try {
      const { responses } = await this.link.call(`read ${place(this.from)}`, async (brokers) =>
        (await brokers.leader(topic, partition)).fetch(request),
      );
      return responses[0]?.partitions[0];
    } catch (error) {
      if (refusalOf(error) !== 'OFFSET_OUT_OF_RANGE') throw error;
      const [start, end] = [await this.start(), await this.end()];
      const cause =
        offset < start
          ? `has expired or was deleted: the partition now starts at offset ${start}`
          : `is past the partition's end at offset ${end}: the topic was made anew, or has lost messages`;
      throw new KafkaError('lost-input', `The input at ${place({ ...this.from, offset })} ${cause}.`, error);
    }
  }

  private async offsetAt(timestamp: number): Promise<number> {
    const { topic, partition } = this.from;
    const request = { isolationLevel: READ_COMMITTED, topics: [{ topic, partitions: [{ partition, timestamp }] }] };
    const { responses } = await this.link.call(`find the ends of ${place(this.from)}`, async (brokers) =>
      (await brokers.leader(topic, partition)).listOffsets(request),
    );
    return Number(responses[0].partitions[0].offset);
  }
}
