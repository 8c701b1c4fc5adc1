import { KafkaError, place } from '../errors.js';
import { type Lot, rounds } from './batches.js';
import type { Client, Link } from './client.js';
import type { Broker, Brokers, ProducerId } from './kafkajs.js';
import { produce, type TopicData } from './produce.js';
import { sizeOf } from './records.js';
import type { Write } from './types.js';

const SEQUENCES = 2 ** 31;
/** A transaction lasts only as long as its writes, so this just frees readers after a crash with no successor. */
const TRANSACTION_TIMEOUT_MS = 60_000;

const placeOf = ({ topic, partition }: Write): string => place({ topic: topic.name, partition });

/** An idempotent producer. Every batch is numbered, so a retry neither repeats nor reorders. */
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

  /**
   * Resolves with the offsets of each write's messages, once all in-sync replicas have them.
   * One call at a time, with at most one write for each partition.
   */
  async write(writes: Write[]): Promise<number[][]> {
    const offsets = writes.map((): number[] => []);
    for (const round of rounds(writes)) {
      const id = await this.identify();
      const topics = [...new Set(round.map(({ topic }) => `"${topic.name}"`))].join(' and ');
      const bases = await this.link
        .call(`write to ${topics}`, (brokers) => this.send(brokers, id, round))
        .catch((error: KafkaError) => Promise.reject(tooLarge(round, error) ?? error));
      for (const lot of round) {
        const [where, { length }] = [placeOf(lot), lot.messages];
        this.sequences.set(where, ((this.sequences.get(where) ?? 0) + length) % SEQUENCES);
        for (let i = 0, base = bases.get(where) ?? NaN; i < length; i++) offsets[lot.write].push(base + i);
      }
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

  /** One request to each leader. Resolves with the first offset of each partition's batch. */
  private async send(brokers: Brokers, id: ProducerId, round: Lot[]): Promise<Map<string, number>> {
    const requests = new Map<Broker, TopicData[]>();
    for (const lot of round) {
      const [topic, { partition, messages }] = [lot.topic.name, lot];
      const leader = await brokers.leader(topic, partition);
      const topicData = requests.get(leader) ?? [];
      if (topicData.at(-1)?.topic !== topic) topicData.push({ topic, partitions: [] });
      topicData.at(-1)?.partitions.push({ partition, messages, firstSequence: this.sequences.get(placeOf(lot)) ?? 0 });
      requests.set(leader, topicData);
    }
    const sender = { ...id, transactionalId: this.transactionalId };
    const answers = [...requests].map(([leader, topicData]) => produce(leader, sender, topicData));
    const bases = new Map<string, number>();
    for (const answer of await Promise.allSettled(answers)) {
      if (answer.status === 'rejected') throw answer.reason;
      for (const { topicName: topic, partitions } of answer.value.topics) {
        for (const { partition, baseOffset } of partitions) bases.set(place({ topic, partition }), Number(baseOffset));
      }
    }
    return bases;
  }
}

function tooLarge(round: Lot[], error: KafkaError): KafkaError | undefined {
  const lot = round.find(({ topic, messages }) => sizeOf(messages[0]) > topic.batchBytes);
  if (!lot || error.code !== 'broker') return undefined;
  const message = `A record of about ${sizeOf(lot.messages[0])} bytes is too large for topic "${lot.topic.name}".`;
  return new KafkaError('message', message, error);
}
