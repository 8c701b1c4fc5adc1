import { clauseOf, KafkaError } from '../errors.js';
import type { Report } from '../events.js';
import type { Link } from './client.js';
import { refusal, refusalOf, Unavailable } from './failures.js';
import { send, versionFor } from './kafkajs.js';
import { CREATE_TOPICS, createTopic } from './protocol/create-topic.js';
import type { TopicMetadata } from './protocol/metadata.js';
import type { Topic } from './types.js';

type Settings = Record<string, string>;

const TOPIC_RESOURCE = 2;
/** Just under Kafka's default limit for a batch. */
const LARGEST_BATCH = 1 << 20;
const BATCH_HEADER = 100;
/** A topic that was created a moment ago may be unknown to the broker that is asked. */
const LOOKS_BEFORE_MISSING = 5;
const OPERATION_BITS = { Read: 1 << 3, Write: 1 << 4, Describe: 1 << 8 };
const REFUSED_SETTINGS = ['POLICY_VIOLATION', 'INVALID_CONFIG'];

/** Nothing, if the topic is still unknown after `looks` looks. */
function lookUp(
  link: Link,
  name: string,
  looks = LOOKS_BEFORE_MISSING,
  withOperations = false,
): Promise<TopicMetadata | undefined> {
  return link.call(`look up topic "${name}"`, async (brokers) => {
    const [topic] = await brokers.lookUp([name], withOperations);
    if (!topic && --looks > 0) throw new Unavailable('it does not exist.');
    return topic;
  });
}

/** How many partitions a topic has; 0 if it doesn't exist. */
export async function partitionCount(link: Link, name: string, looks?: number): Promise<number> {
  return (await lookUp(link, name, looks))?.partitions.size ?? 0;
}

/** The id that a topic has now, if it exists. */
export async function topicId(link: Link, name: string): Promise<string | undefined> {
  return (await lookUp(link, name))?.id;
}

function settingsOf(link: Link, name: string): Promise<Record<string, string | undefined>> {
  return link.call(`read the settings of topic "${name}"`, async (brokers) => {
    const resources = [{ type: TOPIC_RESOURCE, name, configNames: ['max.message.bytes', 'cleanup.policy'] }];
    try {
      const { configEntries } = (await (await brokers.any()).describeConfigs({ resources })).resources[0];
      return Object.fromEntries(configEntries.map((entry) => [entry.configName, entry.configValue]));
    } catch (error) {
      if (refusalOf(error) === 'TOPIC_AUTHORIZATION_FAILED') return {};
      throw error;
    }
  });
}

export async function describeTopic(link: Link, name: string, looks?: number): Promise<Topic> {
  const found = await lookUp(link, name, looks, true);
  if (!found) throw new KafkaError('topic', `Topic "${name}" does not exist. Create it, or check the name.`);
  const settings = await settingsOf(link, name);
  const batchBytes = Math.min(Number(settings['max.message.bytes'] ?? Infinity), LARGEST_BATCH) - BATCH_HEADER;
  const may = (operation: keyof typeof OPERATION_BITS): boolean => (found.operations & OPERATION_BITS[operation]) !== 0;
  // We have just described it, so a broker that leaves that out doesn't say.
  const denied = may('Describe') ? (['Read', 'Write'] as const).filter((operation) => !may(operation)) : [];
  return {
    name,
    id: found.id,
    partitions: found.partitions.size,
    batchBytes,
    cleanup: settings['cleanup.policy'],
    denied,
  };
}

/** Fails now for a permission whose lack would show only at the first restore, or the first dead letter. */
export function requirePermissions({ name, denied }: Topic, ...needed: Topic['denied']): void {
  const lacking = needed.filter((operation) => denied.includes(operation));
  if (lacking.length === 0) return;
  const action = lacking[0] === 'Read' ? 'read' : 'write to';
  throw new KafkaError(
    'login',
    `Can't ${action} topic "${name}": not authorized. It needs ${lacking.join(' and ')} permission.`,
  );
}

/** Gives the broker's reason, if it refuses the settings. */
function create(link: Link, name: string, partitions: number, settings: Settings): Promise<string | undefined> {
  return link.call(`create topic "${name}"`, async (brokers) => {
    const controller = await brokers.controller();
    const request = createTopic(versionFor(controller, CREATE_TOPICS), name, partitions, settings);
    const { errorCode, reason } = await send(controller, request);
    const error = errorCode ? refusal(errorCode) : undefined;
    if (!error || refusalOf(error) === 'TOPIC_ALREADY_EXISTS') return undefined;
    if (REFUSED_SETTINGS.includes(refusalOf(error))) return clauseOf(reason || error);
    throw Object.assign(error, reason && { message: reason });
  });
}

/** Creates a topic with the cluster's default replication, unless it exists. It does without `wanted` if it must. */
export async function ensureTopic(
  link: Link,
  { name, partitions, needed, wanted }: { name: string; partitions: number; needed: Settings; wanted: Settings },
  report: Report,
): Promise<Topic> {
  const refused =
    (await partitionCount(link, name, 1)) === 0 && (await create(link, name, partitions, { ...needed, ...wanted }));
  if (refused) {
    const settings = Object.entries(needed).map((setting) => setting.join('='));
    const again = await create(link, name, partitions, needed);
    if (again) {
      const remedy = `Create it yourself, with ${settings.join()} and a partition count of ${partitions}.`;
      throw new KafkaError('topic', `Can't create topic "${name}": ${again}. ${remedy}`);
    }
    const message = `Created topic "${name}" with ${settings.join()} alone, since the cluster refused more: ${refused}.`;
    report({ type: 'notice', message });
  }
  return describeTopic(link, name, Infinity);
}
