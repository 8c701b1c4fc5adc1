// What tests and the soak do to a local cluster, and kafkajs's admin can't: set quotas and move leaders.
import kafkajs, { type Kafka } from 'kafkajs';
import { Client, type Link } from '../../connectors/kafka/client/client.js';
import { refusal } from '../../connectors/kafka/client/failures.js';
import { send } from '../../connectors/kafka/client/kafkajs.js';
import { WireReader, WireWriter } from '../../connectors/kafka/client/protocol/wire.js';

const ALTER_CLIENT_QUOTAS = { key: 49, name: 'AlterClientQuotas' };
const ALTER_REASSIGNMENTS = { key: 45, name: 'AlterPartitionReassignments' };
const ELECT_LEADERS = { key: 43, name: 'ElectLeaders' };
const TIMEOUT_MS = 20_000;

export function quietClient(brokers: string[]): Kafka {
  return new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.NOTHING, connectionTimeout: TIMEOUT_MS });
}

async function withLink<T>(brokers: string[], work: (link: Link) => Promise<T>): Promise<T> {
  const client = new Client(quietClient(brokers), 6 * TIMEOUT_MS, () => {});
  try {
    return await work(client.link());
  } finally {
    client.close();
  }
}

/** Sends a request whose answer has an error code after `skip` bytes. */
function request(
  link: Link,
  api: typeof ELECT_LEADERS,
  version: number,
  body: WireWriter,
  skip: number,
): Promise<void> {
  const decode = (answer: Buffer): { code: number } => ({ code: new WireReader(answer.subarray(skip)).int16() });
  return link.call(`send ${api.name}`, async (brokers) => {
    const { code } = await send(await brokers.any(), { api, version, body: body.buffer, decode });
    if (code !== 0) throw refusal(code);
  });
}

/** Limits a client id to so many bytes a second on each broker. A rate that isn't given is lifted. */
export function setQuota(
  brokers: string[],
  clientId: string,
  rates: { produce?: number; fetch?: number },
): Promise<void> {
  const body = new WireWriter().count(1).count(1).string('client-id').string(clientId).count(2);
  for (const [name, rate] of Object.entries({ producer_byte_rate: rates.produce, consumer_byte_rate: rates.fetch })) {
    const value = Buffer.alloc(8);
    value.writeDoubleBE(rate ?? 0);
    body
      .string(name)
      .raw(value)
      .int8(Number(rate === undefined));
  }
  return withLink(brokers, (link) => request(link, ALTER_CLIENT_QUOTAS, 0, body.int8(0), 8));
}

/** Each partition's leader, or -1. */
export function leaders(brokers: string[], topic: string): Promise<number[]> {
  return withLink(brokers, async (link) => {
    const { partitions } = await link.call(`look up "${topic}"`, (cluster) => cluster.topic(topic));
    return Array.from(partitions.keys(), (_, partition) => partitions.get(partition)?.leader ?? -1);
  });
}

/** Gives each partition the listed replicas, and has the first of them lead if it is in sync. */
export function moveLeaders(brokers: string[], topic: string, replicas: number[][]): Promise<void> {
  const assignment = new WireWriter(true).tags().int32(TIMEOUT_MS).count(1).string(topic).count(replicas.length);
  const election = new WireWriter().int8(0).count(1).string(topic).count(replicas.length);
  for (const [partition, ids] of replicas.entries()) {
    assignment.int32(partition).count(ids.length);
    for (const id of ids) assignment.int32(id);
    assignment.tags();
    election.int32(partition);
  }
  return withLink(brokers, async (link) => {
    await request(link, ALTER_REASSIGNMENTS, 0, assignment.tags().tags(), 5);
    await request(link, ELECT_LEADERS, 1, election.int32(TIMEOUT_MS), 4);
  });
}
