import { sameInAllCopies } from '../../src/copies.js';

/**
 * What went wrong: no `connection`, a refused `login` or permission, a missing or unsuitable `topic`, a `message`
 * that can't be read or written, `lost-input`, changed `partitions`, saved `state` that can't be used, a fault in the
 * user's `pipeline`, or another refusal by the `broker`.
 */
export type KafkaErrorCode =
  'connection' | 'login' | 'topic' | 'message' | 'lost-input' | 'partitions' | 'state' | 'pipeline' | 'broker';

/** Every failure of a Kafka connector. `cause` holds the underlying error, if there was one. */
export class KafkaError extends Error {
  static {
    sameInAllCopies(this, 'KafkaError');
  }

  override readonly name = 'KafkaError';

  constructor(
    readonly code: KafkaErrorCode,
    message: string,
    cause?: unknown,
  ) {
    super(message, cause === undefined ? undefined : { cause });
  }
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same with no full stop, to go inside a sentence. */
export function clauseOf(error: unknown): string {
  return reasonOf(error).replace(/\.$/, '');
}

/** A place in a topic, as messages name it. */
export function place({ topic, partition, offset }: { topic: string; partition: number; offset?: number }): string {
  return `topic "${topic}", partition ${partition}${offset === undefined ? '' : `, offset ${offset}`}`;
}
