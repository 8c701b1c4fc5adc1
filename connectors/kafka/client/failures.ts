// Sorts kafkajs's errors into those that pass and those that a person has to mend.
import { KafkaError } from '../errors.js';

interface Failure extends Error {
  type?: string;
  retriable?: boolean;
  broker?: string;
  errors?: Failure[];
}

const UNANSWERED = /^KafkaJS(Connection|RequestTimeout|LockTimeout|BrokerNotFound|(Topic)?MetadataNotLoaded)/;
/** kafkajs calls any failure during a login a failed login, a dropped connection too. */
const DROPPED_LOGIN = /Closed connection|Connection (error|closed|timeout)|Not connected|timed out/;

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

export function isPassing(error: unknown): boolean {
  if (error instanceof KafkaError) return false;
  const { type, retriable } = rootOf(error);
  return isUnanswered(error) || (type !== undefined && retriable === true) || type === 'BROKER_NOT_AVAILABLE';
}

/** Says what could not be done (`action`, such as "join group x") and why. */
export function explain(error: unknown, action: string): KafkaError {
  if (error instanceof KafkaError) return error;
  const { name, message, broker, type = '' } = rootOf(error);
  if (isUnanswered(error)) {
    const hint = /Closed connection|ECONNRESET|TLS|SSL/.test(message) ? ' Check whether it needs TLS or a login.' : '';
    const reason = message.replace(/^Connection error: ?/, '') || 'the connection was refused';
    return new KafkaError('connection', `Can't reach Kafka${broker ? ` at ${broker}` : ''}: ${reason}.${hint}`, error);
  }
  if (/SASL/.test(name + type)) return new KafkaError('login', `Kafka refused the login: ${message}`, error);
  const code = type.endsWith('AUTHORIZATION_FAILED') ? 'login' : type.includes('TOPIC') ? 'topic' : 'broker';
  return new KafkaError(code, `Can't ${action}: ${message}`, error);
}
