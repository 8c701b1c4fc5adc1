// A fleet of hosts with Telegraf's ten CPU fields, through the built command in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka } from 'kafkajs';
import { kafkaSink } from 'rx-slants/kafka';
import { lastValueFrom, map, range } from 'rxjs';
import { BIN } from '../../scripts/kafka/soak/workers.js';
import { seededRandom } from '../../src/simulate.js';
import { type Job, newJob } from './workload.js';

const FLAGS = ['--key', 'tags.host', '--target', 'fields.usage_user', '--time', 'timestamp', '--from-beginning'];
const POLL_MS = 250;
const IDLE_FIELDS = ['nice', 'irq', 'steal', 'guest', 'guest_nice'].map((name) => [`usage_${name}`, 0]);

export interface FleetCosts {
  /** The most resident bytes that the process was seen to have, while it worked and while it restored. */
  memory: number;
  /** Milliseconds from SIGTERM to the exit, and from the next start until every partition is ready. */
  stop: number;
  restore: number;
  replayed: number;
}

async function sendScrapes({ kafka, from: topic }: Job, hosts: number, scrapes: number): Promise<void> {
  const { uniform } = seededRandom(1);
  const reading = (host: number, scrape: number): { key: string; value: string } => {
    const user = 50 + 20 * Math.sin((2 * Math.PI * scrape) / 1440 + host) + 5 * uniform();
    const [system, iowait, softirq] = [3 * uniform(), uniform(), uniform() / 5];
    const fields = {
      ...{ usage_user: user, usage_system: system, usage_iowait: iowait, usage_softirq: softirq },
      ...{ usage_idle: 100 - user - system - iowait - softirq, ...Object.fromEntries(IDLE_FIELDS) },
    };
    const tags = { cpu: 'cpu-total', host: `web-${host}` };
    return {
      key: tags.host,
      value: JSON.stringify({ name: 'cpu', tags, fields, timestamp: 1704067200 + 60 * scrape }),
    };
  };
  const readings = range(hosts * scrapes).pipe(map((i) => reading(i % hosts, Math.floor(i / hosts))));
  await lastValueFrom(readings.pipe(kafkaSink({ kafka, topic, encode: ({ value }) => value })));
}

/** Runs the command until `isDone` holds of its metrics, and stops it. */
async function run(brokers: string[], job: Job, isDone: (metric: (name: string) => number) => boolean) {
  const topics = ['--brokers', brokers.join(), '--group', job.group, '--from', job.from, '--to', job.to];
  const startedAt = performance.now();
  const child = spawn(process.execPath, [BIN, 'kafka', ...topics, ...FLAGS, '--metrics-port', '0']);
  const closed = once(child, 'close');
  process.once('exit', () => child.kill('SIGKILL'));
  let [log, metrics, memory] = ['', '', 0];
  child.stderr.setEncoding('utf8').on('data', (text: string) => (log += text));
  const metric = (name: string): number => Number(new RegExp(`^${name} (.*)`, 'm').exec(metrics)?.[1] ?? 0);
  while (!isDone(metric)) {
    await sleep(POLL_MS);
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`The command ended early:\n${log}`);
    const url = /http:\S+\/metrics/.exec(log)?.[0];
    if (url) metrics = await (await fetch(url)).text();
    memory = Math.max(memory, metric('process_resident_memory_bytes'));
  }
  const doneAt = performance.now();
  child.kill('SIGTERM');
  if ((await closed)[0] !== 0) throw new Error(`The stop was not clean:\n${log}`);
  return { log, memory, work: doneAt - startedAt, stop: performance.now() - doneAt };
}

export async function fleetCosts(
  kafka: Kafka,
  brokers: string[],
  { partitions, hosts, scrapes }: { partitions: number; hosts: number; scrapes: number },
): Promise<FleetCosts> {
  const job = await newJob(kafka, partitions);
  await sendScrapes(job, hosts, scrapes);
  const first = await run(brokers, job, (metric) => metric('slants_messages_total') >= hosts * scrapes);
  const second = await run(brokers, job, (metric) => metric('slants_restores_total') >= partitions);
  const replayed = [...second.log.matchAll(/(\d+) rows replayed/g)].reduce((sum, [, rows]) => sum + Number(rows), 0);
  return { memory: Math.max(first.memory, second.memory), stop: first.stop, restore: second.work, replayed };
}
