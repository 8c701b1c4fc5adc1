import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { KafkaEvent } from '../../connectors/kafka/index.js';
import type { Forecast } from '../../src/records.js';

/** The gauges of rate and error cover the last whole period of this length. */
const PERIOD_MS = 5000;

/** What `slants kafka` has committed since it started, for Prometheus, and whether it is well. */
export class Metrics {
  readonly registry = new Registry();
  /** Why the process isn't well, if it isn't. */
  private trouble: { starting?: string; interrupted?: string; stopping?: string } = { starting: 'starting' };
  private period = { messages: 0, errors: 0, meanError: 0, start: performance.now() };
  private owned: number[] = [];

  private readonly messages = this.counter('messages', 'Input messages whose work is committed');
  private readonly records = this.counter('records', 'Forecast records committed');
  private readonly anomalies = this.counter('anomalies', 'Records flagged as anomalies');
  private readonly restores = this.counter('restores', 'Partitions restored from the state topic');
  private readonly counts = {
    'dead-letter': this.counter('dead_letters', 'Invalid messages sent to the dead-letter topic'),
    tombstone: this.counter('tombstones', 'Tombstones read, each of which forgot a model'),
    evicted: this.counter('evictions', 'Models forgotten to stay within --max-keys'),
    interrupted: this.counter('interruptions', 'Times that Kafka stopped answering'),
  };
  private readonly rate = this.gauge('message_rate', 'Messages a second, over the last 5 seconds');
  private readonly error = this.gauge('mean_absolute_error', 'Of all keys, over the last 5 seconds that had forecasts');
  private readonly partitions = this.gauge('partitions', 'Partitions assigned to this process');
  private readonly lag = this.gauge('lag', 'Offsets from the last commit to the end of the input', 'partition');
  private readonly restoreTime = this.gauge('restore_seconds', 'How long the last restore took', 'partition');
  private readonly scores = new Histogram({
    name: 'slants_error_score',
    help: 'Forecast errors in robust standard deviations',
    buckets: [0.5, 1, 2, 3, 4.5, 10],
    registers: [this.registry],
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 200 });
    setInterval(() => this.endPeriod(), PERIOD_MS).unref();
  }

  get problem(): string | undefined {
    return this.trouble.stopping ?? this.trouble.interrupted ?? this.trouble.starting;
  }

  noteStopping(): void {
    this.trouble.stopping = 'stopping';
  }

  noteRecord({ error, score, anomaly }: Forecast): void {
    this.records.inc();
    if (anomaly) this.anomalies.inc();
    if (score !== null) this.scores.observe(Math.abs(score));
    if (error !== null) this.period.meanError += (Math.abs(error) - this.period.meanError) / ++this.period.errors;
  }

  noteEvent(event: KafkaEvent): void {
    if (event.type in this.counts) this.counts[event.type as keyof Metrics['counts']].inc();
    switch (event.type) {
      case 'assigned':
        for (const partition of this.owned.filter((partition) => !event.partitions.includes(partition))) {
          for (const gauge of [this.lag, this.restoreTime]) gauge.remove({ partition });
        }
        this.owned = event.partitions;
        this.partitions.set(event.partitions.length);
        this.trouble.starting = undefined;
        break;
      case 'restored':
        this.restores.inc();
        this.restoreTime.set({ partition: event.partition }, event.milliseconds / 1000);
        break;
      case 'committed':
        this.messages.inc(event.messages);
        this.period.messages += event.messages;
        this.lag.set({ partition: event.partition }, event.lag);
        break;
      case 'interrupted':
        this.trouble.interrupted = event.reason;
        break;
      case 'resumed':
        this.trouble.interrupted = undefined;
    }
  }

  private endPeriod(): void {
    const { messages, errors, meanError, start } = this.period;
    this.period = { messages: 0, errors: 0, meanError: 0, start: performance.now() };
    this.rate.set((1000 * messages) / (this.period.start - start));
    if (errors > 0) this.error.set(meanError);
  }

  private counter(name: string, help: string): Counter {
    return new Counter({ name: `slants_${name}_total`, help, registers: [this.registry] });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `slants_${name}`, help, labelNames, registers: [this.registry] });
  }
}
