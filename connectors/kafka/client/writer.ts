import { KafkaError, place } from '../errors.js';
import { Bell } from '../pacing.js';
import { Allowance } from './allowance.js';
import { type Lot, rounds } from './batches.js';
import type { Brokers } from './brokers.js';
import type { Client, Link } from './client.js';
import { Doubt, explain, isPassing, NoCoordinator, refusal, refusalOf, Unavailable } from './failures.js';
import { type Broker, send } from './kafkajs.js';
import { type NumberedBatch, produce, type ProducerId } from './protocol/produce.js';
import { Damaged } from './protocol/wire.js';
import { sizeOf } from './records.js';
import type { Partition, Write } from './types.js';

const SEQUENCES = 2 ** 31;
/** The broker has lost track of a producer, as when a partition's log was cut back. It has not stored the batch. */
const FORGOTTEN = ['OUT_OF_ORDER_SEQUENCE_NUMBER', 'UNKNOWN_PRODUCER_ID'];
const TOO_LARGE = ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE'];

const partitionOf = ({ topic, partition }: Write): Partition => ({ topic: topic.name, partition });
const placeOf = (write: Write): string => place(partitionOf(write));

/** Hears the offset of a lot's first message, once all in-sync replicas have the lot. */
type OnStored = (lot: Lot, base: number) => void;

/** An idempotent producer. Every batch is numbered, so a retry neither repeats nor reorders. */
export class Writer {
  protected readonly link: Link;
  protected readonly rate = new Allowance();
  /** Whether a message was refused that its topic had been thought to take. */
  protected misjudgedSize = false;
  private id?: ProducerId;
  /** For each partition that has been written to: as which producer, and the number of its next message. */
  private readonly streams = new Map<string, ProducerId & { firstSequence: number }>();
  private readonly links: Link[];
  private readonly busy = new Set<Link>();
  private readonly closing = new Bell();
  private closed = false;

  constructor(
    protected readonly client: Client,
    protected readonly transactionalId?: string,
  ) {
    this.link = client.link();
    this.links = [this.link];
  }

  /** How many bytes to write at once, so that a quota doesn't hold them up for long. */
  get allowance(): number {
    return this.rate.bytes;
  }

  /** Milliseconds until the broker takes the next write. */
  get throttledFor(): number {
    return Math.max(0, this.rate.freeAt - performance.now());
  }

  /** Waits out a throttle. */
  async ready(): Promise<void> {
    if (this.throttledFor > 0 && !this.closed) await this.closing.wait(this.throttledFor);
  }

  /** Resolves with the offsets of each write's messages. At most one write for each partition. */
  async write(writes: Write[]): Promise<number[][]> {
    const offsets = writes.map((): number[] => []);
    for (const round of rounds(writes)) {
      await this.store(round, ({ write, messages }, base) => {
        for (let i = 0; i < messages.length; i++) offsets[write].push(base + i);
      });
    }
    return offsets;
  }

  /**
   * Writes one round, cutting short any lot that proves too large. A call may overlap others, over a link of its own,
   * if none of its partitions is theirs.
   */
  async store(round: Lot[], onStored: OnStored): Promise<void> {
    let link = this.links.find((link) => !this.busy.has(link));
    if (!link) this.links.push((link = this.client.link()));
    this.busy.add(link);
    try {
      await this.storeOver(link, new Set(round), await this.identify(link), onStored);
    } finally {
      this.busy.delete(link);
    }
  }

  close(): void {
    this.closed = true;
    this.closing.ring();
    for (const link of this.links) link.close();
  }

  /** With a transactional id, the first call also fences every earlier holder of it, and ends their transaction. */
  protected async identify(link = this.link): Promise<ProducerId> {
    return (this.id ??= await this.newProducer(link));
  }

  private async newProducer(link: Link): Promise<ProducerId> {
    const { transactionalId } = this;
    const action = transactionalId ? `take over transactional id "${transactionalId}"` : 'start a producer';
    const { directory, retryTimeout, transactionTimeout } = this.client;
    const { producerId, producerEpoch } = await link.call(action, async (brokers) => {
      try {
        const broker = await (transactionalId ? brokers.coordinator('transaction', transactionalId) : brokers.any());
        return await broker.initProducerId({ transactionalId, transactionTimeout });
      } catch (refused) {
        const error = transactionalId ? brokers.withoutCoordinator('transaction', refused) : refused;
        // A partition waits out any outage, but a cluster that has never had transactions is not having one.
        throw error instanceof NoCoordinator && !directory.transacted
          ? new Doubt(explain(error, action), retryTimeout)
          : error;
      }
    });
    directory.transacted ||= transactionalId !== undefined;
    return { producerId, producerEpoch };
  }

