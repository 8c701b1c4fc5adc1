import { TransactionalWriter } from '../client/transactions.js';
import type { Outgoing } from '../client/types.js';
import type { Bell } from '../pacing.js';
import type { Learner } from './learner.js';
import { Outbox } from './outbox.js';
import type { InputPartition, Plan } from './plan.js';
import { type Head, headRecord } from './state-format.js';

/** Rows that made no record aren't committed at once, so that a pipeline that answers late is caught before that. */
const QUIET_MS = 2000;
/** The most output, and the most models, in one transaction. Larger ones gain no speed, and cost memory and delay. */
const MOST_BYTES = 4 << 20;
/** How long a stop goes on saving models. Kubernetes waits for 30 seconds. */
const STOP_SAVES_MS = 12_000;

/** Commits a partition's output, state and offset together, while the next rows are being learned. */
export class Committer {
  readonly writer: TransactionalWriter;
  outbox: Outbox;
  /** All messages before this offset are in the models and the outbox. */
  offset = -1;
  /** Another consumer of the group has dealt with the messages before this offset, so they get no records. */
  writtenUntil = 0;
  /** Where the input ended when it was last read. */
  end = 0;
  /** The bytes that the broker's rate allows the next transaction for its output, and as many for its state. */
  private share = 0;
  private taken = -1;
  private takenAt = -Infinity;
  private quietSince?: number;
  /** The commit under way. A failed one stays, for the next `flush` or `tick` to throw. */
  private flight?: Promise<void>;
  private failed = false;

  /** `landed` is rung at the end of each commit. */
  constructor(
    private readonly plan: Plan,
    private readonly from: InputPartition,
    private readonly learner: Learner,
    private readonly landed: Bell,
  ) {
    const { group, input, state } = plan;
    this.writer = new TransactionalWriter(from.client, `${group}-${input.name}-${from.partition}`, [input, state]);
    this.outbox = new Outbox(plan, from.partition, learner);
    this.share = this.writer.allowance / 2;
  }

  /** Whether more rows would make the next transaction larger than the broker's rate allows. */
  get full(): boolean {
    const { table, journal } = this.learner;
    return Math.max(this.outbox.bytes, journal.pendingBytes) >= this.room || table.owedBytes >= this.share;
  }

  startAt(offset: number, writtenUntil: number, end: number): void {
    [this.offset, this.writtenUntil, this.end] = [offset, writtenUntil, end];
    this.from.client.noteCommitted(offset);
  }

  /** Milliseconds until a commit is due, with no new input; infinite if none is, or while one is under way. */
  dueIn(): number {
    const now = performance.now();
    const { outbox } = this;
    if (this.flight) return this.failed ? 0 : Infinity;
    if (outbox.bytes === 0 && outbox.messages > 0) return (this.quietSince ??= now) + QUIET_MS - now;
    if (this.offset === this.taken && this.learner.table.dueKey(false) === undefined) return Infinity;
    return this.takenAt + this.plan.commitInterval - now;
  }

  /** Call between rows. Starts a commit if one is due, and waits only if the next is full. */
  async tick(): Promise<void> {
    if (this.full || this.failed) await this.flight;
    if (this.learner.failure) throw this.learner.failure;
    if (!this.flight && (this.full || this.dueIn() <= 0)) this.start(false);
  }

  /** Commits all that is done. When `stopping`, also saves what models it can, so that the next start has little to replay. */
  async flush(stopping: boolean): Promise<void> {
    const { table } = this.learner;
    const deadline = performance.now() + STOP_SAVES_MS;
    const hasMore = (): boolean => stopping && table.dueKey(true) !== undefined;
    await this.flight;
    do {
      if (this.learner.failure) throw this.learner.failure;
      this.start(stopping);
      await this.flight;
    } while (table.hasRebuilt || (hasMore() && performance.now() < deadline));
    if (!hasMore()) return;
    const message = `Partition ${this.from.partition} stops with models unsaved. The next start replays ${table.backlog.rows} rows for them.`;
    this.from.client.report({ type: 'notice', message });
  }

  /** Saves every model that a restore has changed, under the `head` that it went by. That head's rows are then not needed. */
  async settle(head: Head): Promise<void> {
    const { plan, writer } = this;
    const { client, partition } = this.from;
    while (this.learner.table.dueKey(true) !== undefined) {
      const messages = this.stateRecords(true);
      messages.push(headRecord({ ...head, ...plan.setup, ...this.contents(head.offset, head.journal !== undefined) }));
      await writer.commit([{ topic: plan.state, partition, messages }]);
      this.share = writer.allowance / 2;
      client.noteBusy();
    }
  }

  private start(stopping: boolean): void {
    const land = (failed: boolean): void => {
      this.failed = failed;
      if (!failed) this.flight = undefined;
      this.landed.ring();
    };
    this.flight = this.commit(stopping);
    this.flight.then(
      () => land(false),
      () => land(true),
    );
  }

  private async commit(stopping: boolean): Promise<void> {
    const { plan, outbox, offset } = this;
    const { client, partition } = this.from;
    const { table } = this.learner;
    this.outbox = new Outbox(plan, partition, this.learner);
    [this.taken, this.takenAt, this.quietSince] = [offset, performance.now(), undefined];

    const messages = this.stateRecords(stopping && plan.snapshotInterval > 0);
    messages.push(headRecord(this.head(stopping)));
    const open = plan.watches && { openIncidents: table.openIncidents };
    const writes = [...outbox.writes(), { topic: plan.state, partition, messages }];
    const consumed = { group: plan.group, topic: plan.input.name, partition };
    const [offsets] = await this.writer.commit(writes, { ...consumed, offset: Math.max(offset, this.writtenUntil) });

    this.share = this.writer.allowance / 2;
    client.noteCommitted(offset);
    outbox.announce(offsets);
    const lag = Math.max(0, this.end - offset);
    client.report({ type: 'committed', partition, offset, messages: outbox.messages, lag, ...open });
  }

  private stateRecords(all: boolean): Outgoing[] {
    const { table, journal } = this.learner;
    return table.takeRecords(all, this.room).concat(journal.takeRecords(table.backlog.from ?? Infinity));
  }

  /** What a head says of the other records, if the input is done up to `offset`. */
  private contents(offset: number, journals: boolean): Pick<Head, 'replayFrom' | 'replayRows'> & Partial<Head> {
    const { table, journal } = this.learner;
    const { backlog, size: keys, evictions } = table;
    const replay = { replayFrom: backlog.from ?? offset, replayRows: backlog.rows };
    return { ...replay, keys, journal: journals ? journal.records : undefined, evictions };
  }

  private head(stopping: boolean): Head {
    const { offset } = this;
    const { group, input, setup, journals } = this.plan;
    const { table } = this.learner;
    return {
      ...{ group, topic: input.name, topicId: input.id || undefined, partitions: input.partitions },
      ...{ offset, epoch: this.from.reader.epochBefore(offset), ...this.contents(offset, journals) },
      groups: this.learner.groups?.save(),
      // A process that leaves no model behind binds nobody to its options, which may have been the mistake.
      ...(stopping && table.size === 0 ? {} : setup),
    };
  }

  private get room(): number {
    return Math.min(MOST_BYTES, this.share);
  }
}
