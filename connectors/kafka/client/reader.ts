import { KafkaError, place } from '../errors.js';
import { QUOTA_WINDOW_MS } from './allowance.js';
import type { Client, Link } from './client.js';
import { offsetOf } from './ends.js';
import { LostInput, refusal, refusalOf, Unavailable } from './failures.js';
import { send, versionFor } from './kafkajs.js';
import { committedPortions, type Portion } from './protocol/committed.js';
import { FETCH, fetch, type FetchedPartition } from './protocol/fetch.js';
import { Damaged } from './protocol/wire.js';
import type { KafkaMessage, KnownPartition } from './types.js';

/** A broker answers as soon as it has a message, so this only sets how often an idle partition is asked again. */
const LONG_POLL_MS = 5000;
/** A batch that is damaged this many times running is damaged on the broker, and not on the way. */
const DAMAGED_READS = 3;
/** Commits trail reads by far fewer elections than this. */
const KEPT_EPOCHS = 100;
/** A broker sends a first batch whole, however little is asked for. */
const LEAST_FETCH_BYTES = 1024;
const SKIP = 'To pass over it, set skipLostInput (--skip-lost-input).';

export interface Batch {
  messages: KafkaMessage[];
  /** Where to read on: past the messages, and past any markers and gaps behind them. */
  next: number;
  /** Where the partition's committed messages ended. */
  end: number;
}

interface ReadPartition extends KnownPartition {
  /** Whether a batch that is damaged or too large is passed over with a notice. Unset, an error doesn't offer that. */
  skipUnreadable?: boolean;
}

/** Reads the committed messages of one partition, over a connection of its own, so that none waits for another. */
export class Reader {
  private readonly link: Link;
  /** The leaders' epochs in what has been read, oldest first, each with the offset from which it holds. */
  private epochs: { epoch: number; start: number }[] = [];
  /** They say nothing of offsets past this one. */
  private readUntil = 0;
  /** The rest of the last fetch, for a read that goes on at `next`. */
  private rest?: { portions: Iterator<Portion, void>; next: number; end: number };
  private damagedReads = 0;
  /** A broker sends none of an answer that would break a quota, so a throttled reader asks for less. */
  private share = 1;
  private throttleTime = 0;

  constructor(
    private readonly client: Client,
    private readonly from: ReadPartition,
    private readonly fetchBytes = 256 << 10,
  ) {
    this.link = client.link();
  }

  /** The offset of the first message that is still kept. */
  start(): Promise<number> {
    return offsetOf(this.link, this.from, 'start');
  }

  /** The offset after the last message that can be read now. */
  async end(): Promise<number> {
    const end = await offsetOf(this.link, this.from, 'end');
    this.client.meter?.noteRead(this.from, end, false);
    return end;
  }

  /** The offset after the last message, counting those of open transactions. */
  highWatermark(): Promise<number> {
    return offsetOf(this.link, this.from, 'highWatermark');
  }

  /** The leader's epoch in which the message before `offset` was written, if known. Keep it with the offset. */
  epochBefore(offset: number): number | undefined {
    const epoch = this.epochs.findLast(({ start }) => start < offset)?.epoch ?? -1;
    return epoch < 0 || offset > this.readUntil ? undefined : epoch;
  }

  /** Takes up an earlier reader's `epochBefore(offset)`, so that a read at `offset` checks it. */
  resume(offset: number, epoch: number | undefined): void {
    this.epochs = epoch === undefined ? [] : [{ epoch, start: offset - 1 }];
    this.readUntil = offset;
  }

  /** As `resume`, and fails now if the log has been cut back since. It may have expired. */
  async verify(offset: number, epoch?: number): Promise<void> {
    this.resume(offset, epoch);
    try {
      while (!(await this.fetch(offset, 1, 0)));
    } catch (error) {
      if (!(error instanceof LostInput && error.resumeAt > offset)) throw error;
    }
  }

  /** Waits for messages at `offset` or later; none after a while. Fails if the partition doesn't hold `offset`. */
  async read(offset: number): Promise<Batch> {
    let rest = this.rest?.next === offset ? this.rest : undefined;
    let portion = rest?.portions.next().value;
    this.rest = undefined;
    while (!rest || !portion) {
      const fetched = await this.fetch(offset, Math.ceil(this.share * this.fetchBytes), LONG_POLL_MS);
      this.share = Math.min(
        1,
        fetched ? 1.5 * this.share : Math.max(this.share / 4, LEAST_FETCH_BYTES / this.fetchBytes),
      );
      if (!fetched) return { messages: [], next: offset, end: await this.end() };
      this.client.meter?.noteRead(this.from, fetched.end, fetched.batches.length > 0 || offset >= fetched.end);
      const portions = committedPortions(fetched, this.from, offset, (epoch, start) => this.noteEpoch(epoch, start));
      rest = { portions, next: offset, end: fetched.end };
      portion = rest.portions.next().value;
    }
    const { messages, next, fault } = portion;
    // What comes before a bad batch is given first. The next read meets it again.
    if (fault && next === offset) return { messages, next: this.passOver(offset, fault, rest.end), end: rest.end };
    this.damagedReads = 0;
    if (next > offset) this.readUntil = next;
    this.rest = { ...rest, next };
    return { messages, next, end: rest.end };
  }

