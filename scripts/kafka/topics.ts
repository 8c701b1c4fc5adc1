import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka } from 'kafkajs';

const ATTEMPTS = 300;

/** Creates topics, and resolves once every partition answers. kafkajs's own `waitForLeaders` races on Kafka 4. */
export async function createTopics(
  kafka: Kafka,
  topics: string[],
  partitions: number,
  settings: Record<string, string | number> = {},
): Promise<void> {
  const admin = kafka.admin();
  const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
  await admin.connect();
  try {
    await admin.createTopics({
      topics: topics.map((topic) => ({ topic, numPartitions: partitions, configEntries })),
      waitForLeaders: false,
      timeout: 30_000,
    });
    for (let attempt = 1; ; attempt++) {
      try {
        for (const topic of topics) await admin.fetchTopicOffsets(topic);
        return;
      } catch (error) {
        if (attempt === ATTEMPTS) throw error;
        await sleep(100);
      }
    }
  } finally {
    await admin.disconnect();
  }
}
