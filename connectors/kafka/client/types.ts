export type MessageHeaders = Record<string, Buffer | string | null | (Buffer | string | null)[]>;

/** A message as the broker holds it. */
export interface KafkaMessage {
  topic: string;
  partition: number;
  offset: number;
  /** Milliseconds since 1970. */
  timestamp: number;
  key: Buffer | null;
  /** `null` in a tombstone. */
  value: Buffer | null;
  headers: MessageHeaders;
}

export interface Outgoing {
  key: Buffer | string | null;
  value: Buffer | string | null;
  headers?: MessageHeaders;
}

export interface Topic {
  name: string;
  /** Tells it from an earlier topic of the same name. Empty before Kafka 2.8. */
  id: string;
  partitions: number;
  /** How many bytes of messages are safe to send in one batch. Writers lower it if a batch is refused. */
  batchBytes: number;
  /** Its `cleanup.policy`, unless we may not ask. */
  cleanup?: string;
  /** What the cluster says that we may not do to it. */
  denied: ('Read' | 'Write')[];
}

export interface Partition {
  topic: string;
  partition: number;
}

/** A partition of one topic, and of no later topic with the same name. */
export interface KnownPartition extends Partition {
  topicId?: string;
}

export interface Write {
  topic: Topic;
  partition: number;
  messages: Outgoing[];
}
