import type { Incident } from '../../src/records.js';

/** Something that a connector did or met, for logs and metrics. */
export type KafkaEvent =
  /** The group has settled, and these partitions of the input are this process's. */
  | { type: 'assigned'; partitions: number[] }
  /** A processor has rebuilt a partition's models, replaying `replayed` rows, and starts on its input. */
  | {
      type: 'restored';
      partition: number;
      keys: number;
      replayed: number;
      milliseconds: number;
      openIncidents?: number;
      /** Those that are open. */
      incidents?: Incident[];
    }
  /** All before `offset` is done. That is `messages` more than before, and `lag` offsets short of the end. */
  | { type: 'committed'; partition: number; offset: number; messages: number; lag: number; openIncidents?: number }
  /**
   * How a partition is doing, at most once a second, when that changes. `lag` is the offsets from its last commit to
   * its end, unless one of those is unknown. `reason` says why it is throttled or stalled.
   */
  | { type: 'progress'; partition: number; state: 'flowing' | 'throttled' | 'stalled'; lag?: number; reason?: string }
  | { type: 'dead-letter'; partition: number; offset: number; reason: string }
  | { type: 'tombstone'; partition: number; offset: number; key: string }
  /** A processor forgot the model of a key that had gone quiet, to stay within `maxKeys`. */
  | { type: 'evicted'; partition: number; key: string }
  /** A message's record has no forecast, since its key has no model and `maxKeys` others are active. */
  | { type: 'turned-away'; partition: number; key: string }
  /** A processor has committed an incident. The partition's `openIncidents` come with `restored` and `committed`. */
  | { type: 'incident'; partition: number; incident: Incident }
  /** Kafka has stopped answering, and is being tried again. */
  | { type: 'interrupted'; reason: string }
  | { type: 'resumed' }
  /** Work waits for a decoder's registry, or for input that fits the options. With no `reason`, it no longer does. */
  | { type: 'waiting'; on: 'decoder' | 'input'; reason?: string }
  /** Something that whoever runs this should read. */
  | { type: 'notice'; message: string };

export type Report = (event: KafkaEvent) => void;
