// Rebuilds a partition's models: fence, read the state topic up to a barrier of our own, then replay the input.
import type { Link } from '../client/client.js';
import { groupOffsets } from '../client/member.js';
import { Reader } from '../client/reader.js';
import type { TransactionalWriter } from '../client/transactions.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import { keyText } from '../formats.js';
import { Slice } from '../pacing.js';
import type { Learner } from './learner.js';
import { changedPartitions, type Plan, RESET } from './plan.js';
import { BARRIER, type Head, SavedState } from './state-format.js';

const STATE_FETCH_BYTES = 8 << 20;
const SKIP = 'To keep the models and go on without it, set skipLostInput (--skip-lost-input).';

export class Restore {
  private readonly states: Reader;
  private readonly offsets: Link;
  private readonly slice = new Slice();
  private closed = false;

  constructor(
    private readonly plan: Plan,
    private readonly partition: number,
    private readonly learner: Learner,
    private readonly input: Reader,
  ) {
    this.states = new Reader(plan.client, { topic: plan.state.name, partition }, STATE_FETCH_BYTES);
    this.offsets = plan.client.link();
  }

  /** Resolves with the offset to go on from. */
  async run(writer: TransactionalWriter): Promise<number> {
    const { plan, partition, learner } = this;
    const startedAt = performance.now();
    const barrier = [{ topic: plan.state, partition, messages: [BARRIER] }];
    const [[end]] = await writer.commit(barrier);
    try {
      const head = await this.load(end);
      const offset = head ? await this.replay(head) : await this.firstOffset();
      const [keys, replayed] = [learner.table.size, learner.table.backlog(offset).replayRows];
      plan.client.report({ type: 'restored', partition, keys, replayed, milliseconds: performance.now() - startedAt });
      return offset;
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
    this.states.close();
    this.offsets.close();
  }

  private async load(end: number): Promise<Head | undefined> {
    const { group, input, state } = this.plan;
    const saved = new SavedState();
    for await (const messages of this.states.between(await this.states.start(), end)) {
      for (const message of messages) saved.apply(message);
    }
    try {
      const head = saved.head();
      if (!head) return undefined;
      if (head.group !== group || head.topic !== input.name)
        throw new Error(`it belongs to group "${head.group}" reading "${head.topic}"`);
      if (head.partitions !== input.partitions) throw changedPartitions(input.name, input.partitions, head.partitions);
      for (const [key, model] of saved.takeKeys()) {
        if (this.slice.spent) await this.pause();
        this.learner.restore(key, model);
      }
      return head;
    } catch (error) {
      if (error instanceof KafkaError) throw error;
      const where = place({ topic: state.name, partition: this.partition });
      throw new KafkaError('state', `The state in ${where} can't be used: ${reasonOf(error)}. ${RESET}`, error);
    }
  }

  /** With no state: the group's own offset if it has one, or else an end of the partition. */
  private async firstOffset(): Promise<number> {
    const { client, group, input, fromBeginning } = this.plan;
    const offset = (await groupOffsets(this.offsets, group, input.name, [this.partition])).get(this.partition);
    if (offset === undefined) return fromBeginning ? this.input.start() : this.input.end();
    const where = place({ topic: input.name, partition: this.partition, offset });
    client.report({ type: 'notice', message: `There is no saved state: fresh models start at ${where}.` });
    return Math.max(offset, await this.checkKept(offset, offset));
  }

  /** Teaches each model the rows that it had learned since it was saved. Their output is committed already. */
  private async replay({ offset, replayFrom, replayRows }: Head): Promise<number> {
    const { table } = this.learner;
    const from = await this.checkKept(replayFrom, offset);
    for await (const messages of this.input.between(from, offset)) {
      for (const message of messages) {
        const key = keyText(message.key);
        if (message.value === null || message.offset < (table.get(key)?.next ?? Infinity)) continue;
        if (this.learner.keyFault(message)) continue;
        if (this.slice.spent) await this.pause();
        const outcome = this.learner.learn(key, message.value, message);
        if (outcome instanceof Promise) await outcome;
      }
    }
    const found = table.backlog(offset).replayRows;
    if (found !== replayRows && from === replayFrom) {
      this.lose(
        `The models had learned ${replayRows} rows from ${this.at(from)} up to offset ${offset}, but ${found} are ` +
          'there now: the input was compacted or replaced, or is decoded differently.',
      );
    }
    return Math.max(from, offset);
  }

  /** Where reading can start, if we need the input from offset `from` and had got as far as `to`. */
  private async checkKept(from: number, to: number): Promise<number> {
    const [start, end] = [await this.input.start(), await this.input.end()];
    if (to > end) {
      const message = `Work had reached ${this.at(to)}, but the partition ends at offset ${end}: the topic was made anew, or has lost messages.`;
      throw new KafkaError('lost-input', `${message} ${RESET}`);
    }
    if (from < start)
      this.lose(
        `The input at ${this.at(from)} has expired or was deleted: the partition now starts at offset ${start}.`,
      );
    return Math.max(from, start);
  }

  private async pause(): Promise<void> {
    await this.slice.renew();
    if (this.closed) throw new KafkaError('connection', 'The restore was stopped.');
  }

  private lose(message: string): void {
    if (!this.plan.skipLostInput) throw new KafkaError('lost-input', `${message} ${SKIP} ${RESET}`);
    this.plan.client.report({ type: 'notice', message: `${message} Going on without it.` });
  }

  private at(offset: number): string {
    return place({ topic: this.plan.input.name, partition: this.partition, offset });
  }
}
