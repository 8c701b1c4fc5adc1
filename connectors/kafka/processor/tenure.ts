import { type Batch, Reader } from '../client/reader.js';
import { TransactionLost } from '../client/transactions.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError } from '../errors.js';
import { keyText } from '../formats.js';
import { Bell, Slice } from '../pacing.js';
import { Committer } from './committer.js';
import { Learner, type Outcome } from './learner.js';
import type { Plan } from './plan.js';
import { Restore } from './restore.js';

/** How often an idle partition looks for models that are due to be saved. */
const IDLE_MS = 1000;

/** The work on one partition from a fence to a stop or a failure. Its models live no longer than its producer. */
export class Tenure {
  private readonly reader: Reader;
  private readonly learner: Learner;
  private readonly committer: Committer;
  private readonly restore: Restore;
  private readonly bell = new Bell();
  private readonly slice = new Slice();
  private restored = false;
  private stopping = false;
  /** The invalid message that ends the work, once all before it is committed. */
  private refusal?: KafkaError;

  constructor(
    private readonly plan: Plan,
    private readonly partition: number,
  ) {
    this.reader = new Reader(plan.client, { topic: plan.input.name, partition });
    this.learner = new Learner(plan);
    this.committer = new Committer(plan, partition, this.learner, () => this.bell.ring());
    this.restore = new Restore(plan, partition, this.learner, this.reader);
  }

  async run(): Promise<void> {
    try {
      this.committer.offset = await this.restore.run(this.committer.writer);
      if (this.stopping) return;
      this.restored = true;
      this.committer.end = await this.reader.end();
      await this.committer.flush(false);
      await this.work();
      await this.committer.flush(true);
      if (this.refusal) throw this.refusal;
    } catch (error) {
      if (this.stopping && !this.restored) return;
      // Only a restore can tell lost input from a partition that another process has moved on.
      const lost = this.restored && error instanceof KafkaError && error.code === 'lost-input';
      throw lost ? new TransactionLost(error.message) : error;
    } finally {
      this.abandon();
      this.learner.table.close();
    }
  }

  /** Ends `run` after committing what is done and saving the models. */
  drain(): void {
    this.stopping = true;
    this.bell.ring();
    if (!this.restored) this.abandon();
  }

  /** Ends `run` with an error, committing nothing more. */
  abandon(): void {
    this.stopping = true;
    this.bell.ring();
    for (const part of [this.restore, this.reader, this.committer.writer]) part.close();
  }

  private async work(): Promise<void> {
    const { committer } = this;
    let coming = this.prefetch(committer.offset);
    while (!this.stopping) {
      if (coming.ready) {
        const batch = await coming.batch;
        coming = this.prefetch(batch.next);
        committer.end = batch.end;
        await this.workThrough(batch);
      } else await this.bell.wait(Math.min(committer.dueIn(), IDLE_MS));
      await committer.tick();
    }
  }

  private prefetch(offset: number): { batch: Promise<Batch>; ready: boolean } {
    const coming = { batch: this.reader.read(offset), ready: false };
    const arrive = (): void => {
      coming.ready = true;
      this.bell.ring();
    };
    coming.batch.then(arrive, arrive);
    return coming;
  }

  private async workThrough({ messages, next }: Batch): Promise<void> {
    const { committer } = this;
    for (const message of messages) {
      if (this.slice.spent || committer.outbox.full) {
        await committer.tick();
        await this.slice.renew();
      }
      if (this.stopping) return;
      const key = keyText(message.key);
      const outcome = this.take(key, message);
      this.file(outcome instanceof Promise ? await outcome : outcome, message);
      if (this.refusal) return this.drain();
      committer.offset = message.offset + 1;
      committer.outbox.messages++;
    }
    committer.offset = next;
  }

  private take(key: string, message: KafkaMessage): Outcome | Promise<Outcome> {
    const { partition, offset, value } = message;
    const invalid = this.learner.keyFault(message);
    if (invalid) return { invalid };
    if (value !== null) return this.learner.learn(key, value, message);
    this.learner.table.forget(key);
    this.committer.outbox.addEvent({ type: 'tombstone', partition, offset, key });
    return [];
  }

  private file(outcome: Outcome, message: KafkaMessage): void {
    const [{ outbox }, { table }] = [this.committer, this.learner];
    if (Array.isArray(outcome)) for (const record of outcome) outbox.addRecord(record, message);
    else this.refusal = outbox.addInvalid(message, outcome.invalid);
    while (table.size > this.plan.maxKeys) {
      const key = table.stalest();
      table.forget(key);
      outbox.addEvent({ type: 'evicted', partition: this.partition, key });
    }
  }
}
