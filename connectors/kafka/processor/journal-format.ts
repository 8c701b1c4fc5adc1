// Input messages as the state topic keeps them; what is written here must stay readable for ever. Each is its offset
// and timestamp as doubles, its key and value, the number of its headers, and their names and values. A key, name or
// value is a 32-bit length, -1 for null, and then its bytes. Numbers are big-endian.
import { groupHeaders } from '../client/protocol/record-batch.js';
import { WireReader } from '../client/protocol/wire.js';
import { headersOf } from '../client/records.js';
import type { KafkaMessage, Partition } from '../client/types.js';

const FIRST_BYTES = 4096;

/** Copies messages into one buffer, so that none keeps its fetch in memory. */
export class MessageWriter {
  length = 0;
  private buffer = Buffer.alloc(0);

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  write(message: KafkaMessage): void {
    const headers = headersOf(message);
    this.reserve(16);
    this.length = this.buffer.writeDoubleBE(message.timestamp, this.buffer.writeDoubleBE(message.offset, this.length));
    this.field(message.key);
    this.field(message.value);
    this.integer(headers.length);
    for (const header of headers) for (const part of header) this.field(part);
  }

  private field(given: Buffer | string | null): void {
    const bytes = typeof given === 'string' ? Buffer.from(given) : given;
    this.integer(bytes?.length ?? -1);
    if (!bytes) return;
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  private integer(value: number): void {
    this.reserve(4);
    this.length = this.buffer.writeInt32BE(value, this.length);
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(FIRST_BYTES, 2 * (this.length + bytes)));
    larger.set(this.bytes);
    this.buffer = larger;
  }
}

/** Throws `Damaged` if the bytes are not what a `MessageWriter` wrote. */
export function readMessages(bytes: Buffer, { topic, partition }: Partition): KafkaMessage[] {
  const wire = new WireReader(bytes);
  const double = (): number => bytes.readDoubleBE(wire.skip(8));
  const messages: KafkaMessage[] = [];
  while (wire.left > 0) {
    const [offset, timestamp, key, value] = [double(), double(), wire.bytes(), wire.bytes()];
    const headers = groupHeaders(wire.int32(), () => [String(wire.bytes()), wire.bytes()]);
    messages.push({ topic, partition, offset, timestamp, key, value, headers });
  }
  return messages;
}
