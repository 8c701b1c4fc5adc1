// The records inside a batch, as Kafka's protocol lays them out. kafkajs makes several buffers for every record,
// which costs about as much as a forecast does, so here they are all written into one.
import type { Outgoing } from './types.js';

type Bytes = Buffer | string | null;

const NO_HEADERS: [string, Bytes][] = [];
/** More than the length, attributes, time and offset that start a record. */
const PREFIX = 12;

const lengthOf = (bytes: Bytes): number => (bytes === null ? -1 : Buffer.byteLength(bytes));
const zigzag = (value: number): number => (value << 1) ^ (value >> 31);
const varintSize = (value: number): number => Math.ceil((32 - Math.clz32(zigzag(value) | 1)) / 7);
const fieldSize = (length: number): number => varintSize(length) + Math.max(length, 0);

export function headersOf({ headers }: Outgoing): [string, Bytes][] {
  if (!headers) return NO_HEADERS;
  const pairs: [string, Bytes][] = [];
  for (const name of Object.keys(headers)) for (const value of [headers[name]].flat()) pairs.push([name, value]);
  return pairs;
}

function contentSize(message: Outgoing): number {
  const headers = headersOf(message);
  let size = fieldSize(lengthOf(message.key)) + fieldSize(lengthOf(message.value)) + varintSize(headers.length);
  for (const [name, value] of headers) size += fieldSize(lengthOf(name)) + fieldSize(lengthOf(value));
  return size;
}

/** At least as many bytes as the message takes in a batch. */
export function sizeOf(message: Outgoing): number {
  return PREFIX + contentSize(message);
}

export function encodeRecords(messages: Outgoing[]): Buffer {
  const sizes = messages.map(contentSize);
  const buffer = Buffer.allocUnsafe(sizes.reduce((sum, size) => sum + PREFIX + size, 0));
  let at = 0;
  const writeVarint = (value: number): void => {
    let rest = zigzag(value);
    for (; rest > 0x7f; rest >>>= 7) buffer[at++] = rest | 0x80;
    buffer[at++] = rest;
  };
  const writeField = (bytes: Bytes): void => {
    writeVarint(lengthOf(bytes));
    if (bytes !== null) at += typeof bytes === 'string' ? buffer.write(bytes, at) : bytes.copy(buffer, at);
  };
  for (const [offset, message] of messages.entries()) {
    const headers = headersOf(message);
    writeVarint(2 + varintSize(offset) + sizes[offset]);
    // No attributes, and the time of the batch.
    at = buffer.writeInt16BE(0, at);
    writeVarint(offset);
    writeField(message.key);
    writeField(message.value);
    writeVarint(headers.length);
    for (const header of headers) header.forEach(writeField);
  }
  return buffer.subarray(0, at);
}
