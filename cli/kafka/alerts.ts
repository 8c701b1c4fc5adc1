// The committed incidents of `slants kafka`, on their way to --alertmanager. Each partition has a sink of its own, which
// stops without a word when the partition moves: the new owner finds the same incidents in the state, and sends them on.
import { Subject, type Subscription } from 'rxjs';
import type { KafkaEvent } from '../../connectors/kafka/index.js';
import { type AlertmanagerOptions, alertmanagerSink } from '../../connectors/prometheus/index.js';
import type { Incident } from '../../src/records.js';
import { messageOf } from '../failure.js';
import { log } from './log.js';

class PartitionAlerts {
  readonly incidents = new Subject<Incident>();
  /** Settles when the last alerts are sent, with the failure if they weren't. */
  readonly ended: Promise<unknown>;
  private subscription?: Subscription;
  /** Where the input ended when the partition was taken up. What is before that is history. */
  private present?: number;
  private replaying = true;

  constructor(options: AlertmanagerOptions) {
    const sink = alertmanagerSink({ ...options, isReplaying: () => this.replaying });
    this.ended = new Promise((resolve) => {
      this.subscription = this.incidents.pipe(sink).subscribe({ error: resolve, complete: () => resolve(undefined) });
    });
  }

  noteCommitted(offset: number, lag: number): void {
    this.present ??= offset + lag;
    this.replaying = offset < this.present;
  }

  leave(): void {
    this.subscription?.unsubscribe();
  }
}

export class KafkaAlerts {
  private readonly partitions = new Map<number, PartitionAlerts>();
  private owned: number[] = [];
  private lastNotice?: string;

  constructor(private readonly options: AlertmanagerOptions) {
    // Refuses a bad address now, and not at the first restore.
    alertmanagerSink(options);
  }

  noteEvent(event: KafkaEvent): void {
    const { partitions } = this;
    switch (event.type) {
      case 'assigned':
        this.owned = event.partitions;
        for (const partition of partitions.keys()) if (!this.owned.includes(partition)) this.leave(partition);
        return;
      case 'restored':
        this.leave(event.partition);
        if (this.owned.includes(event.partition)) partitions.set(event.partition, this.start(event.incidents));
        return;
      case 'committed':
        return partitions.get(event.partition)?.noteCommitted(event.offset, event.lag);
      case 'incident':
        return partitions.get(event.partition)?.incidents.next(event.incident);
    }
  }

  /** Sends what is left. The next run sends what is still open, so a failure is only logged. */
  async finish(): Promise<void> {
    const all = [...this.partitions.values()];
    for (const { incidents } of all) incidents.complete();
    const failure = (await Promise.all(all.map(({ ended }) => ended))).find((error) => error !== undefined);
    if (failure !== undefined) log(`The last alerts were not sent: ${messageOf(failure)}`);
  }

  private start(inherited: Incident[] | undefined): PartitionAlerts {
    // Every partition meets the same outage.
    const onNotice = ({ message }: { message: string }): void => {
      if (message !== this.lastNotice) log((this.lastNotice = message));
    };
    return new PartitionAlerts({ ...this.options, inherited, onNotice });
  }

  private leave(partition: number): void {
    this.partitions.get(partition)?.leave();
    this.partitions.delete(partition);
  }
}
