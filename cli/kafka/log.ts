import type { KafkaEvent } from '../../connectors/kafka/index.js';
import { show } from '../../src/errors.js';

/** One line on standard error. Text from messages can't add lines or steer the terminal. */
export function log(text: string): void {
  process.stderr.write(`${new Date().toISOString()} ${text.replace(/\p{Cc}/gu, ' ')}\n`);
}

const counts = new Map<string, number>();

/** For what may happen to every message: the first ten of a kind are logged, then the 100th, the 1,000th and so on. */
export function logSome(kind: string, text: string): void {
  const count = (counts.get(kind) ?? 0) + 1;
  counts.set(kind, count);
  if (count < 10) log(text);
  else if (/^10+$/.test(String(count)))
    log(`${text} That makes ${count} of this kind; the next logged is number ${10 * count}.`);
}

/** What was last logged of each partition that isn't flowing. */
const conditions = new Map<number, string>();

function logProgress({ partition, state, reason }: Extract<KafkaEvent, { type: 'progress' }>): void {
  if (state === (conditions.get(partition) ?? 'flowing')) return;
  conditions.set(partition, state);
  log(`Partition ${partition} is ${state}${reason ? `: ${reason}` : ' again.'}`);
}

export function logEvent(event: KafkaEvent): void {
  switch (event.type) {
    case 'assigned':
      return log(
        event.partitions.length > 0
          ? `Assigned partitions: ${event.partitions.join(', ')}.`
          : 'Assigned no partitions: standing by.',
      );
    case 'restored': {
      const { partition, keys, replayed, milliseconds } = event;
      return log(
        `Partition ${partition} is ready: ${keys} models restored and ${replayed} rows replayed in ${Math.round(milliseconds)} ms.`,
      );
    }
    case 'dead-letter':
      return logSome(
        event.type,
        `Dead letter from partition ${event.partition}, offset ${event.offset}: ${event.reason.replace(/\.$/, '')}.`,
      );
    case 'tombstone':
      return logSome(
        event.type,
        `Forgot key ${show(event.key)}: it has a tombstone at partition ${event.partition}, offset ${event.offset}.`,
      );
    case 'evicted':
      return logSome(
        event.type,
        `Forgot key ${show(event.key)}: it has gone quiet, and partition ${event.partition} has more than --max-keys.`,
      );
    case 'turned-away':
      return logSome(
        event.type,
        `No forecast for key ${show(event.key)}: partition ${event.partition} has more active keys than --max-keys.`,
      );
    case 'progress':
      return logProgress(event);
    case 'incident': {
      const { status, key, message } = event.incident;
      return logSome(event.type, `Incident ${status} for key ${show(key)}: ${message}`);
    }
    case 'waiting':
      if (event.on === 'input') return log(event.reason ?? 'No longer waiting for a message that fits.');
      return log(event.reason ? `${event.reason} Trying again.` : 'No longer waiting for the schema registry.');
    case 'interrupted':
      return log(`${event.reason} Trying again.`);
    case 'resumed':
      return log('Kafka is answering again.');
    case 'notice':
      return log(event.message);
  }
}
