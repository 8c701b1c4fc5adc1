// Cuts messages into batches that a topic will take. kafkajs never splits one.
import { sizeOf } from './records.js';
import type { Write } from './types.js';

/** Far below a broker's limit for one request. */
const ROUND_BYTES = 8 << 20;

/** Some of the messages of `writes[write]`. */
export interface Lot extends Write {
  write: number;
}

/**
 * The batches to send together, round by round: at most one for each partition, so that none can overtake. What
 * the taker cuts off the end of a lot comes again in the next round.
 */
export function* rounds(writes: Write[]): Generator<Lot[]> {
  const sent = writes.map(() => 0);
  for (;;) {
    const round: Lot[] = [];
    for (let write = 0, total = 0; write < writes.length && total < ROUND_BYTES; write++) {
      const { topic, partition, messages } = writes[write];
      let end = sent[write];
      for (let bytes = 0; end < messages.length; end++) {
        const size = sizeOf(messages[end]);
        if (bytes > 0 && bytes + size > topic.batchBytes) break;
        bytes += size;
        total += size;
      }
      if (end > sent[write]) round.push({ write, topic, partition, messages: messages.slice(sent[write], end) });
    }
    if (round.length === 0) return;
    yield round;
    for (const { write, messages } of round) sent[write] += messages.length;
  }
}
