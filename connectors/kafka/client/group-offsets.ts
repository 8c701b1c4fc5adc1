// A group's committed offsets. Beside each, in its metadata, we keep which log it is an offset of.
import type { Link } from './client.js';
import { refusalOf } from './failures.js';
import type { Broker } from './kafkajs.js';

export interface Position {
  offset: number;
  topicId?: string;
  /** The reader's `epochBefore(offset)`. */
  epoch?: number;
}

const MARK = /^rx-slants topic=([\w-]*) epoch=(\d*)$/;

const markOf = ({ topicId = '', epoch }: Position): string => `rx-slants topic=${topicId} epoch=${epoch ?? ''}`;

/** An offset that something else committed has no mark. */
function positionOf(offset: string, metadata: string | null): Position {
  const [, topicId, epoch] = MARK.exec(metadata ?? '') ?? [];
  return { offset: Number(offset), topicId: topicId || undefined, epoch: epoch ? Number(epoch) : undefined };
}

export function commitRequest(topic: string, positions: Map<number, Position>): object {
  const partitions = [...positions].map(([partition, position]) => ({
    partition,
    offset: String(position.offset),
    metadata: markOf(position),
  }));
  return { topics: [{ topic, partitions }] };
}

function ask<T>(link: Link, group: string, request: (coordinator: Broker) => Promise<T>): Promise<T> {
  return link.call(`read the offsets of group "${group}"`, async (brokers) =>
    request(await brokers.coordinator('group', group)),
  );
}

/** For those partitions that have one. */
export async function groupPositions(
  link: Link,
  group: string,
  topic: string,
  partitions: number[],
): Promise<Map<number, Position>> {
  if (partitions.length === 0) return new Map();
  const request = { groupId: group, topics: [{ topic, partitions: partitions.map((partition) => ({ partition })) }] };
  const { responses } = await ask(link, group, (broker) => broker.offsetFetch(request));
  const found = responses[0].partitions.filter(({ offset }) => Number(offset) >= 0);
  return new Map(found.map(({ partition, offset, metadata }) => [partition, positionOf(offset, metadata)]));
}

/** A group is `emptied` if it has had members, and has neither members nor offsets now. */
export function groupHistory(link: Link, group: string): Promise<'new' | 'emptied' | 'in use'> {
  return ask(link, group, async (broker) => {
    const [{ state, protocolType }] = (await broker.describeGroups({ groupIds: [group] })).groups;
    if (state === 'Dead') return 'new';
    if (state !== 'Empty' || protocolType !== 'consumer') return 'in use';
    const { responses } = await broker.offsetFetch({ groupId: group, topics: [] });
    return responses.length === 0 ? 'emptied' : 'in use';
  });
}

/** Sets the offsets of a group that has no members. Does nothing if one has joined meanwhile. */
export async function setPositions(link: Link, group: string, topic: string, to: Map<number, Position>): Promise<void> {
  const request = { groupId: group, memberId: '', groupGenerationId: -1, ...commitRequest(topic, to) };
  await link.call(`set the offsets of group "${group}"`, async (brokers) => {
    try {
      await (await brokers.coordinator('group', group)).offsetCommit(request);
    } catch (error) {
      if (!['UNKNOWN_MEMBER_ID', 'ILLEGAL_GENERATION', 'REBALANCE_IN_PROGRESS'].includes(refusalOf(error))) throw error;
    }
  });
}
