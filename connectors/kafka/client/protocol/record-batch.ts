// The batches of a partition's log, checked against their checksums. Their messages are made one at a time, on demand.
import { crc32 } from 'node:zlib';
import type { KafkaMessage, MessageHeaders, Partition } from '../types.js';
import { Oversized, unpack } from './codecs.js';
import { crc32c } from './crc32c.js';
import { Damaged, WireReader } from './wire.js';

/** The offset and the length that start a batch in every format. */
const LOG_OVERHEAD = 12;
const [MAGIC_AT, LAST_DELTA_AT] = [16, 23];
const [COMPRESSION, APPEND_TIME, TRANSACTIONAL, CONTROL] = [0x07, 0x08, 0x10, 0x20];
const ABORT_MARKER = 0;
/** A header takes two bytes in a batch and a hundred in memory, so the limit on bytes alone wouldn't bound them. */
const MAX_HEADERS = 100_000;

export interface RecordBatch {
  /** The offset after its last message. Compaction may have removed that message, or all of them. */
  next: number;
  /** The leader's epoch when it was written, or -1. */
  epoch: number;
  /** Whose transaction it is part of, if any. */
  producerId?: bigint;
  /** Set if it holds a transaction's marker, and no messages. */
  marker?: 'abort' | 'other';
  messages(from: Partition): Iterable<KafkaMessage>;
}

/** Cuts the next batch from a log, unless what is left is the part of one with which a broker may fill an answer. */
export function cutBatch(log: WireReader): Buffer | undefined {
  if (log.left <= MAGIC_AT) return undefined;
  const length = LOG_OVERHEAD + log.buffer.readInt32BE(log.at + 8);
  if (length <= MAGIC_AT) throw new Damaged(`it claims a length of ${length} bytes`);
  return length <= log.left ? log.take(length) : undefined;
}

/** The offset that a batch says comes after it, with nothing checked. A broker goes by the same fields. */
export function claimedNext(bytes: Buffer): number {
  if (bytes.length < LAST_DELTA_AT + 4) return 0;
  return new WireReader(bytes).int64() + (bytes[MAGIC_AT] < 2 ? 0 : bytes.readInt32BE(LAST_DELTA_AT)) + 1;
}

export function openBatch(bytes: Buffer): RecordBatch {
  if (bytes[MAGIC_AT] < 2) return openOldBatch(bytes);
  const wire = new WireReader(bytes);
  const [baseOffset, , epoch, magic, checksum] = [wire.int64(), wire.int32(), wire.int32(), wire.int8(), wire.int32()];
  if (magic !== 2) throw new Damaged(`it has the unknown format ${magic}`);
  if (checksum !== crc32c(bytes.subarray(wire.at))) throw new Damaged('its checksum is wrong');
  const [attributes, lastDelta, baseTime, maxTime] = [wire.int16(), wire.int32(), wire.int64(), wire.int64()];
  const [producerId, , , count] = [wire.bigint64(), wire.int16(), wire.int32(), wire.int32()];
  const next = baseOffset + lastDelta + 1;
  if (baseOffset < 0 || lastDelta < 0 || !Number.isSafeInteger(next)) throw new Damaged('its offsets are impossible');

  function* messages({ topic, partition }: Partition): Generator<KafkaMessage> {
    if (count === 0) return;
    const records = new WireReader(unpack(attributes & COMPRESSION, bytes.subarray(wire.at)));
    for (let i = 0, previous = baseOffset - 1; i < count; i++) {
      const end = records.varint() + records.at;
      records.skip(1); // attributes
      const timeDelta = records.varint();
      const offset = baseOffset + records.varint();
      const key = records.nullable(records.varint());
      const value = records.nullable(records.varint());
      const headers = readHeaders(records);
      if (records.at !== end) throw new Damaged('a message is not as long as it claims');
      if (offset <= previous || offset >= next) throw new Damaged('its offsets are out of order');
      previous = offset;
      const timestamp = attributes & APPEND_TIME ? maxTime : baseTime + timeDelta;
      yield { topic, partition, offset, timestamp, key, value, headers };
    }
    records.end();
  }

  const batch = { next, epoch, producerId: attributes & TRANSACTIONAL ? producerId : undefined, messages };
  if (!(attributes & CONTROL)) return batch;
  // A marker's key is a version and a type, of two bytes each.
  const [marker] = messages({ topic: '', partition: 0 });
  const aborts = marker?.key && marker.key.length >= 4 && marker.key.readInt16BE(2) === ABORT_MARKER;
  return { ...batch, marker: aborts ? 'abort' : 'other' };
}

/** A name that comes several times gets a list. */
function readHeaders(records: WireReader): MessageHeaders {
  const count = records.varint();
  if (count === 0) return {};
  if (count < 0 || count > records.left) throw new Damaged(`a message claims ${count} headers`);
  if (count > MAX_HEADERS) throw new Oversized(`has a message with more than the limit of ${MAX_HEADERS} headers`);
  if (count === 0) return {};
  return groupHeaders(count, () => [records.take(records.varint()).toString(), records.nullable(records.varint())]);
}

/** Takes `count` names and values from `next`. The values of a name that repeats become a list. */
export function groupHeaders(count: number, next: () => [string, Buffer | null]): MessageHeaders {
  const headers = new Map<string, MessageHeaders[string]>();
  for (let i = 0; i < count; i++) {
    const [name, value] = next();
    const earlier = headers.get(name);
    if (Array.isArray(earlier)) earlier.push(value);
    else headers.set(name, earlier === undefined ? value : [earlier, value]);
  }
  return Object.fromEntries(headers);
}

interface OldMessage extends Pick<KafkaMessage, 'offset' | 'timestamp' | 'key' | 'value'> {
  attributes: number;
}

function readOldMessage(log: WireReader): OldMessage {
  const offset = log.int64();
  const wire = new WireReader(log.take(log.int32()));
  if (wire.uint32() !== crc32(wire.buffer.subarray(wire.at))) throw new Damaged('its checksum is wrong');
  const [magic, attributes] = [wire.int8(), wire.int8()];
  return { offset, attributes, timestamp: magic > 0 ? wire.int64() : -1, key: wire.bytes(), value: wire.bytes() };
}

/** Formats 0 and 1, which topics from before Kafka 4 may hold: one message, whose value may be packed messages. */
function openOldBatch(bytes: Buffer): RecordBatch {
  const { attributes, ...outer } = readOldMessage(new WireReader(bytes));
  function* messages({ topic, partition }: Partition): Generator<KafkaMessage> {
    if (!(attributes & COMPRESSION)) return yield { topic, partition, ...outer, headers: {} };
    const log = new WireReader(unpack(attributes & COMPRESSION, outer.value ?? Buffer.alloc(0)));
    // The outer offset is that of the last inner message, whose own may be relative.
    let shift = 0;
    while (log.left > 0) shift = outer.offset - readOldMessage(log).offset;
    for (log.at = 0; log.left > 0;) {
      const { offset, timestamp, key, value } = readOldMessage(log);
      const time = attributes & APPEND_TIME ? outer.timestamp : timestamp;
      yield { topic, partition, offset: offset + shift, timestamp: time, key, value, headers: {} };
    }
  }
  return { next: outer.offset + 1, epoch: -1, messages };
}
