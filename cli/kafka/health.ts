import type { KafkaEvent } from '../../connectors/kafka/index.js';

/** How long after a key was last turned away that is still said. */
const CROWDED_MS = 600_000;

/** Whether the process is doing its work. One that a quota slows counts as healthy: its lag shows the delay. */
export class Health {
  /** What is wrong, by its cause, the oldest first. */
  private readonly problems = new Map<string | number, string>([['start', 'starting']]);
  private owned: number[] = [];
  private stopping = false;
  /** When each partition last turned a key away. */
  private readonly crowdedAt = new Map<number, number>();

  get problem(): string | undefined {
    return this.stopping ? 'stopping' : [...this.problems.values()].join('\n') || undefined;
  }

  /** The problem or `ok`, and a line for what a restart would not mend. */
  get text(): string {
    const since = performance.now() - CROWDED_MS;
    const crowded = this.owned.filter((partition) => (this.crowdedAt.get(partition) ?? -Infinity) > since);
    const warnings = crowded.map(
      (partition) => `warning: partition ${partition} has more active keys than --max-keys, so some get no forecasts`,
    );
    return [this.problem ?? 'ok', ...warnings].join('\n');
  }

  noteStopping(): void {
    this.stopping = true;
  }

  noteEvent(event: KafkaEvent): void {
    switch (event.type) {
      case 'assigned':
        for (const partition of this.owned) if (!event.partitions.includes(partition)) this.note(partition, undefined);
        this.owned = event.partitions;
        return this.note('start', undefined);
      case 'progress':
        if (!this.owned.includes(event.partition)) return;
        return this.note(event.partition, event.state === 'stalled' ? event.reason : undefined);
      case 'turned-away':
        return void this.crowdedAt.set(event.partition, performance.now());
      case 'waiting':
        return this.note(event.on, event.reason);
      case 'interrupted':
        return this.note('kafka', event.reason);
      case 'resumed':
        return this.note('kafka', undefined);
    }
  }

  private note(cause: string | number, problem: string | undefined): void {
    if (problem === undefined) this.problems.delete(cause);
    else this.problems.set(cause, problem);
  }
}
