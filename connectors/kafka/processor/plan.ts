import { DEFAULT_MAX_KEYS } from '../../../src/limits.js';
import type { Client, Link } from '../client/client.js';
import type { PartitionClient } from '../client/partition-client.js';
import type { Reader } from '../client/reader.js';
import { describeTopic, ensureTopic, requirePermissions } from '../client/topics.js';
import type { Topic } from '../client/types.js';
import { patientDecode } from '../decoding.js';
import { KafkaError } from '../errors.js';
import { decodeJson, type Encode, encodeJson, type Stored } from '../formats.js';
import { Intake } from './intake.js';
import { findsIncidents, type Options, stateTopicOf } from './options.js';
import { changedPartitions } from './refusals.js';
import { setupOf } from './setup.js';
import type { Setup } from './state-format.js';

/** A processor's options with their defaults, and its topics as the cluster describes them. */
export interface Plan {
  options: Options;
  group: string;
  client: Client;
  input: Topic;
  output: Topic;
  state: Topic;
  deadLetters?: Topic;
  incidents?: Topic;
  /** Whether incidents are found, with or without that topic. */
  watches: boolean;
  setup: Setup;
  intake: Intake;
  encode: Encode<unknown>;
  maxKeys: number;
  commitInterval: number;
  snapshotInterval: number;
  /** Whether the rows that the saved models lack are copied to the state topic, or left to the input to keep. */
  journals: boolean;
  /** The most bytes in one record of the state topic. */
  chunkBytes: number;
  onStored(stored: Stored<unknown>): void;
}

/** One partition of the input, with the client that follows its progress and the reader of its messages. */
export interface InputPartition {
  partition: number;
  client: PartitionClient;
  reader: Reader;
}

/** However few its rows, a model is saved daily, so that the journal keeps no message for long. */
const DEFAULTS = { maxKeys: DEFAULT_MAX_KEYS, commitInterval: 100, snapshotInterval: 86_400_000 };

/** Small enough for a topic whose limit we may not ask. */
const CHUNK_BYTES = 32 << 10;

const STATE_SETTINGS = {
  // Only closed segments are compacted, and a restore reads all that isn't, so they are closed early.
  'segment.bytes': String(64 << 20),
  'segment.ms': '600000',
  // Every commit leaves a marker, which outlasts compaction by this long: a day, by Kafka's default.
  'delete.retention.ms': '3600000',
};

/** Looks the topics up, creates the state topic if need be, and refuses what can't work. */
export async function makePlan(
  client: Client,
  link: Link,
  options: Options,
  onStored: Plan['onStored'],
): Promise<Plan> {
  const input = await describeTopic(link, options.from);
  const output = await describeTopic(link, options.to);
  const deadLetters = options.deadLetter === undefined ? undefined : await describeTopic(link, options.deadLetter);
  const incidents = options.incidents === undefined ? undefined : await describeTopic(link, options.incidents);
  requirePermissions(input, 'Read');
  for (const topic of [output, deadLetters, incidents]) if (topic) requirePermissions(topic, 'Write');
  const settings = { needed: { 'cleanup.policy': 'compact' }, wanted: STATE_SETTINGS };
  const state = await ensureTopic(
    link,
    { name: stateTopicOf(options), partitions: input.partitions, ...settings },
    client.report,
  );
  requirePermissions(state, 'Read', 'Write');
  if ((state.cleanup ?? 'compact') !== 'compact') {
    const message = `State topic "${state.name}" needs cleanup.policy=compact, but has ${state.cleanup}, which would lose models.`;
    throw new KafkaError('topic', message);
  }
  if (state.partitions !== input.partitions) throw changedPartitions(input.name, input.partitions, state.partitions);
  for (const topic of [output, incidents]) {
    if (!topic || topic.partitions >= input.partitions) continue;
    const message =
      `Topic "${topic.name}" has fewer partitions than "${input.name}". After a crash, a kafkajs consumer of it ` +
      'may see aborted records. Give it as many, or read it with kafkaSource or another client.';
    client.report({ type: 'notice', message });
  }
  const { snapshotInterval } = options;
  const compacted = input.cleanup?.includes('compact') ?? false;
  return {
    ...{ options, group: options.group, client, input, output, state, deadLetters, incidents, onStored },
    watches: findsIncidents(options),
    setup: setupOf(options),
    intake: new Intake(patientDecode(options.decode ?? decodeJson, client), options.key, input.partitions),
    encode: options.encode ?? encodeJson,
    maxKeys: options.maxKeys ?? DEFAULTS.maxKeys,
    commitInterval: options.commitInterval ?? DEFAULTS.commitInterval,
    snapshotInterval: snapshotInterval ?? DEFAULTS.snapshotInterval,
    journals: snapshotInterval === undefined || (snapshotInterval > 0 && compacted),
    chunkBytes: Math.min(CHUNK_BYTES, Math.floor(state.batchBytes / 2)),
  };
}
