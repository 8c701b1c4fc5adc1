// Sorts errors into those that pass and those that a person has to mend.
import { createRequire } from 'node:module';
import { KafkaError } from '../errors.js';
import { Damaged } from './protocol/wire.js';

interface Failure extends Error {
  type?: string;
  retriable?: boolean;
  broker?: string;
  errors?: Failure[];
}

const UNANSWERED = /^KafkaJS(Connection|RequestTimeout|LockTimeout)/;
/** kafkajs calls any failure during a login a failed login, a dropped connection too. */
const DROPPED_LOGIN = /Closed connection|Connection (error|closed|timeout)|Not connected|timed out/;
/** UNKNOWN_TOPIC_ID and INCONSISTENT_TOPIC_ID are newer than kafkajs, and mean what UNKNOWN_TOPIC_OR_PARTITION does. */
const OLDER_CODES: Record<number, number> = { 100: 3, 103: 3 };

const { createErrorFromCode } = createRequire(import.meta.url)('kafkajs/src/protocol/error.js') as {
  createErrorFromCode(code: number): Error;
};

/** The partition no longer holds what was read from it, or what was to be read. Reading could go on at `resumeAt`. */
export class LostInput extends KafkaError {
  constructor(
    message: string,
    readonly resumeAt: number,
  ) {
    super('lost-input', message);
  }
}

/** A topic of the same name has taken the place of the one that was in use. */
export class TopicReplaced extends KafkaError {
  constructor(
    readonly topic: string,
    oldId: string,
    readonly newId: string,
  ) {
    super('lost-input', `Topic "${topic}" was deleted and made anew: its id was ${oldId}, and is now ${newId}.`);
  }
}

/** What a broker that is behind the others might say. If it is still said after `patience` ms, `verdict` holds. */
export class Doubt extends Error {
  constructor(
    readonly verdict: KafkaError,
    readonly patience: number,
  ) {
    super(verdict.message);
  }
}

/** The cluster has no broker for the job at present. */
export class Unavailable extends Error {}

export class NoCoordinator extends Unavailable {}

/** A token couldn't be had, or wasn't taken. The next one may be. */
export class TokenFailure extends Error {}

/** The error for one of the protocol's codes, as kafkajs would throw it. */
export function refusal(code: number): Error {
  return createErrorFromCode(OLDER_CODES[code] ?? code);
}

function rootOf(error: unknown): Failure {
  const failure = error instanceof Error ? (error as Failure) : new Error(String(error));
  const inner = failure.cause ?? (failure as Failure).errors?.[0];
  return inner ? rootOf(inner) : failure;
}

/** The protocol's name for the broker's refusal, such as `REBALANCE_IN_PROGRESS`, if that is what `error` is. */
export function refusalOf(error: unknown): string {
  return rootOf(error).type ?? '';
}

/** The request may or may not have reached the broker. */
export function isUnanswered(error: unknown): boolean {
  const { name, message } = rootOf(error);
  return UNANSWERED.test(name) || (name === 'KafkaJSSASLAuthenticationError' && DROPPED_LOGIN.test(message));
}

/** The connection is of no more use, but a new one may be, if one has ever worked. */
export function needsNewConnection(error: unknown): boolean {
  const root = rootOf(error);
  return isUnanswered(root) || root instanceof TokenFailure || root.type === 'ILLEGAL_SASL_STATE';
}

export function isPassing(error: unknown): boolean {
  if (error instanceof KafkaError) return false;
  if (error instanceof Doubt || error instanceof Unavailable || error instanceof Damaged) return true;
  const { type, retriable } = rootOf(error);
  return needsNewConnection(error) || (type !== undefined && retriable === true) || type === 'BROKER_NOT_AVAILABLE';
}

/** Says what could not be done (`action`, such as "join group x") and why. */
export function explain(error: unknown, action: string): KafkaError {
  if (error instanceof KafkaError) return error;
  if (error instanceof Doubt) return error.verdict;
  const root = rootOf(error);
  const { name, message, broker, type = '' } = root;
  if (isUnanswered(error)) {
    const hint = /Closed connection|ECONNRESET|TLS|SSL/.test(message) ? ' Check whether it needs TLS or a login.' : '';
    const reason = message.replace(/^Connection error: ?/, '') || 'the connection was refused';
    return new KafkaError('connection', `Can't reach Kafka${broker ? ` at ${broker}` : ''}: ${reason}.${hint}`, error);
  }
  if (root instanceof TokenFailure) return new KafkaError('login', `Can't log in to Kafka: ${message}`, error);
  if (/SASL/.test(name + type)) return new KafkaError('login', `Kafka refused the login: ${message}`, error);
  if (root instanceof Damaged)
    return new KafkaError('broker', `Can't ${action}: Kafka's answer is damaged: ${message}.`, error);
  const code = type.endsWith('AUTHORIZATION_FAILED') ? 'login' : type.includes('TOPIC') ? 'topic' : 'broker';
  return new KafkaError(code, `Can't ${action}: ${message}`, error);
}
