import type { PartitionClient } from '../client/partition-client.js';
import { TopicReplaced } from '../client/failures.js';
import { type Batch, Reader } from '../client/reader.js';
import { TransactionLost } from '../client/transactions.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError } from '../errors.js';
import { Bell, Slice } from '../pacing.js';
import type { Agreement } from './agreement.js';
import { Committer } from './committer.js';
import type { FitCheck } from './fit-check.js';
import type { Reading } from './intake.js';
import { Learner } from './learner.js';
import type { Outcome } from './pipelines.js';
import type { Plan } from './plan.js';
import { replacedState, RESET, SKIP } from './refusals.js';
import { Restore } from './restore.js';
import type { SpreadWatch } from './spread-watch.js';

/** How often an idle partition looks for models that are due to be saved. */
const IDLE_MS = 1000;

/** What the partitions of one process share. */
export interface Shared {
  plan: Plan;
  agreement: Agreement;
  fit: FitCheck;
  spread?: SpreadWatch;
}

/** A promise that can be asked whether it has settled. */
interface Coming<T> {
  result: Promise<T>;
  ready: boolean;
}

/** The work on one partition from a fence to a stop or a failure. Its models live no longer than its producer. */
export class PartitionRun {
  private readonly plan: Plan;
  private readonly reader: Reader;
  private readonly learner: Learner;
  private readonly committer: Committer;
  private readonly restore: Restore;
  private readonly bell = new Bell();
  private readonly slice = new Slice();
  /** Reads ahead, while this waits for the fit check. */
  private scout?: Reader;
  private restored = false;
  private stopping = false;
  /** What ends the work, once all before it is committed. */
  private refusal?: unknown;

  constructor(
    private readonly shared: Shared,
    private readonly client: PartitionClient,
    private readonly partition: number,
  ) {
    const plan = (this.plan = shared.plan);
    this.reader = this.newReader();
    this.learner = new Learner(plan);
    this.committer = new Committer(plan, { client, partition, reader: this.reader }, this.learner, this.bell);
    this.restore = new Restore(plan, { client, partition, reader: this.reader }, this.learner, shared.agreement);
  }

