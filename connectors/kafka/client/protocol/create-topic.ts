// The CreateTopics request. It keeps the broker's reason for a refusal, which kafkajs drops.
import { type Exchange, WireReader, WireWriter } from './wire.js';

/** Version 4, of Kafka 2.4, is the same on the wire. */
export const CREATE_TOPICS = { key: 19, name: 'CreateTopics', oldest: 2, newest: 4 };
const [DEFAULT_REPLICATION, TIMEOUT_MS] = [-1, 20_000];

interface Verdict {
  errorCode: number;
  reason: string;
}

export function createTopic(
  version: number,
  name: string,
  partitions: number,
  settings: Record<string, string>,
): Exchange<Verdict> {
  const body = new WireWriter().count(1).string(name).int32(partitions).int16(DEFAULT_REPLICATION);
  body.count(0); // assignments
  body.count(Object.keys(settings).length);
  for (const [setting, value] of Object.entries(settings)) body.string(setting).string(value);
  body.int32(TIMEOUT_MS).int8(0); // validate_only
  const decode = (answer: Buffer): Verdict => {
    const wire = new WireReader(answer);
    wire.skip(8); // throttle_time_ms, and the count of topics
    wire.string(); // name
    return { errorCode: wire.int16(), reason: wire.string() };
  };
  return { api: CREATE_TOPICS, version, body: body.buffer, decode };
}
