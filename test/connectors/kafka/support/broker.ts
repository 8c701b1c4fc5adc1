// Topics, messages and waiting, on a real broker and through plain kafkajs, so that the connectors don't check themselves.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { describe, inject, onTestFinished } from 'vitest';
import { createTopics } from '../../../../scripts/kafka/topics.js';

process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

export const brokers = inject('brokers');
export const withBroker = describe.skipIf(brokers.length === 0);
export const withJava = describe.skipIf(!inject('java'));
export const unique = (name) => `${name}-${randomUUID().slice(0, 8)}`;
export const range = (length) => Array.from({ length }, (_, i) => i);

/** Resolves with the first truthy result. The test's own timeout ends a hang. */
export async function until(condition) {
  const deadline = Date.now() + 150_000;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Still waiting for ${condition}`);
    await sleep(25);
  }
}

/** A subscription that ends with the test, and all that it has seen. */
export function watch(observable) {
  const seen = { values: [], error: undefined, ended: false };
  const subscription = observable.subscribe({
    next: (value) => seen.values.push(value),
    error: (error) => Object.assign(seen, { error, ended: true }),
    complete: () => (seen.ended = true),
  });
  onTestFinished(() => subscription.unsubscribe());
  return Object.assign(seen, {
    unsubscribe: () => subscription.unsubscribe(),
    /** As `until`, but an error of the observable fails at once. */
    until: (condition) => until(() => (seen.error ? Promise.reject(seen.error) : condition())),
    failure: () => until(() => seen.ended).then(() => seen.error),
  });
}

export function connect(addresses = brokers) {
  const kafka = new kafkajs.Kafka({
    brokers: addresses,
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 20_000,
    retry: { retries: 30, initialRetryTime: 20, maxRetryTime: 1000 },
  });

  async function using(client, action) {
    await client.connect();
    try {
      return await action(client);
    } finally {
      await client.disconnect();
    }
  }
  /** kafkajs's admin gives up on a coordinator or a leader that is still loading. */
  async function admin(action) {
    const again = (error) => (error.retriable || error.cause?.retriable ? undefined : Promise.reject(error));
    const [result] = await until(() => using(kafka.admin(), action).then((result) => [result], again));
    return result;
  }
  const ends = async (topic) =>
    (await admin((admin) => admin.fetchTopicOffsets(topic))).sort((a, b) => a.partition - b.partition);

  return {
    kafka,
    admin,
    ends,

    /** Fresh topics `from`, `to` and `letters`, and a fresh group. */
    async topics(partitions = 1, settings = {}) {
      const names = { from: unique('in'), to: unique('out'), letters: unique('letters') };
      await createTopics(kafka, Object.values(names), partitions, settings);
      return { ...names, group: unique('group') };
    },

    send: (topic, messages, options = {}) =>
      using(kafka.producer({ idempotent: true }), async (producer) => {
        for (let i = 0; i < messages.length; i += 1000) {
          await producer.send({ topic, messages: messages.slice(i, i + 1000), ...options });
        }
      }),

    /** The committed messages that the topic holds now, in order within each partition. */
    async read(topic) {
      const unread = new Map(
        (await ends(topic)).filter(({ low, high }) => low !== high).map(({ partition, high }) => [partition, +high]),
      );
      const messages = new Map();
      if (unread.size === 0) return [];
      await using(kafka.consumer({ groupId: unique('reader'), maxWaitTimeInMs: 50 }), async (consumer) => {
        consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
          if (+lastOffset + 1 >= unread.get(partition)) unread.delete(partition);
        });
        await consumer.subscribe({ topic, fromBeginning: true });
        await consumer.run({
          autoCommit: false,
          eachBatch: async ({ batch: { partition, messages: batch } }) => {
            for (const { key, value, headers, offset } of batch) {
              const texts = Object.fromEntries(Object.entries(headers).map(([name, bytes]) => [name, String(bytes)]));
              const message = { partition, offset: +offset, key: key && String(key), bytes: value, headers: texts };
              messages.set(`${partition}/${offset}`, { ...message, value: value && String(value) });
            }
          },
        });
        await until(() => unread.size === 0);
      });
      return [...messages.values()];
    },

    /** The group's offset in each partition; -1 where it has none. */
    async offsets(groupId, topic) {
      const [{ partitions }] = await admin((admin) => admin.fetchOffsets({ groupId, topics: [topic] }));
      return partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
    },

    /** Whether the group has committed all that the topic holds. */
    async caughtUp(group, topic) {
      const offsets = await this.offsets(group, topic);
      return (await ends(topic)).every(({ high }, partition) => offsets[partition] === Number(high));
    },

    members: async (group) => (await admin((admin) => admin.describeGroups([group]))).groups[0].members,

    expire: (topic, offset) =>
      admin(async (admin) => {
        await admin.fetchTopicOffsets(topic);
        await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(offset) }] });
      }),
  };
}

export const json = (key, value) => ({ key, value: JSON.stringify(value) });

/** Messages with values `{ n: 0 }`, `{ n: 1 }` and so on, dealt to the keys in turn. */
export const numbered = (count, keys = 1, first = 0) =>
  range(count).map((i) => json(`k${(first + i) % keys}`, { n: first + i }));

/** The JSON values of each key, in order. */
export function byKey(messages) {
  const values = {};
  for (const { key, value } of messages) (values[key] ??= []).push(JSON.parse(value));
  return values;
}