  async run(): Promise<void> {
    const { committer, shared } = this;
    try {
      const { offset, writtenUntil, relearned, obsolete } = await this.restore.run(committer.writer);
      if (this.learner.table.size === 0) await shared.agreement.awaitOlderModels();
      // Rebuilt models replace the old ones for good.
      if (relearned && !this.stopping) await this.findFit(offset, false);
      if (obsolete && !this.stopping) {
        await committer.settle(obsolete);
        if (offset < obsolete.offset) this.learner.table.rewind(offset);
      }
      if (this.stopping) return;
      this.restored = true;
      committer.startAt(offset, writtenUntil, await this.reader.end());
      await committer.flush(false);
      if (await this.passes(shared.agreement.checkRivals())) await this.work();
      await committer.flush(true);
      if (this.refusal) throw this.refusal;
    } catch (error) {
      if (this.stopping && !this.restored) return;
      throw this.explained(error);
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
    for (const part of [this.restore, this.reader, this.scout, this.committer.writer]) part?.close();
  }

  private async work(): Promise<void> {
    const { committer, reader } = this;
    for (let coming = this.expect(reader.read(committer.offset)); await this.arrives(coming);) {
      const batch = await coming.result;
      coming = this.expect(reader.read(batch.next));
      committer.end = batch.end;
      await this.workThrough(batch);
      await committer.tick();
    }
  }

  private async workThrough({ messages, next }: Batch): Promise<void> {
    const { committer, learner } = this;
    const { agreement, fit, spread } = this.shared;
    const { intake, deadLetters, options } = this.plan;
    // With its needs unmet, the command's pipeline takes rows and makes nothing of them.
    const untried = options.command && !agreement.established;
    for (const message of messages) {
      if (this.slice.spent || committer.full) {
        await committer.tick();
        await this.slice.renew();
      }
      const { partition, offset } = message;
      if (untried && fit.holds(partition, offset)) await this.passes(this.findFit(offset, true));
      if (this.stopping) return;
      let reading = intake.read(message);
      if (reading instanceof Promise) {
        if (!(await this.passes(reading))) return;
        reading = await reading;
      }
      let outcome = 'key' in reading ? learner.learn(reading, message) : 'ends' in reading ? [] : reading;
      if (outcome instanceof Promise) outcome = await outcome;
      if ('key' in reading && Array.isArray(outcome)) {
        fit.noteFit();
        spread?.see(reading.key, message);
      } else if (!Array.isArray(outcome) && deadLetters && fit.holds(partition, offset)) {
        if (!(await this.passes(this.findFit(offset, true)))) return;
      }
      this.file(reading, outcome, message);
      for (const [key, closing] of learner.takeClosings()) committer.outbox.addRecord(closing, key, message, false);
      if (this.refusal) return this.drain();
      committer.offset = offset + 1;
      committer.outbox.messages++;
    }
    committer.offset = next;
  }

  private file(reading: Reading, outcome: Outcome, message: KafkaMessage): void {
    const [{ outbox, writtenUntil }, { table, journal }] = [this.committer, this.learner];
    const { partition, offset } = message;
    const written = offset < writtenUntil;
    if ('ends' in reading) {
      if (reading.ends === undefined) return;
      table.forget(reading.ends);
      return outbox.addEvent({ type: 'tombstone', partition, offset, key: reading.ends });
    }
    const hasModel = 'key' in reading && table.pipelineOf(reading.key) !== undefined;
    if (!Array.isArray(outcome)) {
      if (!written) this.refusal = outbox.addInvalid(message, outcome.invalid);
      if ('key' in reading && !this.refusal) table.noteRefused(reading.key, message);
    } else if ('key' in reading) {
      const key = this.plan.options.key === undefined ? message.key : reading.key;
      for (const record of outcome) outbox.addRecord(record, key, message, written);
      if (!hasModel) outbox.addEvent({ type: 'turned-away', partition, key: reading.key });
    }
    if (this.refusal) return;
    if (this.plan.journals && hasModel) journal.add(message);
    for (let key; (key = table.evict(offset)) !== undefined;) outbox.addEvent({ type: 'evicted', partition, key });
  }

  private async findFit(offset: number, straysPass: boolean): Promise<void> {
    const scout = (this.scout = this.newReader());
    await this.shared.fit.wait(scout, this.partition, offset, straysPass).finally(() => scout.close());
  }

  private expect<T>(result: Promise<T>): Coming<T> {
    const coming = { result, ready: false };
    const arrive = (): void => {
      coming.ready = true;
      this.bell.ring();
    };
    result.then(arrive, arrive);
    return coming;
  }

  /** Waits between two rows, committing meanwhile what is due. False if a stop comes first. */
  private async arrives(coming: Coming<unknown>): Promise<boolean> {
    while (!coming.ready && !this.stopping) {
      await this.bell.wait(Math.min(this.committer.dueIn(), IDLE_MS));
      await this.committer.tick();
    }
    return !this.stopping;
  }

  /** As `arrives`. A failure becomes the refusal that ends the work. */
  private async passes(promise: Promise<unknown>): Promise<boolean> {
    if (!(await this.arrives(this.expect(promise)))) return false;
    try {
      await promise;
      return true;
    } catch (error) {
      this.refusal = error;
      this.drain();
      return false;
    }
  }

  private newReader(): Reader {
    const { input, options } = this.plan;
    const from = { topic: input.name, topicId: input.id, partition: this.partition };
    return new Reader(this.client, { ...from, skipUnreadable: options.skipLostInput ?? false });
  }

  private explained(error: unknown): unknown {
    if (error instanceof TopicReplaced) {
      if (error.topic === this.plan.state.name) return replacedState(error.topic);
      return new KafkaError('lost-input', `${error.message} Nothing of the new one was read. ${SKIP} ${RESET}`, error);
    }
    // Only a restore can tell lost input from a partition that another process has moved on.
    const lost = this.restored && error instanceof KafkaError && error.code === 'lost-input';
    return lost ? new TransactionLost(error.message) : error;
  }
}
