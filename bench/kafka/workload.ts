import { randomUUID } from 'node:crypto';
import type { Kafka } from 'kafkajs';
import { slants } from 'rx-slants';
import { type KafkaEvent, kafkaProcessor, kafkaSink } from 'rx-slants/kafka';
import { from, lastValueFrom } from 'rxjs';
import { createTopics } from '../../scripts/kafka/topics.js';
import { simulate } from '../../src/simulate.js';

export type Row = Record<string, number>;
export interface Message {
  key: string;
  row: Row;
}
export interface Job {
  kafka: Kafka;
  group: string;
  from: string;
  to: string;
  partitions: number;
}

/** The paper's experiment 1, with its 8 lags. */
export const MODEL = { target: 'x2', lags: 8, onWarning: () => {} };

/** A series of experiment 1 for each key, dealt in turn. */
export function messages(count: number, keys: number): Message[] {
  const series = Array.from({ length: keys }, (_, key) => simulate('stationary', Infinity, key + 1));
  return Array.from({ length: count }, (_, i) => ({ key: `k${i % keys}`, row: series[i % keys].next().value }));
}

/** Fresh topics and a fresh group, with `input` already sent. */
export async function newJob(kafka: Kafka, partitions: number, input: Message[] = []): Promise<Job> {
  const [group, topic, to] = ['bench', 'in', 'out'].map((name) => `${name}-${randomUUID().slice(0, 8)}`);
  await createTopics(kafka, [topic, to], partitions);
  const sink = kafkaSink<Message>({ kafka, topic, encode: ({ row }) => JSON.stringify(row) });
  await lastValueFrom(from(input).pipe(sink), { defaultValue: undefined });
  return { kafka, group, from: topic, to, partitions };
}

export interface Running {
  /** When the partitions were assigned. */
  assigned: Promise<number>;
  /** When all of them were restored. */
  ready: Promise<number>;
  /** When `expected` records had been committed. */
  done: Promise<number>;
  stop(): Promise<void>;
}

/** Starts a processor with default settings. */
export function startProcessor({ partitions, ...job }: Job, expected = Infinity): Running {
  const marks: Record<string, () => void> = {};
  const mark = (name: string) => new Promise<number>((resolve) => (marks[name] = () => resolve(performance.now())));
  const [assigned, ready, done] = [mark('assigned'), mark('ready'), mark('done')];
  const stopping = new AbortController();
  const onEvent = ({ type }: KafkaEvent) => {
    if (type === 'assigned') marks.assigned();
    if (type === 'restored' && --partitions === 0) marks.ready();
  };
  const finished = kafkaProcessor({
    ...{ ...job, fromBeginning: true, onEvent, signal: stopping.signal },
    pipeline: (state) => slants<Row>({ ...MODEL, state }),
  }).forEach(() => --expected === 0 && marks.done());
  return { assigned, ready, done, stop: () => (stopping.abort(), finished) };
}
