// From the flags to a client, and to a decoder of its messages.
import kafkajs, { type Kafka } from 'kafkajs';
import { type Decode, decodeJson, toRow } from '../../connectors/kafka/formats.js';
import { schemaRegistry } from '../../connectors/kafka/index.js';
import type { KafkaFlags } from './flags.js';
import { registryAccess, saslOptions, tlsOptions } from './security.js';

/** The field in which `--message-time` puts the timestamp. Refusals of a changed time show this name. */
export const MESSAGE_TIME = '--message-time';

export function clientOf(flags: KafkaFlags): Kafka {
  return new kafkajs.Kafka({
    clientId: flags.clientId,
    brokers: flags.brokers,
    ssl: tlsOptions(flags),
    sasl: saslOptions(flags),
    connectionTimeout: 5000,
    // Enough to try every address. Once Kafka has answered, the processor does the retrying.
    retry: { retries: flags.brokers.length + 1, initialRetryTime: 200, maxRetryTime: 1000 },
    logLevel: kafkajs.logLevel.NOTHING,
  });
}

export function decoderOf(flags: KafkaFlags): Decode<unknown> {
  const { schemaRegistry: url, messageTime } = flags;
  const decode: Decode<unknown> = url === undefined ? decodeJson : schemaRegistry(registryAccess(url, flags));
  if (!messageTime) return decode;
  const timed: Decode<unknown> = (value, message) => {
    // A producer that sets no timestamp leaves -1.
    const time = message.timestamp < 0 ? null : new Date(message.timestamp).toJSON();
    const stamp = (decoded: unknown): object => Object.assign(toRow(decoded), { [MESSAGE_TIME]: time });
    const decoded = decode(value, message);
    return decoded instanceof Promise ? decoded.then(stamp) : stamp(decoded);
  };
  return Object.assign(timed, { key: decode.key });
}
