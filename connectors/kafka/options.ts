import type { Kafka } from 'kafkajs';
import { show, SlantsError } from '../../src/errors.js';
import { BOOLEAN, FUNCTION, type Rule, type Rules, unknownOption } from '../../src/options.js';
import { Client } from './client/client.js';
import type { KafkaEvent, Report } from './events.js';
import type { Decode } from './formats.js';

export interface ConnectionOptions {
  /** A kafkajs client, with your brokers, TLS and SASL. */
  kafka: Kafka;
  /** How long to keep trying a cluster that has stopped answering, in milliseconds. Default 300,000. */
  retryTimeout?: number;
  /** Hears what the connector does. Without it, notices become process warnings. */
  onEvent?: (event: KafkaEvent) => void;
}

export interface ConsumerOptions<T> extends ConnectionOptions {
  /** The consumer group. Processes with the same one share the partitions. */
  group: string;
  /** Where a new group starts: at the oldest message, or (the default) at the next one to arrive. */
  fromBeginning?: boolean;
  /** Makes a row of a message's value; JSON by default. If it throws, the message is invalid. */
  decode?: Decode<T>;
  /** The topic for invalid messages. Without one, the first of them is an error. */
  deadLetter?: string;
  /** How long the group waits for a silent process, in milliseconds. Default 15,000. */
  sessionTimeout?: number;
  /** Carry on, with a notice, past input that has expired, was replaced or can't be read. */
  skipLostInput?: boolean;
  /** Stops cleanly and completes. */
  signal?: AbortSignal;
}

export const DEFAULT_SESSION_TIMEOUT = 15_000;
const DEFAULT_RETRY_TIMEOUT = 300_000;
const LARGEST_INT32 = 2 ** 31 - 1;

export const TOPIC: Rule = [
  'a topic name: up to 249 letters, digits, dots, dashes and underscores',
  (value) => typeof value === 'string' && /^[\w.-]{1,249}$/.test(value),
];
export const optional = ([wording, holds]: Rule): Rule => [wording, (value) => value === undefined || holds(value)];
export const atLeast = (least: number): Rule => [
  `a whole number from ${least} to ${LARGEST_INT32}`,
  (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= LARGEST_INT32,
];

export const CONNECTION_RULES: Rules = {
  kafka: ['a kafkajs client, made with new Kafka({ brokers })', (value) => FUNCTION[1]((value as Kafka)?.consumer)],
  retryTimeout: [
    'a number of milliseconds',
    (value) => value === undefined || (typeof value === 'number' && value > 0),
  ],
  onEvent: optional(FUNCTION),
};

export const CONSUMER_RULES: Rules = {
  ...CONNECTION_RULES,
  group: ['the name of a consumer group', (value) => typeof value === 'string' && value !== ''],
  decode: optional(FUNCTION),
  deadLetter: optional(TOPIC),
  sessionTimeout: optional(atLeast(1000)),
  fromBeginning: optional(BOOLEAN),
  skipLostInput: optional(BOOLEAN),
  signal: optional(['an AbortSignal', (value) => FUNCTION[1]((value as AbortSignal | null)?.addEventListener)]),
};

export function checkOptions(operator: string, options: object, rules: Rules): void {
  const unknown = unknownOption(operator, options ?? {}, Object.keys(rules));
  if (unknown) throw new SlantsError('option', unknown);
  for (const [name, [wording, holds]] of Object.entries(rules)) {
    const value = (options as Record<string, unknown> | undefined)?.[name];
    // Whatever was passed as one of these may hold a password or a key.
    const given = name === 'kafka' || name === 'tls' ? '' : `, but is ${show(value)}`;
    if (!holds(value)) throw new SlantsError('option', `${operator}: ${name} must be ${wording}${given}.`);
  }
}

/** Refuses one topic in two roles, which would feed a connector its own output. */
export function checkDistinct(operator: string, topics: (string | undefined)[]): void {
  const twice = topics.find((topic, i) => topic !== undefined && topics.indexOf(topic) < i);
  if (twice) throw new SlantsError('option', `${operator}: its topics must differ, but "${twice}" is named twice.`);
}

/** What stands in for `onEvent`. */
function warner(): Report {
  let toldOfKeys = false;
  const warn = (message?: string): void => void (message && process.emitWarning(message, 'SlantsKafkaWarning'));
  return (event) => {
    if (event.type === 'notice') warn(event.message);
    if (event.type === 'waiting' || (event.type === 'progress' && event.state === 'stalled')) warn(event.reason);
    if (event.type !== 'turned-away' || toldOfKeys) return;
    toldOfKeys = true;
    warn(`Partition ${event.partition} has more active keys than maxKeys, so ${show(event.key)} gets no forecasts.`);
  };
}

export function clientFor({
  kafka,
  retryTimeout = DEFAULT_RETRY_TIMEOUT,
  onEvent = warner(),
}: ConnectionOptions): Client {
  return new Client(kafka, retryTimeout, (event) => {
    try {
      onEvent(event);
    } catch (error) {
      // As RxJS does with a subscriber that throws: in the open, and not in the middle of a commit.
      setImmediate(() => {
        throw error;
      });
    }
  });
}
