import { TransactionalWriter } from '../client/transactions.js';
import type { Learner } from './learner.js';
import { Outbox } from './outbox.js';
import type { Plan } from './plan.js';
import { headRecord } from './state-format.js';

/** Rows that made no record aren't committed at once, so that a pipeline that answers late is caught before that. */
const QUIET_MS = 2000;

/** Commits a partition's output, state and offset together, while the next rows are being learned. */
export class Committer {
  readonly writer: TransactionalWriter;
  outbox: Outbox;
  /** All messages before this offset are in the models and the outbox. */
  offset = -1;
  /** Where the input ended when it was last read. */
  end = 0;
  private taken = -1;
  private takenAt = -Infinity;
  private quietSince?: number;
  /** The commit under way. A failed one stays, for the next `flush` or `tick` to throw. */
  private flight?: Promise<void>;
  private failed = false;

  constructor(
    private readonly plan: Plan,
    private readonly partition: number,
    private readonly learner: Learner,
    private readonly onLanded: () => void,
  ) {
    this.writer = new TransactionalWriter(plan.client, `${plan.group}-${plan.input.name}-${partition}`);
    this.outbox = new Outbox(plan, partition);
  }

  /** Milliseconds until a commit is due, with no new input; infinite if none is, or while one is under way. */
  dueIn(): number {
    const now = performance.now();
    const { outbox } = this;
    if (this.flight) return this.failed ? 0 : Infinity;
    if (outbox.empty && outbox.messages > 0) return (this.quietSince ??= now) + QUIET_MS - now;
    if (this.offset === this.taken && this.learner.table.dueKey(this.offset, false) === undefined) return Infinity;
    return this.takenAt + this.plan.commitInterval - now;
  }

  /** Call between rows. Starts a commit if one is due, and waits only if the outbox is full. */
  async tick(): Promise<void> {
    if (this.outbox.full || this.failed) await this.flight;
    if (this.learner.failure) throw this.learner.failure;
    if (this.outbox.full || this.dueIn() <= 0) this.start(false);
  }

  /** Commits all that is done. When `stopping`, also saves every model, so that the next start has nothing to replay. */
  async flush(stopping: boolean): Promise<void> {
    await this.flight;
    do {
      if (this.learner.failure) throw this.learner.failure;
      this.start(stopping);
      await this.flight;
    } while (stopping && this.learner.table.dueKey(this.offset, true) !== undefined);
  }

  private start(stopping: boolean): void {
    const landed = (failed: boolean): void => {
      this.failed = failed;
      if (!failed) this.flight = undefined;
      this.onLanded();
    };
    this.flight = this.commit(stopping);
    this.flight.then(
      () => landed(false),
      () => landed(true),
    );
  }

  private async commit(stopping: boolean): Promise<void> {
    const { plan, partition, outbox, offset } = this;
    const { group, input, client } = plan;
    const { table } = this.learner;
    this.outbox = new Outbox(plan, partition);
    [this.taken, this.takenAt, this.quietSince] = [offset, performance.now(), undefined];

    const messages = table.takeRecords(offset, stopping);
    messages.push(
      headRecord({ group, topic: input.name, partitions: input.partitions, offset, ...table.backlog(offset) }),
    );
    const writes = [...outbox.writes(), { topic: plan.state, partition, messages }];
    const [offsets] = await this.writer.commit(writes, { group, topic: input.name, partition, offset });

    outbox.announce(offsets);
    client.report({
      type: 'committed',
      partition,
      offset,
      messages: outbox.messages,
      lag: Math.max(0, this.end - offset),
    });
  }
}
