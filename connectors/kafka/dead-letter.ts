import type { KafkaMessage, Outgoing, Topic } from './client/types.js';
import { sizeOf } from './client/records.js';
import { clauseOf, KafkaError, place, reasonOf } from './errors.js';

const LONGEST_REASON = 1000;
const KEPT_WHEN_TOO_LARGE = 1024;

/** The message as it came, with headers that say why it was refused and where it is from. */
export function deadLetter(message: KafkaMessage, error: unknown, to: Topic): Outgoing {
  const { topic, partition, offset, key, value } = message;
  const origin = {
    'slants-reason': reasonOf(error).slice(0, LONGEST_REASON),
    'slants-topic': topic,
    'slants-partition': String(partition),
    'slants-offset': String(offset),
  };
  const whole = { key, value, headers: { ...message.headers, ...origin } };
  if (sizeOf(whole) <= to.batchBytes) return whole;
  const start = (bytes: Buffer | null): Buffer | null => bytes?.subarray(0, KEPT_WHEN_TOO_LARGE) ?? null;
  return { key: start(key), value: start(value), headers: { ...origin, 'slants-truncated': 'true' } };
}

/** A sentence on where an invalid message is, and what is wrong with it. */
export function faultOf(message: KafkaMessage, error: unknown): string {
  return `Invalid message at ${place(message)}: ${clauseOf(error)}.`;
}

/** The error for an invalid message when there is no dead-letter topic. */
export function invalidMessage(message: KafkaMessage, error: unknown): KafkaError {
  const remedy = 'Set a dead-letter topic to put such messages aside and carry on.';
  return new KafkaError('message', `${faultOf(message, error)} ${remedy}`, error);
}
