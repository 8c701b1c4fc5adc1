// What the members of a group tell each other, in the encoding that Kafka's own tools can show.
import kafkajs from 'kafkajs';
import type { Joined } from './kafkajs.js';
import { shareOut } from './sticky.js';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
const version = 0;

export function subscription(topic: string, owned: number[]): { name: string; metadata: Buffer } {
  const userData = Buffer.from(JSON.stringify(owned));
  return { name: 'rx-slants-sticky', metadata: MemberMetadata.encode({ version, topics: [topic], userData }) };
}

/** The leader's job: each topic is shared among the members that read it. */
export async function assign(
  members: Joined['members'],
  partitionsOf: (topic: string) => Promise<number>,
): Promise<{ memberId: string; memberAssignment: Buffer }[]> {
  const wishes = members.flatMap(({ memberId, memberMetadata }) => {
    const wish = MemberMetadata.decode(memberMetadata);
    return wish ? [{ memberId, topic: wish.topics[0], owned: JSON.parse(String(wish.userData)) as number[] }] : [];
  });
  const assignments = [];
  for (const topic of new Set(wishes.map((wish) => wish.topic))) {
    const readers = wishes.filter((wish) => wish.topic === topic);
    const owned = readers.map((reader) => reader.owned);
    for (const [i, share] of shareOut(await partitionsOf(topic), owned).entries()) {
      const assignment = { version, assignment: { [topic]: share }, userData: Buffer.alloc(0) };
      assignments.push({ memberId: readers[i].memberId, memberAssignment: MemberAssignment.encode(assignment) });
    }
  }
  return assignments;
}

export function assigned(topic: string, memberAssignment: Buffer): number[] {
  return MemberAssignment.decode(memberAssignment)?.assignment[topic] ?? [];
}
