// The Produce request, version 7, from kafkajs's parts and our own records.
import { createRequire } from 'node:module';
import type { Broker, ProducerId } from './kafkajs.js';
import { encodeRecords } from './records.js';
import type { Outgoing } from './types.js';

interface Encoder {
  buffer: Buffer;
  writeInt8(value: number): this;
  writeInt16(value: number): this;
  writeInt32(value: number): this;
  writeUInt32(value: number): this;
  writeInt64(value: number | string): this;
  writeString(value: string | null): this;
  writeBuffer(value: Buffer): this;
}

export interface Sender extends ProducerId {
  transactionalId?: string;
}

export interface TopicData {
  topic: string;
  partitions: { partition: number; firstSequence: number; messages: Outgoing[] }[];
}

export interface Produced {
  topics: { topicName: string; partitions: { partition: number; baseOffset: string }[] }[];
}

const require = createRequire(import.meta.url);
const Encoder = require('kafkajs/src/protocol/encoder.js') as new () => Encoder;
const crc32c = require('kafkajs/src/protocol/recordBatch/crc32C/index.js') as (bytes: Buffer) => number;
const response = require('kafkajs/src/protocol/requests/produce/v7/response.js') as object;

const [ALL_REPLICAS, TIMEOUT_MS] = [-1, 20_000];
const [MAGIC, TRANSACTIONAL] = [2, 0x10];
/** The leader's epoch, the magic byte and the checksum. */
const BEFORE_CHECKED = 9;
/** The first offset, and the length of the rest. */
const BEFORE_EPOCH = 12;

function writeBatch(request: Encoder, sender: Sender, { firstSequence, messages }: TopicData['partitions'][0]): void {
  const now = Date.now();
  const { buffer: checked } = new Encoder()
    .writeInt16(sender.transactionalId ? TRANSACTIONAL : 0)
    .writeInt32(messages.length - 1)
    .writeInt64(now)
    .writeInt64(now)
    .writeInt64(sender.producerId)
    .writeInt16(sender.producerEpoch)
    .writeInt32(firstSequence)
    .writeInt32(messages.length)
    .writeBuffer(encodeRecords(messages));
  const length = BEFORE_CHECKED + checked.length;
  request
    .writeInt32(BEFORE_EPOCH + length)
    .writeInt64(0)
    .writeInt32(length);
  request.writeInt32(-1).writeInt8(MAGIC).writeUInt32(crc32c(checked)).writeBuffer(checked);
}

/** Sends one batch for each partition, and waits for all in-sync replicas. */
export function produce(leader: Broker, sender: Sender, topics: TopicData[]): Promise<Produced> {
  const body = new Encoder()
    .writeString(sender.transactionalId ?? null)
    .writeInt16(ALL_REPLICAS)
    .writeInt32(TIMEOUT_MS);
  body.writeInt32(topics.length);
  for (const { topic, partitions } of topics) {
    body.writeString(topic).writeInt32(partitions.length);
    for (const batch of partitions) writeBatch(body.writeInt32(batch.partition), sender, batch);
  }
  const request = { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode: () => body };
  return leader.connectionPool.send({ request, response }) as Promise<Produced>;
}
