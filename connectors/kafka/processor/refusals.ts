// The refusals that several parts of the processor make.
import { KafkaError } from '../errors.js';

export const RESET = 'To start afresh, use another group, or see "Resetting" in docs/kafka.md.';
export const SKIP = 'To keep the models and go on without it, set skipLostInput (--skip-lost-input).';

export function changedPartitions(topic: string, now: number, before: number): KafkaError {
  const message =
    `The partition count has changed: topic "${topic}" has ${now}, and the saved state is for ${before}. ` +
    `Keys have moved away from their models. ${RESET}`;
  return new KafkaError('partitions', message);
}

/** `where` is a partition of the state topic, and `reason` is a clause. */
export function unusableState(where: string, reason: string, cause?: unknown): KafkaError {
  return new KafkaError('state', `The state in ${where} can't be used: ${reason}. ${RESET}`, cause);
}

export function replacedState(topic: string): KafkaError {
  const message =
    `State topic "${topic}" was deleted and made anew while this process was running, so its saved models are gone. ` +
    "Nothing more was written. The next start has fresh models, and goes on from the group's offsets.";
  return new KafkaError('state', message);
}
