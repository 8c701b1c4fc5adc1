import { KafkaError, place } from '../errors.js';
import type { Client, Link } from './client.js';
import type { ProducerId } from './kafkajs.js';
import type { Outgoing, Topic } from './types.js';

/** More than the lengths, offset and time that frame a record or a header. */
const FRAMING = 24;
const SEQUENCES = 2 ** 31;
const ALL_REPLICAS = -1;
/** A transaction lasts only as long as its writes, so this just frees readers after a crash with no successor. */
const TRANSACTION_TIMEOUT_MS = 60_000;

const lengthOf = (bytes: Buffer | string | null): number => (bytes === null ? 0 : Buffer.byteLength(bytes));

/** At least as many bytes as the message takes in a batch. */
export function sizeOf({ key, value, headers }: Outgoing): number {
  let size = FRAMING + lengthOf(key) + lengthOf(value);
  for (const name in headers)
    for (const part of [headers[name]].flat()) size += FRAMING + lengthOf(name) + lengthOf(part);
  return size;
}

function* batchesOf(messages: Outgoing[], batchBytes: number): Generator<Outgoing[]> {
  let [first, bytes] = [0, 0];
  for (let i = 0; i < messages.length; i++) {
    const size = sizeOf(messages[i]);
    if (bytes + size > batchBytes && i > first) {
      yield messages.slice(first, i);
      [first, bytes] = [i, 0];
    }
    bytes += size;
  }
  if (first < messages.length) yield messages.slice(first);
}

/** An idempotent producer: one batch at a time, each numbered, so that a retry neither repeats nor reorders. */
export class Writer {
  protected readonly link: Link;
  private id?: ProducerId;
  private readonly sequences = new Map<string, number>();

  constructor(
    client: Client,
    protected readonly transactionalId?: string,
  ) {
    this.link = client.link();
  }

  /** Resolves, with each message's offset, once all in-sync replicas have them. One call at a time. */
  async write(to: Topic, partition: number, messages: Outgoing[]): Promise<number[]> {
    const { transactionalId } = this;
    const topic = to.name;
    const where = place({ topic, partition });
    const offsets: number[] = [];
    for (const batch of batchesOf(messages, to.batchBytes)) {
      const firstSequence = this.sequences.get(where) ?? 0;
      const topicData = [{ topic, partitions: [{ partition, firstSequence, messages: batch }] }];
      const request = { ...(await this.identify()), transactionalId, acks: ALL_REPLICAS, timeout: 20_000, topicData };
      const { topics } = await this.link
        .call(`write to ${where}`, async (brokers) => (await brokers.leader(topic, partition)).produce(request))
        .catch((error: unknown) => {
          const size = sizeOf(batch[0]);
          if (size <= to.batchBytes || (error as KafkaError).code !== 'broker') throw error;
          throw new KafkaError('message', `A record of about ${size} bytes is too large for topic "${topic}".`, error);
        });
      this.sequences.set(where, (firstSequence + batch.length) % SEQUENCES);
      const base = Number(topics[0].partitions[0].baseOffset);
      for (let i = 0; i < batch.length; i++) offsets.push(base + i);
    }
    return offsets;
  }

  close(): void {
    this.link.close();
  }

  /** With a transactional id, the first call also fences every earlier holder of it, and ends their transaction. */
  protected async identify(): Promise<ProducerId> {
    const { transactionalId } = this;
    if (this.id) return this.id;
    const action = transactionalId ? `take over transactional id "${transactionalId}"` : 'start a producer';
    const { producerId, producerEpoch } = await this.link.call(action, async (brokers) => {
      const broker = await (transactionalId ? brokers.coordinator('transaction', transactionalId) : brokers.any());
      return broker.initProducerId({ transactionalId, transactionTimeout: TRANSACTION_TIMEOUT_MS });
    });
    return (this.id = { producerId, producerEpoch });
  }
}
