// Cuts messages into batches that a topic will take. kafkajs never splits one.
import type { Outgoing, Write } from './types.js';

/** More than the lengths, offset and time that frame a record or a header. */
const FRAMING = 24;
/** Far below a broker's limit for one request. */
const ROUND_BYTES = 8 << 20;

/** Some of the messages of `writes[write]`. */
export interface Lot extends Write {
  write: number;
}

const lengthOf = (bytes: Buffer | string | null): number => (bytes === null ? 0 : Buffer.byteLength(bytes));

/** At least as many bytes as the message takes in a batch. */
export function sizeOf({ key, value, headers }: Outgoing): number {
  let size = FRAMING + lengthOf(key) + lengthOf(value);
  for (const name in headers)
    for (const part of [headers[name]].flat()) size += FRAMING + lengthOf(name) + lengthOf(part);
  return size;
}

/** The batches to send together, round by round: at most one for each partition, so that none can overtake. */
export function* rounds(writes: Write[]): Generator<Lot[]> {
  const sent = writes.map(() => 0);
  for (;;) {
    const round: Lot[] = [];
    for (let write = 0, total = 0; write < writes.length && total < ROUND_BYTES; write++) {
      const { topic, partition, messages } = writes[write];
      const first = sent[write];
      for (let bytes = 0; sent[write] < messages.length; sent[write]++) {
        const size = sizeOf(messages[sent[write]]);
        if (bytes > 0 && bytes + size > topic.batchBytes) break;
        bytes += size;
        total += size;
      }
      if (sent[write] > first) round.push({ write, topic, partition, messages: messages.slice(first, sent[write]) });
    }
    if (round.length === 0) return;
    yield round;
  }
}
