// The part of kafkajs that we use: its connections, its logins and its simpler requests, through the `Cluster` that it
// hands to partition assigners. Its consumer, producer and metadata are left aside: kafkajs is no longer
// maintained, and its consumer silently skips expired input and can let aborted records through.
import { createRequire } from 'node:module';
import kafkajs, { type Kafka } from 'kafkajs';
import { KafkaError, reasonOf } from '../errors.js';
import { isUnanswered } from './failures.js';
import { type LoginConnection, mendLogins } from './logins.js';
import type { Address } from './protocol/metadata.js';
import type { ProducerId } from './protocol/produce.js';
import type { Exchange } from './protocol/wire.js';

type ByPartition<T> = { partitions: ({ partition: number } & T)[] }[];

export interface Joined {
  generationId: number;
  memberId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

/** One method for each request of Kafka's protocol. kafkajs's own typings leave most of them out. */
export interface Broker {
  connectionPool: Pool;
  versions: Record<number, { maxVersion: number } | undefined>;
  connect(): Promise<void>;
  describeConfigs(request: object): Promise<{ resources: { configEntries: Record<string, string>[] }[] }>;
  findGroupCoordinator(request: object): Promise<{ coordinator: Address }>;
  listOffsets(request: object): Promise<{ responses: ByPartition<{ offset: string }> }>;
  describeGroups(request: object): Promise<{ groups: { state: string; protocolType: string }[] }>;
  joinGroup(request: object): Promise<Joined>;
  syncGroup(request: object): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: object): Promise<unknown>;
  leaveGroup(request: object): Promise<unknown>;
  offsetFetch(request: object): Promise<{ responses: ByPartition<{ offset: string; metadata: string | null }> }>;
  offsetCommit(request: object): Promise<unknown>;
  initProducerId(request: object): Promise<ProducerId>;
  addOffsetsToTxn(request: object): Promise<unknown>;
  txnOffsetCommit(request: object): Promise<unknown>;
  endTxn(request: object): Promise<unknown>;
}

/** The two connections to one broker. Each is made when it is first used. */
interface Pool extends Address {
  pool: Connection[];
  getConnection(index: number): Promise<Connection>;
}

interface Connection extends LoginConnection {
  broker: string;
  socket?: { destroy(): void };
  requestQueue: { pending: unknown[]; scheduleCheckPendingRequests(): void; destroy(): void };
  logError: unknown;
  logDebug: unknown;
  connect(): Promise<unknown>;
  rejectRequests(error: Error): void;
}

interface Cluster {
  rootLogger: unknown;
  connectionPoolBuilder: { build(address?: Address): Promise<Pool> };
  brokerPool: { seedBroker: Broker; createBroker(options: object): Broker };
  connect(): Promise<void>;
}

const Encoder = createRequire(import.meta.url)('kafkajs/src/protocol/encoder.js') as new () => {
  writeBuffer(bytes: Buffer): object;
};

const GREETING_MS = 10_000;
/** Fetch and Produce, which a quota holds up, have the second connection, so that nothing waits behind them. */
const BULK = ['Fetch', 'Produce'];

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

/** Makes connections with the user's addresses, TLS and login, and hangs them all up together. */
export class Dialler {
  private readonly cluster: Cluster;
  private readonly connections: Connection[] = [];
  private closed?: Error;

  constructor(kafka: Kafka) {
    this.cluster = clusterOf(kafka);
    const builder = this.cluster.connectionPoolBuilder;
    const build = builder.build;
    builder.build = async (address) => {
      const built = await build(address);
      for (const connection of built.pool) this.adopt(connection);
      return built;
    };
  }

  /** The first of the user's addresses that answers, tried as often as their client's `retry` says. */
  async bootstrap(): Promise<Broker> {
    await this.cluster.connect();
    return this.cluster.brokerPool.seedBroker;
  }

  /** The addresses that the user's client has now. */
  async seeds(): Promise<Address[]> {
    const seeds: Address[] = [];
    for (;;) {
      const { host, port } = await this.cluster.connectionPoolBuilder.build();
      if (seeds.some((seed) => seed.host === host && Object.is(seed.port, port))) return seeds;
      seeds.push({ host, port });
    }
  }

  async dial({ host, port }: Address): Promise<Broker> {
    const { brokerPool, connectionPoolBuilder, rootLogger: logger } = this.cluster;
    const broker = brokerPool.createBroker({
      connectionPool: await connectionPoolBuilder.build({ host, port }),
      logger,
    });
    await broker.connect();
    return broker;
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
    if (connection.sasl) mendLogins(connection);
    // Left alone, kafkajs checks an empty queue every millisecond, for ever.
    const queue = connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => void (queue.pending.length > 0 && schedule());
  }
}

/** The newest version of a request that both we and the broker know. */
export function versionFor(broker: Broker, api: { key: number; name: string; oldest: number; newest: number }): number {
  const version = Math.min(api.newest, broker.versions[api.key]?.maxVersion ?? -1);
  if (version >= api.oldest) return version;
  throw new KafkaError('broker', `The broker is too old: it has no version ${api.oldest} of the ${api.name} request.`);
}

/** Sends one of our own requests. If the answer has a `throttleTime`, the connection's next request waits it out. */
export async function send<T extends object>(broker: Broker, { api, version, body, decode }: Exchange<T>): Promise<T> {
  const connection = await broker.connectionPool.getConnection(Number(BULK.includes(api.name)));
  const request = {
    apiKey: api.key,
    apiVersion: version,
    apiName: api.name,
    encode: () => new Encoder().writeBuffer(body),
  };
  const response = {
    decode(bytes: Buffer) {
      const answer = decode(bytes);
      return { answer, clientSideThrottleTime: 'throttleTime' in answer ? answer.throttleTime : 0 };
    },
    parse: ({ answer }: { answer: T }) => answer,
  };
  return (await connection.send({ request, response })) as T;
}

const partitioner = kafkajs.Partitioners.DefaultPartitioner();

/** The partition that Kafka's Java producer would choose for a key. */
export function partitionOfKey(key: Buffer | string, partitions: number): number {
  return partitioner({ topic: '', partitionMetadata: new Array(partitions), message: { key, value: null } });
}
