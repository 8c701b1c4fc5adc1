// Rebuilds a partition's models: fence, read the state topic up to a barrier of our own, then replay the input.
import { Reader } from '../client/reader.js';
import type { TransactionalWriter } from '../client/transactions.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import { keyText } from '../formats.js';
import { Slice } from '../pacing.js';
import type { Agreement } from './agreement.js';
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
      const saved = await this.read(end);
      const head = this.usable(() => this.headOf(saved));
      const restored = head
        ? await this.resume(head, saved)
        : { offset: await this.position.first(), writtenUntil: 0, relearned: false };
      const [keys, replayed] = [table.size, table.backlog(restored.offset).replayRows];
      const open = plan.incidents && { openIncidents: table.openIncidents };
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
    for (const keys = saved.takeKeys(); ;) {
      const { done, value } = this.usable(() => keys.next());
      if (done) break;
      const [key, { bytes, ...record }] = value;
      if (this.slice.spent) await this.pause();
      if (record.next > to) learner.table.noteMoved(key, Object.assign(record, { next: to }));
      learner.restore(key, { bytes, ...record });
    }
    const relearned = changed || learner.relearned;
    this.agreement.noteOpened(this.from.partition, learner.table.size, relearned);

    const from = await position.firstKept(Math.min(head.replayFrom, to));
    await this.replay(from, to);
    const found = learner.table.backlog(to).replayRows;
    // Other options take other rows for valid, and so does a release that reads more than that of format 1 did.
    const explained = relearned || cut !== undefined || (head.keys === undefined && found > head.replayRows);
    if (found !== head.replayRows && from === head.replayFrom && !explained) position.noteOtherRows(head, found);
    const offset = Math.max(from, to);
    return { offset, writtenUntil: cut === undefined ? await position.writtenByOthers(head, offset) : 0, relearned };
  }

  /** Teaches each model the rows that it had learned since it was saved. Their output is committed already. */
  private async replay(from: number, to: number): Promise<void> {
    const { learner } = this;
    const { intake, options } = this.plan;
    const isOwed = (key: string, { offset }: KafkaMessage): boolean =>
      offset >= (learner.table.get(key)?.next ?? Infinity);
    for await (const messages of this.from.reader.between(from, to)) {
      for (const message of messages) {
        if (options.key === undefined && !isOwed(keyText(message.key), message)) continue;
        if (this.slice.spent) await this.pause();
        let reading = intake.read(message);
        if (reading instanceof Promise) reading = await this.unlessStopped(reading);
        if (!('key' in reading) || !isOwed(reading.key, message)) continue;
        let outcome = learner.learn(reading, message);
        if (outcome instanceof Promise) outcome = await outcome;
        if (!Array.isArray(outcome)) learner.table.noteRefused(reading.key, message.offset);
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
