// Finds the broker for a request. It asks about the topics that it is given, and about no others.
import type { Kafka } from 'kafkajs';
import { KafkaError } from '../errors.js';
import { Doubt, isUnanswered, NoCoordinator, refusal, refusalOf, TopicReplaced, Unavailable } from './failures.js';
import { type Broker, Dialler, send, versionFor } from './kafkajs.js';
import { type Address, METADATA, type Metadata, metadata, type TopicMetadata } from './protocol/metadata.js';
import type { KnownPartition } from './types.js';

const COORDINATOR_TYPE = { group: 0, transaction: 1 };
const COORDINATOR_SETTINGS = {
  group: 'offsets.topic.replication.factor is',
  transaction: 'transaction.state.log.replication.factor and transaction.state.log.min.isr are',
};
/** A broker may be this far behind the others in hearing of a new topic. */
const [MISSING_MS, REPLACED_MS] = [10_000, 2000];

const nameOf = ({ host, port }: Address): string => `${host}:${port}`;

/** What all the links of a connector know of the cluster. */
export class Directory {
  /** The brokers as last listed. With these, a connector outlives the addresses that it was given. */
  brokers = new Map<number, Address>();
  /** Whether a transactional producer has ever started. Until then, a missing coordinator may be missing for good. */
  transacted = false;
  private readonly failedAt = new Map<string, number>();

  constructor(readonly kafka: Kafka) {}

  /** Whether Kafka has ever answered. Until then silence means a wrong address, and there is no point in waiting. */
  get reached(): boolean {
    return this.brokers.size > 0;
  }

  noteFailure(address: string): void {
    this.failedAt.set(address, performance.now());
  }

  /** Those that failed last come last. */
  bestFirst(addresses: Iterable<Address>): Address[] {
    const failedAt = (address: Address): number => this.failedAt.get(nameOf(address)) ?? 0;
    return [...addresses].sort((a, b) => failedAt(a) - failedAt(b));
  }
}

interface Leader {
  broker: Broker;
  epoch: number;
  topicId: string;
}

/** One link's connections, and its view of who leads what. */
export class Brokers {
  private readonly dialler: Dialler;
  private readonly connected = new Map<string, Broker>();
  private readonly coordinators = new Map<string, Address>();
  private readonly topics = new Map<string, TopicMetadata>();
  private last?: Broker;

  constructor(private readonly directory: Directory) {
    this.dialler = new Dialler(directory.kafka);
  }

  /** Makes the connector's first contact, if that is still to be made. */
  async open(): Promise<void> {
    if (this.directory.reached) return;
    const seed = await this.dialler.bootstrap();
    this.connected.set(nameOf(seed.connectionPool), (this.last = seed));
    await this.metadata([]);
  }

  /** The last one used, if any: the link's work depends on that one already. */
  async any(): Promise<Broker> {
    if (this.last) return this.last;
    const known = [...this.directory.brokers.values()];
    try {
      return await this.firstOf(known);
    } catch (error) {
      if (!isUnanswered(error)) throw error;
      const others = (await this.dialler.seeds()).filter((seed) => !known.map(nameOf).includes(nameOf(seed)));
      if (others.length === 0) throw error;
      return this.firstOf(others);
    }
  }

  async controller(): Promise<Broker> {
    const { brokers, controller } = await this.metadata([]);
    const address = brokers.get(controller);
    if (!address) throw new Unavailable('the cluster has no controller.');
    return this.at(address);
  }

  /** What the cluster says now of each topic. Nothing, of one that it doesn't know. */
  async lookUp(names: string[], withOperations = false): Promise<(TopicMetadata | undefined)[]> {
    const { topics } = await this.metadata(names, withOperations);
    return names.map((name) => {
      const topic = topics.get(name);
      this.topics.delete(name);
      if (!topic || (topic.errorCode && refusalOf(refusal(topic.errorCode)) === 'UNKNOWN_TOPIC_OR_PARTITION')) return;
      if (topic.errorCode) throw refusal(topic.errorCode);
      this.topics.set(name, topic);
      return topic;
    });
  }

  /** A topic as last looked up. Fails if it is gone, or if it isn't the one with this `id`. */
  async topic(name: string, id?: string): Promise<TopicMetadata> {
    const topic = this.topics.get(name) ?? (await this.lookUp([name]))[0];
    if (!topic) throw new Doubt(new KafkaError('topic', `Topic "${name}" no longer exists.`), MISSING_MS);
    if (id && topic.id && topic.id !== id) throw new Doubt(new TopicReplaced(name, id, topic.id), REPLACED_MS);
    return topic;
  }

  async leader({ topic, partition, topicId }: KnownPartition): Promise<Leader> {
    const { id, partitions } = await this.topic(topic, topicId);
    const found = partitions.get(partition);
    const address = found && this.directory.brokers.get(found.leader);
    if (!address) throw new Unavailable(`partition ${partition} of "${topic}" has no leader.`);
    return { broker: await this.at(address), epoch: found.epoch, topicId: id };
  }

  async coordinator(kind: keyof typeof COORDINATOR_TYPE, id: string): Promise<Broker> {
    let address = this.coordinators.get(kind + id);
    if (!address) {
      const request = { groupId: id, coordinatorType: COORDINATOR_TYPE[kind] };
      const found = (await this.any()).findGroupCoordinator(request);
      address = (await found.catch((error: unknown) => Promise.reject(this.withoutCoordinator(kind, error))))
        .coordinator;
      this.coordinators.set(kind + id, address);
    }
    return this.at(address);
  }

  /** If `error` says that there is no coordinator, one that names the settings which can cause that. */
  withoutCoordinator(kind: keyof typeof COORDINATOR_TYPE, error: unknown): unknown {
    if (!refusalOf(error).endsWith('COORDINATOR_NOT_AVAILABLE')) return error;
    return new NoCoordinator(
      `the cluster has no ${kind} coordinator. If this lasts, check that the brokers' ${COORDINATOR_SETTINGS[kind]} ` +
        `no more than the number of brokers, which is ${this.directory.brokers.size}.`,
    );
  }

  /** Drops the view, and keeps the connections. */
  forget(): void {
    this.topics.clear();
    this.coordinators.clear();
  }

  /** `blame` has the next connection go to another broker first. */
  close(blame = false): void {
    if (blame && this.last) this.directory.noteFailure(nameOf(this.last.connectionPool));
    this.dialler.close();
  }

  private async metadata(topics: string[], withOperations = false): Promise<Metadata> {
    const broker = await this.any();
    const found = await send(broker, metadata(versionFor(broker, METADATA), topics, withOperations));
    if (found.brokers.size === 0) throw new Unavailable('the cluster lists no brokers.');
    this.directory.brokers = found.brokers;
    return found;
  }

  private async firstOf(addresses: Address[]): Promise<Broker> {
    let failure: unknown;
    for (const address of this.directory.bestFirst(addresses)) {
      try {
        return await this.at(address);
      } catch (error) {
        if (!isUnanswered(error)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  private async at(address: Address): Promise<Broker> {
    const name = nameOf(address);
    try {
      const broker = this.connected.get(name) ?? (await this.dialler.dial(address));
      this.connected.set(name, broker);
      return (this.last = broker);
    } catch (error) {
      this.directory.noteFailure(name);
      throw error;
    }
  }
}