  /** Empties `lots`. `id` is the producer for partitions that have none yet. */
  private async storeOver(link: Link, lots: Set<Lot>, id: ProducerId, onStored: OnStored): Promise<void> {
    const topics = [...new Set([...lots].map(({ topic }) => `"${topic.name}"`))].join(' and ');
    try {
      await link.call(`write to ${topics}`, (brokers) => this.send(brokers, lots, id, onStored));
    } catch (error) {
      const places = [...lots].map(placeOf);
      const forgotten = FORGOTTEN.includes(refusalOf(error)) && places.some((where) => this.streams.has(where));
      if (this.transactionalId || !forgotten) throw error;
      const message =
        `Kafka has lost track of what was written to ${places.join(' and ')}, and may have lost records that it ` +
        'had acknowledged. Going on as a new producer.';
      this.client.report({ type: 'notice', message });
      for (const where of places) this.streams.delete(where);
      await this.storeOver(link, lots, await this.newProducer(link), onStored);
    }
  }

  /** One request to each leader. A partition that fails doesn't keep the others' batches back. */
  private async send(brokers: Brokers, lots: Set<Lot>, id: ProducerId, onStored: OnStored): Promise<void> {
    const failures: unknown[] = [];
    const byLeader = new Map<Broker, Lot[]>();
    for (const lot of lots) {
      try {
        const { broker } = await brokers.leader(partitionOf(lot));
        byLeader.set(broker, [...(byLeader.get(broker) ?? []), lot]);
      } catch (error) {
        failures.push(error);
        if (!(error instanceof Unavailable)) break;
      }
    }
    const sendTo = async ([leader, own]: [Broker, Lot[]]): Promise<void> => {
      for (const [i, outcome] of (await this.produce(leader, own, id)).entries()) {
        if (typeof outcome !== 'number') failures.push(outcome);
        else if (lots.delete(own[i])) onStored(own[i], outcome);
      }
    };
    await Promise.all([...byLeader].map((entry) => sendTo(entry).catch((error: unknown) => failures.push(error))));
    // A new producer may take over only once no batch is in doubt, or that one could be stored twice.
    const lasting = failures.find((error) => !isPassing(error) && !FORGOTTEN.includes(refusalOf(error)));
    if (failures.length > 0) throw lasting ?? failures.find(isPassing) ?? failures[0];
  }

  /** For each lot, its first offset or its error. */
  private async produce(leader: Broker, lots: Lot[], id: ProducerId): Promise<(number | Error)[]> {
    const batches = lots.map((lot): NumberedBatch => {
      const stream = this.streams.get(placeOf(lot)) ?? { ...id, firstSequence: 0 };
      return { ...stream, ...partitionOf(lot), messages: lot.messages };
    });
    const request = produce(this.transactionalId, batches);
    const { partitions, throttleTime } = await send(leader, request);
    this.rate.noteWritten(request.body.length, throttleTime);
    if (throttleTime > 0) this.client.meter?.noteThrottled(throttleTime);
    const verdicts = new Map(partitions.map((verdict) => [place(verdict), verdict]));
    return batches.map(({ producerId, producerEpoch, firstSequence, messages, ...to }, i) => {
      const verdict = verdicts.get(place(to));
      if (!verdict) return new Damaged(`it leaves out ${place(to)}`);
      if (verdict.errorCode) return this.refused(lots[i], refusal(verdict.errorCode));
      const next = (firstSequence + messages.length) % SEQUENCES;
      this.streams.set(place(to), { producerId, producerEpoch, firstSequence: next });
      return verdict.baseOffset;
    });
  }

  /** A topic's limit is unknown if we may not ask, and can be lowered. So a refusal for size halves the lot. */
  private refused(lot: Lot, error: Error): Error {
    if (!TOO_LARGE.includes(refusalOf(error))) return error;
    const { topic, messages } = lot;
    const bytes = messages.reduce((sum, message) => sum + sizeOf(message), 0);
    this.misjudgedSize ||= messages.length === 1 && bytes <= topic.batchBytes;
    topic.batchBytes = Math.min(topic.batchBytes, Math.floor(bytes / 2));
    if (messages.length === 1)
      return new KafkaError(
        'message',
        `A record of about ${bytes} bytes is too large for topic "${topic.name}".`,
        error,
      );
    lot.messages = messages.slice(0, messages.length >> 1);
    return new Unavailable(`a batch of ${bytes} bytes was too large.`);
  }
}
