import { Bell } from '../pacing.js';
import { assign, assigned, subscription } from './assignment.js';
import type { Client, Link } from './client.js';
import { refusalOf } from './failures.js';
import { commitRequest, type Position } from './group-offsets.js';
import type { Broker } from './kafkajs.js';
import { partitionCount } from './topics.js';

const REBALANCE_TIMEOUT_MS = 60_000;
/** A heartbeat is also how a member hears of a rebalance, so it goes out often whatever the session timeout. */
const LONGEST_BEAT_MS = 1000;
const RECOUNT_MS = 5000;
const LEAVE_MS = 5000;
const OUT_OF_STEP = ['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID'];

interface Membership {
  group: string;
  topic: string;
  sessionTimeout: number;
  /** The group is about to share out the partitions again. */
  beforeRebalance?(): Promise<void>;
  /** `unbroken` says that no other member can have had this one's partitions since the last call. */
  onAssigned(partitions: number[], about: { count: number; unbroken: boolean }): Promise<void> | void;
}

/** A seat in a consumer group, kept by heartbeats that have a timer and a connection of their own, and wait for nothing else. */
export class Member {
  private readonly link: Link;
  private readonly counting: Link;
  private readonly alarm = new Bell();
  private readonly left = new Bell();
  private readonly beaten = new Bell();
  private memberId = '';
  private generationId = -1;
  private owned: number[] = [];
  /** The topic's partitions at the last join, and as last counted. */
  private count = 0;
  private latestCount = 0;
  private leaving = false;
  private running?: Promise<void>;
  /** When the last heartbeat that found this member in step was sent. */
  private confirmedAt = -Infinity;

  constructor(
    private readonly client: Client,
    private readonly terms: Membership,
  ) {
    this.link = client.link();
    this.counting = client.link();
  }

  /** Stays in the group until `leave`. Rejects if it can't. */
  run(): Promise<void> {
    this.running = this.stay();
    return Promise.race([this.running, this.recount()]).catch((error: unknown) => {
      if (!this.leaving) throw error;
    });
  }

  /** Resolves once the group has confirmed the assignment anew, or once this member is leaving. */
  async confirm(): Promise<void> {
    const now = performance.now();
    this.alarm.ring();
    while (this.confirmedAt < now && !this.leaving) await this.beaten.wait();
  }

  /** Stores the group's offsets. False if the group has moved on without this member. */
  commit(link: Link, positions: Map<number, Position>): Promise<boolean> {
    const request = { ...this.seat(), ...commitRequest(this.terms.topic, positions) };
    return this.inStep(this.ask(link, 'commit offsets in', (broker) => broker.offsetCommit(request)));
  }

  /** Tells the group, so that the others needn't wait out the session. Gives up quietly if Kafka is away. */
  async leave(): Promise<void> {
    this.leaving = true;
    for (const bell of [this.alarm, this.beaten, this.left]) bell.ring();
    this.counting.close();
    const farewell = this.client.link();
    const deadline = setTimeout(() => [this.link, farewell].forEach((link) => link.close()), LEAVE_MS);
    // A first join has to finish for us to learn our id.
    if (this.memberId) this.link.close();
    await this.running?.catch(() => {});
    if (this.memberId) await this.ask(farewell, 'leave', (broker) => broker.leaveGroup(this.seat())).catch(() => {});
    clearTimeout(deadline);
  }

  private async stay(): Promise<void> {
    const { terms } = this;
    let lastId = '';
    while (!this.leaving) {
      if (!(await this.inStep(this.join(), true)) || this.leaving) continue;
      const unbroken = this.memberId === lastId;
      lastId = this.memberId;
      await this.beatDuring(terms.onAssigned(this.owned, { count: this.count, unbroken }));
      while (!this.leaving && this.latestCount === this.count && (await this.beat())) await this.pause();
      if (!this.leaving) await this.beatDuring(terms.beforeRebalance?.());
    }
  }

  private async join(): Promise<void> {
    const { group: groupId, topic, sessionTimeout } = this.terms;
    const [memberId, groupProtocols] = [this.memberId, [subscription(topic, this.owned)]];
    const request = { groupId, memberId, sessionTimeout, rebalanceTimeout: REBALANCE_TIMEOUT_MS, groupProtocols };
    const joined = await this.ask(this.link, 'join', (broker) => broker.joinGroup(request));
    this.memberId = joined.memberId;
    if (this.leaving) return;
    const { generationId } = joined;
    this.count = await this.countOn(this.link);
    const groupAssignment = await assign(joined.members, async (name) =>
      name === topic ? this.count : partitionCount(this.link, name),
    );
    const { memberAssignment } = await this.ask(this.link, 'join', (broker) =>
      broker.syncGroup({ groupId, generationId, memberId: joined.memberId, groupAssignment }),
    );
    this.generationId = generationId;
    this.owned = assigned(topic, memberAssignment);
  }

  /** Whether this member is still in step. */
  private async beat(): Promise<boolean> {
    const sentAt = performance.now();
    const heartbeat = this.ask(this.link, 'stay in', (broker) => broker.heartbeat(this.seat()));
    if (!(await this.inStep(this.link.promptly(heartbeat)))) return false;
    this.confirmedAt = sentAt;
    this.beaten.ring();
    return true;
  }

  /** Keeps the seat while the owner's `work` goes on. */
  private async beatDuring(work: Promise<void> | void): Promise<void> {
    if (!work) return;
    const done = work.then(() => true);
    while (!(await Promise.race([done, this.pause()])) && !this.leaving) await this.beat();
  }

  private async pause(): Promise<void> {
    if (!this.leaving) await this.alarm.wait(Math.min(this.terms.sessionTimeout / 4, LONGEST_BEAT_MS));
  }

  /** New partitions call for a rebalance. */
  private async recount(): Promise<void> {
    while (!this.leaving) {
      await this.left.wait(RECOUNT_MS);
      await this.countOn(this.counting);
    }
  }

  /** A topic that is gone keeps its count: its readers are the ones to say what happened. */
  private async countOn(link: Link): Promise<number> {
    return (this.latestCount = (await partitionCount(link, this.terms.topic)) || this.latestCount);
  }

  /** Whether `request` found this member in step with the group. */
  private async inStep(request: Promise<unknown>, joining = false): Promise<boolean> {
    try {
      await request;
      return true;
    } catch (error) {
      if (!OUT_OF_STEP.includes(refusalOf(error))) throw error;
      if (joining && refusalOf(error) === 'UNKNOWN_MEMBER_ID') [this.memberId, this.owned] = ['', []];
      return false;
    }
  }

  private seat(): object {
    return { groupId: this.terms.group, memberId: this.memberId, groupGenerationId: this.generationId };
  }

  private ask<T>(link: Link, verb: string, request: (coordinator: Broker) => Promise<T>): Promise<T> {
    const { group } = this.terms;
    return link.call(`${verb} group "${group}"`, async (brokers) => request(await brokers.coordinator('group', group)));
  }
}
