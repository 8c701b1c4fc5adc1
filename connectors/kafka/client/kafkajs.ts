// The part of kafkajs that we use: its connections, logins and wire protocol, through the `Cluster` that it hands to
// partition assigners. Its consumer and producer are left aside; docs/kafka.md says why.
import kafkajs, { type Kafka } from 'kafkajs';
import { reasonOf } from '../errors.js';
import { registerCodecs } from './codecs.js';
import { isUnanswered } from './failures.js';
import type { MessageHeaders } from './types.js';

type ByPartition<T> = { partitions: ({ partition: number } & T)[] }[];

export interface FetchedRecord {
  offset: string;
  timestamp: string;
  key: Buffer | null;
  value: Buffer | null;
  headers: MessageHeaders;
  isControlRecord: boolean;
  batchContext?: { producerId: string; inTransaction: boolean; firstOffset: string; lastOffsetDelta: number };
}

export interface Fetched {
  lastStableOffset: string;
  abortedTransactions: { producerId: string; firstOffset: string }[];
  messages: FetchedRecord[];
}

export interface Joined {
  generationId: number;
  memberId: string;
  leaderId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

export interface ProducerId {
  producerId: string;
  producerEpoch: number;
}

/** One method for each request of Kafka's protocol. kafkajs's own typings leave most of them out. */
export interface Broker {
  connectionPool: { send(exchange: { request: object; response: object }): Promise<unknown> };
  metadata(topics: string[]): Promise<{ topicMetadata: { partitionMetadata: unknown[] }[] }>;
  describeConfigs(request: object): Promise<{ resources: { configEntries: Record<string, string>[] }[] }>;
  createTopics(request: object): Promise<unknown>;
  findGroupCoordinator(request: object): Promise<{ coordinator: { nodeId: number } }>;
  fetch(request: object): Promise<{ responses: ByPartition<Fetched> }>;
  listOffsets(request: object): Promise<{ responses: ByPartition<{ offset: string }> }>;
  joinGroup(request: object): Promise<Joined>;
  syncGroup(request: object): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: object): Promise<unknown>;
  leaveGroup(request: object): Promise<unknown>;
  offsetFetch(request: object): Promise<{ responses: ByPartition<{ offset: string }> }>;
  offsetCommit(request: object): Promise<unknown>;
  initProducerId(request: object): Promise<ProducerId>;
  addPartitionsToTxn(request: object): Promise<unknown>;
  addOffsetsToTxn(request: object): Promise<unknown>;
  txnOffsetCommit(request: object): Promise<unknown>;
  endTxn(request: object): Promise<unknown>;
}

interface Connection {
  broker: string;
  socket?: { destroy(): void };
  requestQueue: { pending: unknown[]; scheduleCheckPendingRequests(): void; destroy(): void };
  logError: unknown;
  logDebug: unknown;
  connect(): Promise<unknown>;
  send(exchange: { request: { apiName: string } }): Promise<unknown>;
  rejectRequests(error: Error): void;
}

interface Cluster {
  connectionPoolBuilder: { build(address?: object): Promise<{ pool: Connection[] }> };
  brokerPool: { findConnectedBroker(): Promise<Broker> };
  connect(): Promise<void>;
  refreshMetadata(): Promise<void>;
  addMultipleTargetTopics(topics: string[]): Promise<void>;
  findBroker(node: { nodeId: number }): Promise<Broker>;
  findControllerBroker(): Promise<Broker>;
  findTopicPartitionMetadata(topic: string): { partitionId: number; leader: number }[];
}

const COORDINATOR_TYPE = { group: 0, transaction: 1 };
const GREETING_MS = 10_000;

function clusterOf(kafka: Kafka): Cluster {
  let found: unknown;
  kafka.consumer({
    groupId: 'never-joined',
    allowAutoTopicCreation: false,
    partitionAssigners: [
      (context) => {
        found = context.cluster;
        return kafkajs.PartitionAssigners.roundRobin(context);
      },
    ],
  });
  if (!found) throw new TypeError('`kafka` must be a client of kafkajs 2.2.');
  return found as Cluster;
}

