import { type KafkaError, place } from '../errors.js';
import type { KafkaEvent } from '../events.js';
import { Client, type Meter } from './client.js';
import { offsetOf } from './ends.js';
import { BRIEF_MS, type Link } from './link.js';
import type { Partition } from './types.js';

type Progress = Extract<KafkaEvent, { type: 'progress' }>;

const TICK_MS = 1000;
/** Longer than a reader's long poll: with no word of the partition's end for this long, we ask for it. */
const UNHEARD_MS = 6000;
/** A partition that is behind, and reads and commits nothing for this long, is stuck whatever the cause. */
const STUCK_MS = 60_000;
/** One lost transaction is routine in a rebalance or an election. */
const LOSSES_IN_A_LOOP = 2;
/** With no input to show progress by, a loop of losses is over after this long without one. */
const LOOP_OVER_MS = 30_000;
/** A client at its quota is throttled off and on, which counts as one spell. */
const THROTTLE_LINGERS_MS = 5000;

/**
 * The client for the work on one input partition, whose trouble is its own: its links wait for as long as the
 * connector runs, and it reports the partition's `progress` where a plain client would report an interruption.
 */
export class PartitionClient extends Client implements Meter {
  override readonly meter: Meter = this;
  private committed?: number;
  private end?: number;
  private heardAt = performance.now();
  private movedAt = performance.now();
  private throttledUntil = -Infinity;
  private losses?: { count: number; reason: string; firstAt: number; lastAt: number };
  private probe?: Link;
  private probing = false;
  private reported = '';
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();

  constructor(
    parent: Client,
    private readonly input: Partition,
  ) {
    super(parent.kafka, parent.retryTimeout, parent.report, parent);
  }

  /** If the whole cluster is away, the heartbeats find that out, and stop the connector. */
  override get patience(): number {
    return this.hurried ? super.patience : Infinity;
  }

  /** All before `offset` is done. */
  noteCommitted(offset: number): void {
    if (this.committed !== undefined && offset > this.committed) this.losses = undefined;
    if (offset !== this.committed) this.movedAt = performance.now();
    this.committed = offset;
  }

  noteRead({ topic }: Partition, end: number, moved: boolean): void {
    if (moved) this.movedAt = performance.now();
    if (topic === this.input.topic) [this.end, this.heardAt] = [end, performance.now()];
  }

  /** Work goes on that neither reads nor commits, as in a long restore. */
  noteBusy(): void {
    this.movedAt = performance.now();
  }

  noteThrottled(milliseconds: number): void {
    this.throttledUntil = Math.max(this.throttledUntil, performance.now() + milliseconds + THROTTLE_LINGERS_MS);
  }

  noteLost(reason: string): number {
    const now = performance.now();
    const { count = 0, firstAt = now } = this.losses ?? {};
    this.losses = { count: count + 1, reason, firstAt, lastAt: now };
    return now - firstAt;
  }

  override noteFailing(link: Link, reason: string): void {
    this.failing.set(link, reason);
  }

  override noteSilent(link: Link, milliseconds: number, error: KafkaError): void {
    if (milliseconds >= BRIEF_MS) this.noteFailing(link, error.message);
  }

  override close(why?: KafkaError): void {
    clearInterval(this.timer);
    super.close(why);
  }

  private tick(): void {
    const now = performance.now();
    const { end, committed } = this;
    const lag = end === undefined || committed === undefined ? undefined : Math.max(0, end - committed);
    if (lag === 0) this.movedAt = now;
    if (lag === 0 && this.losses && now - this.losses.lastAt > LOOP_OVER_MS) this.losses = undefined;
    const progress: Progress = { type: 'progress', partition: this.input.partition, lag, ...this.condition(now) };
    if (this.reported !== (this.reported = JSON.stringify(progress))) this.report(progress);
    if (now - this.heardAt > UNHEARD_MS) return void this.findEnd();
    this.probe?.close();
    this.probe = undefined;
  }

  private condition(now: number): Pick<Progress, 'state' | 'reason'> {
    const { losses } = this;
    const throttled = now < this.throttledUntil;
    const where = place(this.input);
    for (const reason of this.failing.values()) return { state: 'stalled', reason };
    if (losses && losses.count >= LOSSES_IN_A_LOOP)
      return { state: 'stalled', reason: `The transactions of ${where} keep failing. ${losses.reason}` };
    if (now - this.movedAt > STUCK_MS) {
      const cause = throttled ? ': a quota is holding it up' : '';
      return { state: 'stalled', reason: `Nothing of ${where} has been read or committed for a minute${cause}.` };
    }
    return throttled ? { state: 'throttled', reason: `A quota is slowing ${where}.` } : { state: 'flowing' };
  }

  /** While the reader is held up, the lag still grows. This has a link only for as long as that lasts. */
  private async findEnd(): Promise<void> {
    if (this.probing) return;
    const link = (this.probe ??= this.link());
    const { topic, partition } = this.input;
    this.probing = true;
    // The reader meets the same failures, and it is the one to throw them.
    const end = await link.promptly(offsetOf(link, { topic, partition }, 'end')).catch(() => undefined);
    if (link === this.probe) this.end = end;
    this.probing = false;
  }
}
