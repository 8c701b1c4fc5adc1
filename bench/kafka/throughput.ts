// Messages a second: the model alone, Kafka alone, and both, exactly once.
import { Partitioners } from 'kafkajs';
import { slants } from 'rx-slants';
import { Subject } from 'rxjs';
import { type Job, type Message, MODEL, type Row, startProcessor } from './workload.js';

/** kafkajs takes time in the square of a send's length, so its best is with short ones. */
const SEND_LENGTH = 500;

const rate = (count: number, start: number, end = performance.now()): number => (1000 * count) / (end - start);

export function inMemory(input: Message[]): number {
  const start = performance.now();
  const series = new Map<string, Subject<Row>>();
  for (const { key, row } of input) {
    let rows = series.get(key);
    if (!rows) {
      series.set(key, (rows = new Subject()));
      rows.pipe(slants(MODEL)).subscribe();
    }
    rows.next(row);
  }
  return rate(input.length, start);
}

/** Plain kafkajs, at least once: parses each value and writes it again. Timed from joining the group. */
export async function bareCopy({ kafka, group, from, to, partitions }: Job, count: number): Promise<number> {
  const consumer = kafka.consumer({ groupId: group, maxWaitTimeInMs: 100 });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await Promise.all([consumer.connect(), producer.connect()]);
  await consumer.subscribe({ topic: from, fromBeginning: true });
  let [start, copied] = [0, 0];
  consumer.on(consumer.events.GROUP_JOIN, () => (start ||= performance.now()));
  const result = await new Promise<number>((resolve, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
    const running = consumer.run({
      partitionsConsumedConcurrently: partitions,
      eachBatch: async ({ batch: { partition, messages } }) => {
        const copies = messages.map(({ key, value }) => ({
          partition,
          key,
          value: JSON.stringify(JSON.parse(String(value))),
        }));
        for (let i = 0; i < copies.length; i += SEND_LENGTH) {
          await producer.send({ topic: to, messages: copies.slice(i, i + SEND_LENGTH) });
        }
        if ((copied += copies.length) >= count) resolve(rate(count, start));
      },
    });
    running.catch(reject);
  });
  await Promise.all([consumer.disconnect(), producer.disconnect()]);
  return result;
}

/** Timed from joining the group to the last record's commit. */
export async function exactlyOnce(job: Job, count: number): Promise<number> {
  const processor = startProcessor(job, count);
  const result = rate(count, await processor.assigned, await processor.done);
  await processor.stop();
  return result;
}
