import { Bell } from '../pacing.js';
import { assign, assigned, subscription } from './assignment.js';
import type { Client, Link } from './client.js';
import { refusalOf } from './failures.js';
import type { Broker } from './kafkajs.js';
import { partitionCount } from './topics.js';

const REBALANCE_TIMEOUT_MS = 60_000;
/** A heartbeat is also how a member hears of a rebalance, so it goes out often whatever the session timeout. */
const LONGEST_BEAT_MS = 1000;
const RECOUNT_MS = 5000;
const LEAVE_MS = 5000;
const OUT_OF_STEP = ['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID'];

export interface Membership {
  group: string;
  topic: string;
  sessionTimeout: number;
  /** The group is about to share out the partitions again. */
  beforeRebalance?(): Promise<void>;
  /** `unbroken` says that no other member can have had this one's partitions since the last call. */
  onAssigned(partitions: number[], about: { count: number; unbroken: boolean }): Promise<void> | void;
}

/** A seat in a consumer group, kept by heartbeats on a timer and a connection of their own. */
export class Member {
  private readonly link: Link;
  private readonly alarm = new Bell();
  private readonly beaten = new Bell();
  private memberId = '';
  private generationId = -1;
  private owned: number[] = [];
  private count = 0;
  private leaving = false;
  private running?: Promise<void>;
  /** When the last heartbeat that found this member in step was sent. */
  private confirmedAt = -Infinity;

  constructor(
    private readonly client: Client,
    private readonly terms: Membership,
  ) {
    this.link = client.link();
  }

  /** Stays in the group until `leave`. Rejects if it can't. */
  run(): Promise<void> {
    return (this.running = this.stay().catch((error: unknown) => {
      if (!this.leaving) throw error;
    }));
  }

  /** Resolves once the group has confirmed the assignment anew, or once this member is leaving. */
  async confirm(): Promise<void> {
    const now = performance.now();
    this.alarm.ring();
    while (this.confirmedAt < now && !this.leaving) await this.beaten.wait();
  }

  /** Stores the group's offsets. False if the group has moved on without this member. */
  commit(link: Link, offsets: Map<number, number>): Promise<boolean> {
    const partitions = [...offsets].map(([partition, offset]) => ({ partition, offset: String(offset) }));
    const request = { ...this.seat(), topics: [{ topic: this.terms.topic, partitions }] };
    return this.inStep(this.ask(link, 'commit offsets in', (broker) => broker.offsetCommit(request)));
  }

  /** Tells the group, so that the others needn't wait out the session. Gives up quietly if Kafka is away. */
  async leave(): Promise<void> {
    this.leaving = true;
    this.alarm.ring();
    this.beaten.ring();
    const farewell = this.client.link();
    const deadline = setTimeout(() => [this.link, farewell].forEach((link) => link.close()), LEAVE_MS);
    // A first join has to finish for us to learn our id.
    if (this.memberId) this.link.close();
    await this.running?.catch(() => {});
    if (this.memberId) await this.ask(farewell, 'leave', (broker) => broker.leaveGroup(this.seat())).catch(() => {});
    clearTimeout(deadline);
  }

  private async stay(): Promise<void> {
    while (!this.leaving) {
      if (!(await this.inStep(this.join(), true))) continue;
      await this.beat();
      if (!this.leaving) await this.terms.beforeRebalance?.();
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
    this.count = await partitionCount(this.link, topic);
    const groupAssignment = await assign(joined.members, (name) => partitionCount(this.link, name));
    const { memberAssignment } = await this.ask(this.link, 'join', (broker) =>
      broker.syncGroup({ groupId, generationId, memberId: joined.memberId, groupAssignment }),
    );
    const unbroken = joined.memberId === memberId;
    this.generationId = generationId;
    this.owned = assigned(topic, memberAssignment);
    if (!this.leaving) await this.terms.onAssigned(this.owned, { count: this.count, unbroken });
  }

  /** Returns when it is time to join again. */
  private async beat(): Promise<void> {
    let countedAt = performance.now();
    while (!this.leaving) {
      const sentAt = performance.now();
      const heartbeat = this.ask(this.link, 'stay in', (broker) => broker.heartbeat(this.seat()));
      if (!(await this.inStep(this.link.promptly(heartbeat)))) return;
      this.confirmedAt = sentAt;
      this.beaten.ring();
      if (sentAt - countedAt > RECOUNT_MS) {
        if ((await this.link.promptly(partitionCount(this.link, this.terms.topic))) !== this.count) return;
        countedAt = sentAt;
      }
      if (!this.leaving) await this.alarm.wait(Math.min(this.terms.sessionTimeout / 4, LONGEST_BEAT_MS));
    }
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

/** The group's committed offsets, for those partitions that have one. */
export async function groupOffsets(
  link: Link,
  group: string,
  topic: string,
  partitions: number[],
): Promise<Map<number, number>> {
  if (partitions.length === 0) return new Map();
  const request = { groupId: group, topics: [{ topic, partitions: partitions.map((partition) => ({ partition })) }] };
  const { responses } = await link.call(`read the offsets of group "${group}"`, async (brokers) =>
    (await brokers.coordinator('group', group)).offsetFetch(request),
  );
  const found = responses[0].partitions.map(({ partition, offset }) => [partition, Number(offset)] as const);
  return new Map(found.filter(([, offset]) => offset >= 0));
}
