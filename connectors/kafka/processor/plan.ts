import type { Client, Link } from '../client/client.js';
import { describeTopic, ensureTopic } from '../client/topics.js';
import type { Topic } from '../client/types.js';
import { KafkaError } from '../errors.js';
import { type Decode, decodeJson, type Encode, encodeJson, type Stored } from '../formats.js';
import type { KafkaProcessorOptions } from './kafka-processor.js';

type Options = KafkaProcessorOptions<unknown, unknown>;

/** A processor's options with their defaults, and its topics as the cluster describes them. */
export interface Plan extends Pick<Options, 'group' | 'pipeline' | 'asynchronous' | 'fromBeginning' | 'skipLostInput'> {
  client: Client;
  input: Topic;
  output: Topic;
  state: Topic;
  deadLetters?: Topic;
  decode: Decode<unknown>;
  encode: Encode<unknown>;
  maxKeys: number;
  commitInterval: number;
  snapshotInterval: number;
  onStored(stored: Stored<unknown>): void;
}

const DEFAULTS = { maxKeys: 10_000, commitInterval: 100, snapshotInterval: 60_000 };

const STATE_SETTINGS = {
  'cleanup.policy': 'compact',
  // Only closed segments are compacted, and a restore reads all that isn't, so they are closed early.
  'segment.bytes': String(64 << 20),
  'segment.ms': '600000',
  // Every commit leaves a marker, which outlasts compaction by this long: a day, by Kafka's default.
  'delete.retention.ms': '3600000',
};

export const RESET = 'To start afresh, use another group, or see "Resetting" in docs/kafka.md.';

export function stateTopicOf({ stateTopic, group, from }: Pick<Options, 'stateTopic' | 'group' | 'from'>): string {
  return stateTopic ?? `${group}-${from}-state`.replace(/[^\w.-]/g, '-');
}

export function changedPartitions(topic: string, now: number, before: number): KafkaError {
  const message =
    `The partition count has changed: topic "${topic}" has ${now}, and the saved state is for ${before}. ` +
    `Keys have moved away from their models. ${RESET}`;
  return new KafkaError('partitions', message);
}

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
  const state = await ensureTopic(link, stateTopicOf(options), input.partitions, STATE_SETTINGS);
  if ((state.cleanup ?? 'compact') !== 'compact') {
    const message = `State topic "${state.name}" needs cleanup.policy=compact, but has ${state.cleanup}, which would lose models.`;
    throw new KafkaError('topic', message);
  }
  if (state.partitions !== input.partitions) throw changedPartitions(input.name, input.partitions, state.partitions);
  if (output.partitions < input.partitions) {
    const message =
      `Topic "${output.name}" has fewer partitions than "${input.name}". After a crash, a kafkajs consumer of it ` +
      'may see aborted records. Give it as many, or read it with kafkaSource or another client.';
    client.report({ type: 'notice', message });
  }
  const { group, pipeline, asynchronous, fromBeginning, skipLostInput } = options;
  return {
    ...{ client, input, output, state, deadLetters, onStored },
    ...{ group, pipeline, asynchronous, fromBeginning, skipLostInput },
    decode: options.decode ?? decodeJson,
    encode: options.encode ?? encodeJson,
    maxKeys: options.maxKeys ?? DEFAULTS.maxKeys,
    commitInterval: options.commitInterval ?? DEFAULTS.commitInterval,
    // Compacted input can't be replayed, so its models are saved with every commit.
    snapshotInterval: input.cleanup?.includes('compact') ? 0 : (options.snapshotInterval ?? DEFAULTS.snapshotInterval),
  };
}
