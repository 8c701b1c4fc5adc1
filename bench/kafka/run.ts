// `npm run bench:kafka`, on a broker of its own or on KAFKA_BROKERS. `-- --smoke` only shows that it runs, and
// `-- --fleet` runs the fleet alone.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Kafka, logLevel } from 'kafkajs';
import { startCluster } from '../../scripts/kafka/broker.js';
import { idleShare, latencies, stopAndRestore } from './costs.js';
import { fleetCosts } from './fleet.js';
import { bareCopy, exactlyOnce, inMemory } from './throughput.js';
import { messages, newJob } from './workload.js';

const { smoke, fleet } = parseArgs({ options: { smoke: { type: 'boolean' }, fleet: { type: 'boolean' } } }).values;
const size = smoke
  ? { rows: 2000, rounds: 1, latencyRows: 300, restoreKeys: 10, idleMs: 1000, hosts: 10, scrapes: 20 }
  : { rows: 200_000, rounds: 3, latencyRows: 20_000, restoreKeys: 1000, idleMs: 20_000, hosts: 5000, scrapes: 200 };
const [PARTITIONS, KEYS, PACE, ROWS_A_KEY, IDLE_PARTITIONS] = [4, 20, 1000, 200, 32];

const whole = (value: number): string => Math.round(value).toLocaleString('en-US');
const quantile = (sorted: number[], p: number): number => sorted[Math.floor(p * (sorted.length - 1))];
const median = (values: number[]): number =>
  quantile(
    values.toSorted((a, b) => a - b),
    0.5,
  );
const print = (measure: string, result: string): void => console.log(`| ${measure} | ${result} |`);

const given = process.env.KAFKA_BROKERS;
const { brokers, stop } = given ? { brokers: given.split(','), stop: async () => {} } : await startCluster();
process.once('SIGINT', () => process.exit(130));
const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000 });

console.log(
  `Node ${process.version} on ${cpus().length} × ${cpus()[0].model}, ${given ? 'using KAFKA_BROKERS' : 'shared with the broker'}.`,
);
console.log(`slants() with 8 lags on experiment 1: ${whole(size.rows)} rows, ${KEYS} keys, ${PARTITIONS} partitions.`);
console.log(`Rates are the median of ${size.rounds}.\n\n| Measure | Result |\n| --- | --- |`);

async function printFleet(): Promise<void> {
  const { memory, stop, restore, replayed } = await fleetCosts(kafka, brokers, { partitions: PARTITIONS, ...size });
  print(
    `${whole(size.hosts)} hosts of ten CPU fields, ${size.scrapes} rows each`,
    `${whole(memory / 1e6)} MB resident`,
  );
  print('Their clean stop', `${whole(stop)} ms`);
  print('Their restore, from the start of the process', `${whole(restore)} ms, with ${whole(replayed)} rows replayed`);
}

if (fleet) {
  await printFleet();
  await stop();
  process.exit(0);
}

// First, while the heap is small and there is nothing to collect.
const idle = await idleShare(await newJob(kafka, IDLE_PARTITIONS), size.idleMs);

const input = messages(size.rows, KEYS);
const rates: Record<'model' | 'copy' | 'processor', number[]> = { model: [], copy: [], processor: [] };
for (let round = 0; round < size.rounds; round++) {
  rates.model.push(inMemory(input));
  rates.copy.push(await bareCopy(await newJob(kafka, PARTITIONS, input), input.length));
  rates.processor.push(await exactlyOnce(await newJob(kafka, PARTITIONS, input), input.length));
}
const [model, copy, processor] = [rates.model, rates.copy, rates.processor].map(median);
const ratio = processor / Math.min(model, copy);
print('The model in memory', `${whole(model)} rows a second`);
print('A bare kafkajs JSON copy', `${whole(copy)} messages a second`);
print('kafkaProcessor, exactly once', `${whole(processor)} messages a second`);
print('Against the slower of the two', ratio.toFixed(2));

const times = await latencies(await newJob(kafka, PARTITIONS), input.slice(0, size.latencyRows), PACE);
print(
  `Latency, producer to consumer, at ${whole(PACE)} a second`,
  `median ${whole(quantile(times, 0.5))} ms, 99th percentile ${whole(quantile(times, 0.99))} ms`,
);

const many = messages(size.restoreKeys * ROWS_A_KEY, size.restoreKeys);
const saved = await stopAndRestore(await newJob(kafka, PARTITIONS, many), many.length);
print(`A clean stop with ${whole(size.restoreKeys)} keys`, `${whole(saved.stop)} ms`);
print(`Restoring ${whole(size.restoreKeys)} keys`, `${whole(saved.restore)} ms`);
print(`Idle CPU with ${IDLE_PARTITIONS} partitions`, `${(100 * idle).toFixed(1)}% of a core`);
await printFleet();
await stop();
