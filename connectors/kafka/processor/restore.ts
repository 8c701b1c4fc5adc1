// Rebuilds a partition's models: fence, read the state topic up to a barrier of our own, then replay the rows
// that the saved models lack, from the journal or from the input.
import { Reader } from '../client/reader.js';
import type { TransactionalWriter } from '../client/transactions.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import { Slice } from '../pacing.js';
import type { Agreement } from './agreement.js';
import { readMessages } from './journal-format.js';
import type { Learner } from './learner.js';
import type { InputPartition, Plan } from './plan.js';
import { Position } from './position.js';
import { changedPartitions, unusableState } from './refusals.js';
import { BARRIER, type Head, SavedState } from './state-format.js';

const STATE_FETCH_BYTES = 8 << 20;

interface Restored {
  /** Where to go on from. */
  offset: number;
  /** The group's own offset, where another consumer has taken it further. */
  writtenUntil: number;
  /** Whether the state was saved with another setup. */
  relearned: boolean;
  /** The saved head, if no later one could say where its rows are: the input was cut, or the journal starts or ends. */
  obsolete?: Head;
}

export class Restore {
  private readonly states: Reader;
  private readonly position: Position;
  private readonly slice = new Slice();
  /** Rejects at `close`, to end a wait that no link of ours is part of. */
  private stop?: (error: KafkaError) => void;
  private closed = false;

  constructor(
    private readonly plan: Plan,
    private readonly from: InputPartition,
    private readonly learner: Learner,
    private readonly agreement: Agreement,
  ) {
    const { name: topic, id: topicId } = plan.state;
    this.states = new Reader(from.client, { topic, topicId, partition: from.partition }, STATE_FETCH_BYTES);
    this.position = new Position(plan, from);
  }

  async run(writer: TransactionalWriter): Promise<Restored> {
    const { plan, from } = this;
    const { partition } = from;
    const { table } = this.learner;
    const startedAt = performance.now();
    const barrier = [{ topic: plan.state, partition, messages: [BARRIER] }];
    const [[end]] = await writer.commit(barrier);
    try {
      // With the barrier, so that even a first start shows whether the topic can be read.
      const saved = await this.read(end + 1);
      const head = this.usable(() => this.headOf(saved));
      const restored = head
        ? await this.resume(head, saved)
        : { offset: await this.position.first(), writtenUntil: 0, relearned: false };
      const [keys, replayed] = [table.size, table.backlog.rows];
      const open = plan.watches && { openIncidents: table.openIncidents, incidents: table.listIncidents() };
      const milliseconds = performance.now() - startedAt;
      plan.client.report({ type: 'restored', partition, keys, replayed, milliseconds, ...open });
      return restored;
    } catch (error) {
      // If another process has taken over meanwhile, what we read was changing under us, and this throws instead.
      if (error instanceof KafkaError && ['state', 'lost-input'].includes(error.code)) await writer.commit(barrier);
      throw error;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.closed = true;
    this.stop?.(stopped());
    this.states.close();
    this.position.close();
  }

  private async read(end: number): Promise<SavedState> {
    const saved = new SavedState();
    for await (const messages of this.states.between(await this.states.start(), end)) {
      for (const message of messages) saved.apply(message);
    }
    return saved;
  }

  private headOf(saved: SavedState): Head | undefined {
    const { group, input } = this.plan;
    const head = saved.head();
    if (!head) return undefined;
    if (head.group !== group || head.topic !== input.name)
      throw new Error(`it belongs to group "${head.group}" reading "${head.topic}"`);
    if (head.partitions !== input.partitions) throw changedPartitions(input.name, input.partitions, head.partitions);
    return head;
  }

  private async resume(head: Head, saved: SavedState): Promise<Restored> {
    const { learner, position } = this;
    const changed = this.agreement.check(head, saved.keyCount, this.from.partition);
    const cut = await position.cutOf(head);
    const to = cut ?? head.offset;
    const renamed = await this.openModels(saved);
    learner.table.evictions = head.evictions;
    this.usable(() => learner.restoreGroups(head.groups));
    const relearned = changed || learner.relearned;
    this.agreement.noteOpened(this.from.partition, learner.table.size, relearned);

    const journaled = head.journal !== undefined;
    const from = await position.firstKept(journaled ? to : Math.min(head.replayFrom, to));
    await this.replay(journaled ? this.journalOf(saved) : this.from.reader.between(from, to));
    const found = learner.table.backlog.rows;
    const whole = journaled || (from === head.replayFrom && cut === undefined);
    // Other options take other rows for valid, and so does a release that reads more than that of format 1 did.
    const explained = relearned || renamed || (head.keys === undefined && found > head.replayRows);
    if (found !== head.replayRows && whole && !explained) position.noteOtherRows(head, found);
    const offset = Math.max(from, to);
    const writtenUntil = cut === undefined ? await position.writtenByOthers(head, offset) : 0;
    const isObsolete = cut !== undefined || journaled !== this.plan.journals;
    return { offset, writtenUntil, relearned, obsolete: isObsolete ? head : undefined };
  }

  /** Says whether any was saved under another spelling of its key. */
  private async openModels(saved: SavedState): Promise<boolean> {
    let renamed = false;
    for (const keys = saved.takeKeys(); ;) {
      const { done, value } = this.usable(() => keys.next());
      if (done) return renamed;
      const [savedAs, record] = value;
      if (this.slice.spent) await this.pause();
      let key = this.plan.intake.nameOf(savedAs);
      if (key instanceof Promise) key = await this.unlessStopped(key);
      renamed ||= key !== savedAs;
      this.learner.restore(key, savedAs, record);
    }
  }

  private *journalOf(saved: SavedState): Generator<KafkaMessage[]> {
    const from = { topic: this.plan.input.name, partition: this.from.partition };
    for (const { until, chunks } of saved.takeJournal()) {
      this.learner.journal.keep({ until, chunks: chunks.length });
      yield this.usable(() => readMessages(Buffer.concat(chunks), from));
    }
  }

  /** Teaches each model the rows that it had learned since it was saved. Their output is committed already. */
  private async replay(batches: Iterable<KafkaMessage[]> | AsyncIterable<KafkaMessage[]>): Promise<void> {
    const { learner } = this;
    const { intake } = this.plan;
    const isOwed = (key: string, { offset }: KafkaMessage): boolean =>
      offset >= (learner.table.nextOf(key) ?? Infinity);
    for await (const messages of batches) {
      for (const message of messages) {
        const key = intake.plainKey(message);
        if (key !== undefined && !isOwed(key, message)) continue;
        if (this.slice.spent) await this.pause();
        let reading = intake.read(message);
        if (reading instanceof Promise) reading = await this.unlessStopped(reading);
        if (!('key' in reading) || !isOwed(reading.key, message)) continue;
        let outcome = learner.learn(reading, message);
        if (outcome instanceof Promise) outcome = await outcome;
        if (!Array.isArray(outcome)) learner.table.noteRefused(reading.key, message);
      }
    }
  }

  /** Turns what `SavedState` finds wrong into a refusal. */
  private usable<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (error instanceof KafkaError) throw error;
      const where = place({ topic: this.plan.state.name, partition: this.from.partition });
      throw unusableState(where, reasonOf(error), error);
    }
  }

  private pause(): Promise<void> {
    this.from.client.noteBusy();
    return this.unlessStopped(this.slice.renew());
  }

  private unlessStopped<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, (this.stop = reject));
      if (this.closed) reject(stopped());
    });
  }
}

function stopped(): KafkaError {
  return new KafkaError('connection', 'The restore was stopped.');
}