/**
 * Waits for the first answer on a connection. kafkajs tries the next address only after a connection error, so an
 * address that takes the connection and then hangs up, or says nothing, has to give one too.
 */
async function greeted(connection: Connection, answer: Promise<unknown>): Promise<unknown> {
  const failure = (reason: string): Error => new kafkajs.KafkaJSConnectionError(reason, { broker: connection.broker });
  const silence = (): void => connection.rejectRequests(failure('it takes the connection, but is not answering'));
  const timer = setTimeout(silence, GREETING_MS);
  try {
    return await answer;
  } catch (error) {
    throw isUnanswered(error) ? failure(reasonOf(error)) : error;
  } finally {
    clearTimeout(timer);
  }
}

/** Connections to the brokers, with one view of who leads what. When that view fails, it is replaced whole. */
export class Brokers {
  private readonly cluster: Cluster;
  private readonly connections: Connection[] = [];
  private readonly coordinators = new Map<string, number>();
  private readonly topics = new Set<string>();
  private opened?: Promise<void>;
  private closed?: Error;

  constructor(kafka: Kafka) {
    registerCodecs();
    this.cluster = clusterOf(kafka);
    const builder = this.cluster.connectionPoolBuilder;
    const build = builder.build;
    builder.build = async (address) => {
      const built = await build(address);
      for (const connection of built.pool) this.adopt(connection);
      return built;
    };
  }

  open(): Promise<void> {
    return (this.opened ??= this.cluster.connect().then(() => this.cluster.refreshMetadata()));
  }

  any(): Promise<Broker> {
    return this.cluster.brokerPool.findConnectedBroker();
  }

  controller(): Promise<Broker> {
    return this.cluster.findControllerBroker();
  }

  async leader(topic: string, partition: number): Promise<Broker> {
    if (!this.topics.has(topic)) {
      await this.cluster.addMultipleTargetTopics([topic]);
      this.topics.add(topic);
    }
    const known = this.cluster.findTopicPartitionMetadata(topic).find(({ partitionId }) => partitionId === partition);
    return this.cluster.findBroker({ nodeId: known?.leader ?? -1 });
  }

  async coordinator(kind: keyof typeof COORDINATOR_TYPE, id: string): Promise<Broker> {
    let nodeId = this.coordinators.get(kind + id);
    if (nodeId === undefined) {
      const request = { groupId: id, coordinatorType: COORDINATOR_TYPE[kind] };
      nodeId = (await (await this.any()).findGroupCoordinator(request)).coordinator.nodeId;
      this.coordinators.set(kind + id, nodeId);
    }
    return this.cluster.findBroker({ nodeId });
  }

  /** Hangs up at once. kafkajs's `disconnect` would wait for every long poll. */
  close(): void {
    this.closed ??= new kafkajs.KafkaJSNonRetriableError('The connection was closed');
    for (const connection of this.connections) {
      connection.rejectRequests(this.closed);
      connection.requestQueue.destroy();
      connection.socket?.destroy();
    }
  }

  private adopt(connection: Connection): void {
    this.connections.push(connection);
    // Refusals such as "rebalancing" are routine, and we report the others ourselves.
    connection.logError = connection.logDebug;
    const connect = connection.connect.bind(connection);
    connection.connect = () => (this.closed ? Promise.reject(this.closed) : connect());
    const send = connection.send.bind(connection);
    connection.send = (exchange) =>
      exchange.request.apiName === 'ApiVersions' ? greeted(connection, send(exchange)) : send(exchange);
    // Left alone, kafkajs checks an empty queue every millisecond, for ever.
    const queue = connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => void (queue.pending.length > 0 && schedule());
  }
}

const partitioner = kafkajs.Partitioners.DefaultPartitioner();

/** The partition that Kafka's Java producer would choose for a key. */
export function partitionOfKey(key: Buffer | string, partitions: number): number {
  return partitioner({ topic: '', partitionMetadata: new Array(partitions), message: { key, value: null } });
}
