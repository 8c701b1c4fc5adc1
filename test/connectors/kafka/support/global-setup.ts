// Gives the Kafka tests a broker: the one in KAFKA_BROKERS, or one of their own.
import { startCluster } from '../../../../scripts/kafka/broker.js';
import { missingTool } from '../../../../scripts/kafka/jars.js';

export default async function setup({ provide }) {
  const missing = missingTool();
  if (missing && process.env.CI === 'true') throw new Error(`The Kafka tests can't run in CI: ${missing}.`);
  const given = process.env.KAFKA_BROKERS?.split(',').filter(Boolean) ?? [];
  const which = given.length > 0 ? 'the Kafka tests that start a broker of their own' : 'the tests that need Kafka';
  if (missing) console.warn(`Skipping ${which}: ${missing}.`);
  const cluster = missing || given.length > 0 ? undefined : await startCluster();
  provide('brokers', cluster?.brokers ?? given);
  provide('java', !missing);
  return () => cluster?.stop();
}
