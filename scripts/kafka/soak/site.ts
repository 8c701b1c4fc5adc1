// A deployment under load: topics, workers, and a `kafkaSink` that feeds them throughout.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka } from 'kafkajs';
import { interval, lastValueFrom, mergeMap, Subject, takeUntil } from 'rxjs';
import { Client } from '../../../connectors/kafka/client/client.js';
import { offsetsOf } from '../../../connectors/kafka/client/ends.js';
import { groupPositions } from '../../../connectors/kafka/client/group-offsets.js';
import { kafkaSink } from '../../../connectors/kafka/index.js';
import { simulate } from '../../../src/simulate.js';
import { quietClient } from '../admin.js';
import type { LocalCluster } from '../broker.js';
import type { TextMessage } from '../java.js';
import { createTopics } from '../topics.js';
import { Workers } from './workers.js';

export const BROKERS = 3;
export const TOPICS = { from: 'readings', to: 'forecasts', state: 'models' };
const GROUP = 'soak';
/** With this many keys, every partition has some. */
const [PARTITIONS, KEYS, WORKERS] = [6, 18, 3];
/** Each key gets a row this often. */
const ROW_MS = 400;
/** Every other worker has this short interval, so that faults strike saves, and the journal starts and ends. */
const SNAPSHOT_MS = 10_000;
/** A fault that takes longer than this to get over is a failure. */
const RECOVERY_MS = 240_000;
const POLL_MS = 300;
/** Rows are compacted away while the run lasts, but only after the workers must have read them. */
const COMPACTED_INPUT = {
  'cleanup.policy': 'compact',
  'segment.ms': 30_000,
  'min.cleanable.dirty.ratio': 0.01,
  'min.compaction.lag.ms': RECOVERY_MS,
};

export class Site {
  readonly sent: TextMessage[] = [];
  readonly workers: Workers;
  private readonly kafka: Kafka;
  private readonly client: Client;
  private readonly enough = new Subject<void>();
  private fed?: Promise<unknown>;

  constructor(
    readonly cluster: LocalCluster,
    folder: string,
    private readonly kind: { seed: number; compacted?: boolean },
    private readonly fail: (reason: unknown) => void,
  ) {
    this.kafka = quietClient(cluster.brokers);
    this.client = new Client(this.kafka, RECOVERY_MS, () => {});
    const topics = ['--from', TOPICS.from, '--to', TOPICS.to, '--state-topic', TOPICS.state, '--from-beginning'];
    const flags = ['--brokers', cluster.brokers.join(), '--group', GROUP];
    const saving = (id: number): string[] => (id % 2 ? ['--snapshot-interval', String(SNAPSHOT_MS)] : []);
    this.workers = new Workers((id) => [...flags, ...topics, ...saving(id)], folder, fail);
  }

  async start(): Promise<void> {
    await createTopics(this.kafka, [TOPICS.from], PARTITIONS, this.kind.compacted ? COMPACTED_INPUT : {});
    await createTopics(this.kafka, [TOPICS.to], PARTITIONS);
    // The models are compacted while the run lasts.
    const compacted = { 'cleanup.policy': 'compact', 'segment.ms': 60_000, 'delete.retention.ms': RECOVERY_MS };
    await createTopics(this.kafka, [TOPICS.state], PARTITIONS, compacted);
    const series = Array.from({ length: KEYS }, (_, key) =>
      simulate('stationary', Infinity, this.kind.seed * KEYS + key),
    );
    const nextRows = (): TextMessage[] => {
      const rows = series.map((rows, key) => ({ key: `k${key}`, value: JSON.stringify(rows.next().value) }));
      this.sent.push(...rows);
      return rows;
    };
    const sink = kafkaSink<TextMessage>({ kafka: this.kafka, topic: TOPICS.from, encode: ({ value }) => value });
    this.fed = lastValueFrom(interval(ROW_MS).pipe(takeUntil(this.enough), mergeMap(nextRows), sink)).catch(this.fail);
    for (let i = 0; i < WORKERS; i++) this.workers.add();
    await this.flowing();
  }

  /** Resolves once every partition has committed something more. */
  async flowing(): Promise<void> {
    const before = await this.offsets();
    await this.until('every partition to commit', async () => (await this.offsets()).every((at, i) => at > before[i]));
  }

  /** Resolves once every partition of the cluster has all its replicas in sync. */
  inSync(): Promise<void> {
    return this.until('the replicas to be in sync', async () => {
      const admin = this.kafka.admin();
      try {
        await admin.connect();
        const { topics } = await admin.fetchTopicMetadata();
        return topics.every(({ partitions }) => partitions.every(({ isr }) => isr.length === BROKERS));
      } catch {
        return false;
      } finally {
        await admin.disconnect();
      }
    });
  }

  /** Stops feeding, lets the workers catch up, and stops them. */
  async finish(): Promise<void> {
    this.enough.next();
    await this.fed;
    const ends = await offsetsOf(this.client.link(), TOPICS.from, 'end');
    await this.until('the workers to catch up', async () =>
      (await this.offsets()).every((at, i) => at === ends.get(i)),
    );
    for (const worker of this.workers.running) {
      await worker.assigned;
      if ((await worker.end('SIGTERM')) !== 0) throw new Error(`worker ${worker.id} did not stop cleanly`);
    }
  }

  async until(what: string, condition: () => Promise<boolean>): Promise<void> {
    for (const deadline = performance.now() + RECOVERY_MS; !(await condition()); await sleep(POLL_MS))
      if (performance.now() > deadline) throw new Error(`waited ${RECOVERY_MS / 1000} seconds for ${what}`);
  }

  private async offsets(): Promise<number[]> {
    const [link, partitions] = [this.client.link(), Array.from({ length: PARTITIONS }, (_, partition) => partition)];
    const positions = await groupPositions(link, GROUP, TOPICS.from, partitions).finally(() => link.close());
    return partitions.map((partition) => positions.get(partition)?.offset ?? 0);
  }
}
