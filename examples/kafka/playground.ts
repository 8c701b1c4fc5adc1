// What the examples share: a broker, two fresh topics, and some machines to forecast.
import { randomUUID } from 'node:crypto';
import { Kafka, logLevel } from 'kafkajs';
import { startCluster } from '../../scripts/kafka/broker.js';
import { createTopics } from '../../scripts/kafka/topics.js';
import { seededRandom } from '../../src/simulate.js';

export interface Reading {
  load: number;
  temperature: number;
}

interface Playground {
  kafka: Kafka;
  group: string;
  from: string;
  to: string;
  stop(): Promise<void>;
}

/** Uses the brokers in KAFKA_BROKERS, or else starts one. */
export async function playground(): Promise<Playground> {
  // A broker of our own ends with this process.
  process.once('SIGINT', () => process.exit(130));
  const given = process.env.KAFKA_BROKERS;
  if (!given) console.error('Starting Apache Kafka…');
  const { brokers, stop } = given ? { brokers: given.split(','), stop: async () => {} } : await startCluster();
  const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000 });
  const [group, from, to] = ['example', 'readings', 'forecasts'].map((name) => `${name}-${randomUUID().slice(0, 8)}`);
  await createTopics(kafka, [from, to], 3);
  return { kafka, group, from, to, stop };
}

/** Three machines, whose temperature follows the square of the load two readings before. One overheats near the end. */
export function* readings(steps: number): Generator<{ machine: string; reading: Reading }> {
  const { uniform, normal } = seededRandom(7);
  const loads: Record<string, number[]> = { pump: [0, 0], press: [0, 0], lathe: [0, 0] };
  for (let step = 0; step < steps; step++) {
    for (const [machine, past] of Object.entries(loads)) {
      const fault = machine === 'press' && step === steps - 2 ? 25 : 0;
      const temperature = 40 + 30 * past[step] ** 2 + 0.5 * normal() + fault;
      past.push(uniform());
      yield { machine, reading: { load: past[step + 2], temperature } };
    }
  }
}
