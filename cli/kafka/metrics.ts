import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { KafkaEvent } from '../../connectors/kafka/index.js';
import type { Forecast } from '../../src/records.js';

/** The gauges of rate and error cover the last whole period of this length. */
const PERIOD_MS = 5000;

/** What `slants kafka` has committed since it started, and how far behind it is, for Prometheus. */
export class Metrics {
  readonly registry = new Registry();
  private period = { messages: 0, errors: 0, meanError: 0, start: performance.now() };
  private owned: number[] = [];

  private readonly messages = this.counter('messages', 'Input messages whose work is committed');
  private readonly records = this.counter('records', 'Forecast records committed');
  private readonly anomalies = this.counter('anomalies', 'Records flagged as anomalies');
  private readonly incidents = this.counter('incidents', 'Incidents opened');
  private readonly restores = this.counter('restores', 'Partitions restored from the state topic');
  private readonly counts = {
    'dead-letter': this.counter('dead_letters', 'Invalid messages sent to the dead-letter topic'),
    tombstone: this.counter('tombstones', 'Tombstones read, each of which forgot a model'),
    evicted: this.counter('evictions', 'Models forgotten to stay within --max-keys'),
    'turned-away': this.counter('turned_away', 'Messages with no forecast, since --max-keys other keys are active'),
    interrupted: this.counter('interruptions', 'Times that Kafka stopped answering'),
  };
  private readonly warnings = new Counter({
    name: 'slants_warnings_total',
    help: 'Warnings about rows, such as late events that were dropped. A replay counts them again',
    labelNames: ['kind'],
    registers: [this.registry],
  });
  private readonly rate = this.gauge('message_rate', 'Messages a second, over the last 5 seconds');
  private readonly error = this.gauge('mean_absolute_error', 'Of all keys, over the last 5 seconds that had forecasts');
  private readonly partitions = this.gauge('partitions', 'Partitions assigned to this process');
  private readonly lag = this.gauge('lag', 'Offsets from the last commit to the end of the input', 'partition');
  private readonly stalled = this.gauge('stalled', '1 while the partition gets nowhere', 'partition');
  private readonly throttled = this.gauge('throttled', '1 while a quota slows the partition', 'partition');
  private readonly open = this.gauge('open_incidents', 'Incidents that have opened and not closed', 'partition');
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

  noteRecord({ error, score, anomaly }: Forecast): void {
    this.records.inc();
    if (anomaly) this.anomalies.inc();
    if (score !== null) this.scores.observe(Math.abs(score));
    if (error !== null) this.period.meanError += (Math.abs(error) - this.period.meanError) / ++this.period.errors;
  }

  noteWarning(kind: string): void {
    this.warnings.inc({ kind });
  }

  noteEvent(event: KafkaEvent): void {
    if (event.type in this.counts) this.counts[event.type as keyof Metrics['counts']].inc();
    switch (event.type) {
      case 'assigned':
        for (const partition of this.owned.filter((partition) => !event.partitions.includes(partition))) {
          for (const gauge of [this.lag, this.stalled, this.throttled, this.open, this.restoreTime])
            gauge.remove({ partition });
        }
        this.owned = event.partitions;
        this.partitions.set(event.partitions.length);
        break;
      case 'restored':
        this.restores.inc();
        this.set(this.restoreTime, event, event.milliseconds / 1000);
        this.set(this.open, event, event.openIncidents);
        break;
      case 'committed':
        this.messages.inc(event.messages);
        this.period.messages += event.messages;
        this.set(this.lag, event, event.lag);
        this.set(this.open, event, event.openIncidents);
        break;
      case 'progress':
        this.set(this.lag, event, event.lag);
        this.set(this.stalled, event, Number(event.state === 'stalled'));
        this.set(this.throttled, event, Number(event.state === 'throttled'));
        break;
      case 'incident':
        if (event.incident.status === 'open') this.incidents.inc();
    }
  }

  /** What isn't known is left out, since an old figure would pass for a current one. */
  private set(gauge: Gauge, { partition }: { partition: number }, value: number | undefined): void {
    if (value === undefined || !this.owned.includes(partition)) gauge.remove({ partition });
    else gauge.set({ partition }, value);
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
