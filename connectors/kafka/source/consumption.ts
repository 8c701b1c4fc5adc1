import type { Subscriber } from 'rxjs';
import type { Client, Link } from '../client/client.js';
import { groupPositions, type Position } from '../client/group-offsets.js';
import { Member } from '../client/member.js';
import { describeTopic, requirePermissions } from '../client/topics.js';
import type { Topic } from '../client/types.js';
import { patientDecode } from '../decoding.js';
import { reasonOf } from '../errors.js';
import { decodeJson } from '../formats.js';
import { clientFor, DEFAULT_SESSION_TIMEOUT } from '../options.js';
import type { Creditor } from '../origin.js';
import { Bell, Queue } from '../pacing.js';
import { Feed, type FeedContext } from './feed.js';
import { placeGroup } from './first-offsets.js';
import type { KafkaSourceOptions } from './source-options.js';
import { Window } from './window.js';

const DEFAULT_MAX_PENDING = 10_000;
const COMMIT_MS = 500;
/** How long rows under way get to be acknowledged before a rebalance, and after the last one was at a stop. */
const GRACE_MS = 1000;
/** The same at a stop, while a sink is still at work. */
const SINK_GRACE_MS = 30_000;

/** One subscription to a source: its seat in the group, its partitions and its commits. */
export class Consumption implements Creditor {
  private readonly client: Client;
  private readonly link: Link;
  private readonly member: Member;
  private readonly window: Window;
  private readonly context: FeedContext;
  private readonly feeds = new Map<number, Feed>();
  private readonly alarm = new Bell();
  private readonly requests = new Queue();
  /** The input as it was at the start. */
  private input?: Topic;
  private rebalancing = false;
  private stopping = false;
  private holds = 0;

  constructor(
    private readonly options: KafkaSourceOptions<unknown>,
    private readonly subscriber: Subscriber<object>,
  ) {
    const { group, topic, sessionTimeout = DEFAULT_SESSION_TIMEOUT } = options;
    const { decode = decodeJson, skipLostInput = false } = options;
    this.client = clientFor(options);
    this.link = this.client.link();
    this.window = new Window(options.maxPending ?? DEFAULT_MAX_PENDING);
    this.member = new Member(this.client, {
      ...{ group, topic, sessionTimeout },
      beforeRebalance: () => this.beforeRebalance(),
      onAssigned: (partitions) => this.requests.run(() => this.reassign(partitions)),
    });
    this.context = {
      ...{ client: this.client, creditor: this, window: this.window, observer: subscriber },
      ...{ decode: patientDecode(decode, this.client), skipLostInput },
      settleAll: options.inOrder
        ? (serial) => this.feeds.forEach(({ ledger }) => ledger.settleUpTo(serial))
        : undefined,
      paused: () => this.rebalancing,
    };
  }

  /** Never rejects: failures go to the subscriber. */
  async run(): Promise<void> {
    try {
      const { client, link, options } = this;
      this.input = await describeTopic(link, options.topic);
      if (options.deadLetter)
        requirePermissions((this.context.deadLetters = await describeTopic(link, options.deadLetter)), 'Write');
      if (!options.fromBeginning) await placeGroup(client, link, options.group, this.input);
      if (!this.stopping) this.member.run().catch((error: unknown) => this.fail(error));
      for (; !this.stopping; await this.alarm.wait(this.stopping ? 0 : COMMIT_MS)) await this.commit();
    } catch (error) {
      this.fail(error);
    }
    await this.linger();
    await this.lastCommit();
    this.link.close();
    await this.member.leave();
    this.client.close();
  }

  stop(): void {
    this.stopping = true;
    this.client.hurry();
    for (const feed of this.feeds.values()) feed.stop();
    if (this.feeds.size === 0) this.link.close();
    this.alarm.ring();
  }

  hold(): () => Promise<void> {
    this.holds++;
    return async () => {
      await this.lastCommit();
      this.holds--;
      this.window.bell.ring();
    };
  }

  private fail(error: unknown): void {
    if (this.stopping) return;
    this.stop();
    this.subscriber.error(error);
  }

  /** Rows that were emitted before the stop may still be on their way to a sink. */
  private async linger(): Promise<void> {
    let [size, movedAt] = [this.window.size, performance.now()];
    while (this.window.size > 0 && performance.now() - movedAt < (this.holds > 0 ? SINK_GRACE_MS : GRACE_MS)) {
      await this.window.bell.wait(GRACE_MS / 4);
      if (this.window.size < size) [size, movedAt] = [this.window.size, performance.now()];
    }
  }

  private async beforeRebalance(): Promise<void> {
    this.rebalancing = true;
    const deadline = performance.now() + Math.min(GRACE_MS, (this.options.sessionTimeout ?? Infinity) / 4);
    while (this.window.size > 0 && performance.now() < deadline)
      await this.window.bell.wait(deadline - performance.now());
    await this.commit();
  }

  /** A partition that stays carries on where it was, unless another member has taken it further meanwhile. */
  private async reassign(partitions: number[]): Promise<void> {
    const { group, topic, fromBeginning } = this.options;
    const committed = await groupPositions(this.link, group, topic, partitions);
    for (const [partition, feed] of this.feeds) {
      if (partitions.includes(partition) && !feed.isBehind(committed.get(partition))) continue;
      feed.stop();
      this.feeds.delete(partition);
    }
    if (this.stopping) return;
    for (const partition of partitions.filter((partition) => !this.feeds.has(partition))) {
      const feed = new Feed(this.context, { topic, partition, topicId: this.input?.id }, committed.get(partition));
      this.feeds.set(partition, feed);
      // All that a partition added since the start holds is new, also what came before we noticed it.
      const whole = fromBeginning || partition >= (this.input?.partitions ?? 0);
      feed.run(whole, () => this.alarm.ring()).catch((error: unknown) => this.fail(error));
    }
    this.rebalancing = false;
    this.client.report({ type: 'assigned', partitions });
  }

  private commit(): Promise<void> {
    return this.requests.run(async () => {
      const positions = new Map<number, Position>();
      for (const [partition, feed] of this.feeds) {
        const position = feed.uncommitted();
        if (position) positions.set(partition, position);
      }
      if (positions.size === 0 || !(await this.member.commit(this.link, positions))) return;
      for (const [partition, position] of positions) this.feeds.get(partition)?.noteCommitted(position);
    });
  }

  /** By now there may be nobody to take an error, and the only harm is that some rows come again. */
  private lastCommit(): Promise<void> {
    return this.commit().catch((error: unknown) => {
      const message = `The last offsets were not committed, so some rows will come again. ${reasonOf(error)}`;
      this.client.report({ type: 'notice', message });
    });
  }
}