  /** The messages from offset `from` up to, and not including, `to`. */
  async *between(from: number, to: number): AsyncGenerator<KafkaMessage[]> {
    for (let offset = from; offset < to;) {
      const { messages, next } = await this.read(offset);
      yield messages.filter((message) => message.offset < to);
      offset = next;
    }
  }

  close(): void {
    this.rest = undefined;
    this.link.close();
  }

  private noteEpoch(epoch: number, start: number): void {
    const { epochs } = this;
    while ((epochs.at(-1)?.start ?? -1) >= start) epochs.pop();
    if (epoch !== epochs.at(-1)?.epoch) epochs.push({ epoch, start });
    if (epochs.length > KEPT_EPOCHS) epochs.shift();
  }

  /** Where to read next, when the batch at `offset` can't be read. */
  private passOver(offset: number, { error, until }: NonNullable<Portion['fault']>, end: number): number {
    const damaged = error instanceof Damaged;
    if (damaged && ++this.damagedReads < DAMAGED_READS) return offset;
    const { skipUnreadable } = this.from;
    const fault = `The batch at ${place({ ...this.from, offset })} ${damaged ? 'is damaged: ' : ''}${error.message}.`;
    if (!skipUnreadable) throw new KafkaError('message', skipUnreadable === false ? `${fault} ${SKIP}` : fault, error);
    const next = Math.max(offset + 1, Math.min(until, end));
    this.damagedReads = 0;
    this.client.report({ type: 'notice', message: `${fault} Going on without it, from offset ${next}.` });
    return next;
  }

  /** Nothing, if the answer says nothing of the partition's messages, as under a quota. */
  private async fetch(offset: number, maxBytes: number, maxWait: number): Promise<FetchedPartition | undefined> {
    const at = place({ ...this.from, offset });
    let fetched;
    try {
      fetched = await this.request(offset, maxBytes, maxWait);
    } catch (error) {
      if (refusalOf(error) !== 'OFFSET_OUT_OF_RANGE') throw error;
      const [start, end] = [await this.start(), await this.highWatermark()];
      if (offset < start)
        throw new LostInput(
          `The input at ${at} has expired or was deleted: the partition now starts at offset ${start}.`,
          start,
        );
      this.epochs = [];
      const cause = this.from.topicId ? 'the log was cut back' : 'the topic was made anew, or has lost messages';
      throw new LostInput(`The input at ${at} is past the partition's end at offset ${end}: ${cause}.`, start);
    }
    if (fetched?.divergesAt === undefined) return fetched;
    // If the epoch ends later than we have read, only the broker's list of epochs has changed, as compaction may do.
    if (fetched.divergesAt >= offset) return void (this.epochs = []);
    // The epochs stay, so that an offset that is committed from now on is still known to be of the old log.
    const message =
      `Reading had reached ${at}, but the log was cut back to offset ${fetched.divergesAt}: ` +
      'the cluster has lost messages that it had acknowledged.';
    throw new LostInput(message, fetched.divergesAt);
  }

  private async request(offset: number, maxBytes: number, maxWait: number): Promise<FetchedPartition | undefined> {
    const { topic, partition } = this.from;
    // A burst can earn a connection an hour's throttle, though the quota forgets it after one window. Asking again
    // then takes no more than the quota allows, since the broker sends nothing while we are over it.
    if (this.throttleTime > QUOTA_WINDOW_MS) await this.link.rest(QUOTA_WINDOW_MS);
    this.throttleTime = 0;
    return this.link.call(`read ${place(this.from)}`, async (brokers) => {
      const { broker, epoch: leaderEpoch, topicId } = await brokers.leader(this.from);
      const lastEpoch = leaderEpoch < 0 ? -1 : (this.epochBefore(offset) ?? -1);
      if (this.from.topicId && leaderEpoch < lastEpoch)
        throw new Unavailable('the broker knows only an earlier leader.');
      const request = { topic, topicId, partition, offset, leaderEpoch, lastEpoch, maxBytes, maxWait };
      const answer = await send(broker, fetch(versionFor(broker, FETCH), request));
      this.throttleTime = answer.throttleTime;
      if (this.throttleTime > 0) this.client.meter?.noteThrottled(Math.min(this.throttleTime, QUOTA_WINDOW_MS));
      if (answer.errorCode) throw refusal(answer.errorCode);
      return answer.partition;
    });
  }
}
