// The Produce and AddPartitionsToTxn requests. Each partition keeps its own error, where kafkajs throws the first.
import { encodeRecords } from '../records.js';
import type { Outgoing, Partition } from '../types.js';
import { crc32c } from './crc32c.js';
import { type Exchange, WireReader, WireWriter } from './wire.js';

const PRODUCE = { key: 0, name: 'Produce' };
const ADD_PARTITIONS = { key: 24, name: 'AddPartitionsToTxn' };
const [ALL_REPLICAS, TIMEOUT_MS] = [-1, 20_000];
const [MAGIC, TRANSACTIONAL] = [2, 0x10];
/** The leader's epoch, the magic byte and the checksum. */
const BEFORE_CHECKED = 9;
/** The first offset, and the length of the rest. */
const BEFORE_EPOCH = 12;

export interface ProducerId {
  producerId: string;
  producerEpoch: number;
}

export interface NumberedBatch extends Partition, ProducerId {
  firstSequence: number;
  messages: Outgoing[];
}

interface Verdict extends Partition {
  errorCode: number;
}

interface Produced {
  partitions: (Verdict & { baseOffset: number })[];
  throttleTime: number;
}

/** Sends one batch for each partition, and waits for all in-sync replicas. */
export function produce(transactionalId: string | undefined, batches: NumberedBatch[]): Exchange<Produced> {
  const body = new WireWriter().string(transactionalId ?? null);
  writeByTopic(body.int16(ALL_REPLICAS).int32(TIMEOUT_MS), batches, (batch) =>
    writeBatch(body, batch, transactionalId ? TRANSACTIONAL : 0),
  );
  const decode = (answer: Buffer): Produced => {
    const wire = new WireReader(answer);
    const partitions = readByTopic(wire, (verdict) => {
      const baseOffset = wire.int64();
      wire.skip(16); // log_append_time_ms and log_start_offset
      return { ...verdict, baseOffset };
    });
    return { partitions, throttleTime: wire.int32() };
  };
  return { api: PRODUCE, version: 7, body: body.buffer, decode };
}

/** Tells the coordinator which partitions a transaction will write to. */
export function addPartitions(
  transactionalId: string,
  sender: ProducerId,
  partitions: Partition[],
): Exchange<Verdict[]> {
  const body = new WireWriter().string(transactionalId);
  writeByTopic(body.int64(sender.producerId).int16(sender.producerEpoch), partitions);
  const decode = (answer: Buffer): Verdict[] => {
    const wire = new WireReader(answer);
    wire.int32(); // throttle_time_ms
    return readByTopic(wire, (verdict) => verdict);
  };
  return { api: ADD_PARTITIONS, version: 1, body: body.buffer, decode };
}

function writeByTopic<T extends Partition>(body: WireWriter, items: T[], writeRest?: (item: T) => void): void {
  const topics = new Set(items.map(({ topic }) => topic));
  body.count(topics.size);
  for (const topic of topics) {
    const own = items.filter((item) => item.topic === topic);
    body.string(topic).count(own.length);
    for (const item of own) {
      body.int32(item.partition);
      writeRest?.(item);
    }
  }
}

function readByTopic<T>(wire: WireReader, readRest: (verdict: Verdict) => T): T[] {
  const readTopic = (topic: string): T[] =>
    wire.array(() => readRest({ topic, partition: wire.int32(), errorCode: wire.int16() }));
  return wire.array(() => readTopic(wire.string())).flat();
}

function writeBatch(body: WireWriter, batch: NumberedBatch, attributes: number): void {
  const { producerId, producerEpoch, firstSequence, messages } = batch;
  const now = Date.now();
  const { buffer: checked } = new WireWriter()
    .int16(attributes)
    .int32(messages.length - 1)
    .int64(now)
    .int64(now)
    .int64(producerId)
    .int16(producerEpoch)
    .int32(firstSequence)
    .int32(messages.length)
    .raw(encodeRecords(messages));
  const length = BEFORE_CHECKED + checked.length;
  body.int32(BEFORE_EPOCH + length).int64(0);
  body.int32(length).int32(-1).int8(MAGIC).int32(crc32c(checked)).raw(checked);
}
