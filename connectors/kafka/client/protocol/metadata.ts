// The Metadata request. Each topic and partition keeps its own error, where kafkajs throws the first for all.
import { type Exchange, WireReader, WireWriter } from './wire.js';

/** Topic ids came with version 10, in Kafka 2.8. */
export const METADATA = { key: 3, name: 'Metadata', oldest: 4, newest: 12 };
const FLEXIBLE = 9;

export interface Address {
  host: string;
  port: number;
}

interface Leadership {
  /** A broker's id, or -1 while the partition has no leader. */
  leader: number;
  /** Goes up with each election. -1 if the broker doesn't say. */
  epoch: number;
}

export interface TopicMetadata {
  errorCode: number;
  id: string;
  partitions: Map<number, Leadership>;
  /** A bit for each operation that we may do, if that was asked and the broker says. Otherwise only the sign bit. */
  operations: number;
}

export interface Metadata {
  brokers: Map<number, Address>;
  controller: number;
  topics: Map<string, TopicMetadata>;
}

/** Asks about the brokers, and about these topics alone. It never creates one. */
export function metadata(version: number, topics: string[], withOperations = false): Exchange<Metadata> {
  const body = new WireWriter(version >= FLEXIBLE).tags().count(topics.length);
  for (const topic of topics) (version >= 10 ? body.uuid('') : body).string(topic).tags();
  body.int8(0); // allow_auto_topic_creation
  if (version >= 8 && version <= 10) body.int8(0); // include_cluster_authorized_operations
  if (version >= 8) body.int8(Number(withOperations)); // include_topic_authorized_operations
  return { api: METADATA, version, body: body.tags().buffer, decode: (answer) => decode(version, answer) };
}

function decode(version: number, answer: Buffer): Metadata {
  const wire = new WireReader(answer, version >= FLEXIBLE);
  wire.tags();
  wire.int32(); // throttle_time_ms
  const brokers = new Map(wire.array(() => readBroker(wire)));
  wire.string(); // cluster_id
  const controller = wire.int32();
  const topics = new Map(wire.array(() => readTopic(version, wire)));
  if (version >= 8 && version <= 10) wire.int32(); // cluster_authorized_operations
  wire.tags();
  wire.end();
  return { brokers, controller, topics };
}

function readBroker(wire: WireReader): [number, Address] {
  const [id, host, port] = [wire.int32(), wire.string(), wire.int32()];
  wire.string(); // rack
  wire.tags();
  return [id, { host, port }];
}

function readTopic(version: number, wire: WireReader): [string, TopicMetadata] {
  const [errorCode, name, id] = [wire.int16(), wire.string(), version >= 10 ? wire.uuid() : ''];
  wire.int8(); // is_internal
  const partitions = new Map(wire.array(() => readPartition(version, wire)));
  const operations = version >= 8 ? wire.int32() : 1 << 31;
  wire.tags();
  return [name, { errorCode, id, partitions, operations }];
}

function readPartition(version: number, wire: WireReader): [number, Leadership] {
  wire.int16(); // error_code: an offline replica sets it too, and only the leader matters to us
  const [partition, leader, epoch] = [wire.int32(), wire.int32(), version >= 7 ? wire.int32() : -1];
  // The replicas, those in sync, and those offline.
  for (let lists = version >= 5 ? 3 : 2; lists > 0; lists--) wire.array(() => wire.int32());
  wire.tags();
  return [partition, { leader, epoch }];
}
