// What exactly-once costs besides throughput: latency, the time to restore, and CPU when idle.
import { setTimeout as sleep } from 'node:timers/promises';
import { kafkaSink, kafkaSource, messageKey } from 'rx-slants/kafka';
import { lastValueFrom, map, Subject, take, toArray } from 'rxjs';
import { type Job, type Message, startProcessor } from './workload.js';

const TICK_MS = 10;

/** Milliseconds from handing a row to a producer until a read-committed consumer has its forecast, in order of size. */
export async function latencies(job: Job, input: Message[], perSecond: number): Promise<number[]> {
  const { kafka, group, from, to } = job;
  const processor = startProcessor(job);
  const sentAt = new Map<string, number[]>(input.map(({ key }) => [key, []]));
  const arrivals = kafkaSource<{ index: number }>({
    kafka,
    group: `${group}-reader`,
    topic: to,
    fromBeginning: true,
    maxPending: input.length,
  }).pipe(
    map((record) => performance.now() - (sentAt.get(messageKey(record))?.[record.index] ?? NaN)),
    take(input.length),
  );
  const measured = lastValueFrom(arrivals.pipe(toArray()));
  const rows = new Subject<Message>();
  const sent = lastValueFrom(rows.pipe(kafkaSink({ kafka, topic: from, encode: ({ row }) => JSON.stringify(row) })));
  await processor.ready;

  const start = performance.now();
  for (const [i, message] of input.entries()) {
    while (performance.now() - start < (1000 * i) / perSecond) await sleep(TICK_MS);
    sentAt.get(message.key)?.push(performance.now());
    rows.next(message);
  }
  rows.complete();
  const [times] = await Promise.all([measured, sent]);
  await processor.stop();
  // The first tenth pays for opening connections.
  return times.slice(Math.floor(times.length / 10)).sort((a, b) => a - b);
}

/** Milliseconds to save every model at a clean stop, and then from assignment until they are all restored. */
export async function stopAndRestore(job: Job, count: number): Promise<{ stop: number; restore: number }> {
  const first = startProcessor(job, count);
  const doneAt = await first.done;
  await first.stop();
  const stop = performance.now() - doneAt;
  const second = startProcessor(job);
  const restore = (await second.ready) - (await second.assigned);
  await second.stop();
  return { stop, restore };
}

/** The share of one core that this process uses while its partitions are silent. */
export async function idleShare(job: Job, milliseconds: number): Promise<number> {
  const processor = startProcessor(job);
  await processor.ready;
  await sleep(milliseconds / 4);
  const before = process.cpuUsage();
  await sleep(milliseconds);
  const { user, system } = process.cpuUsage(before);
  await processor.stop();
  return (user + system) / 1000 / milliseconds;
}
