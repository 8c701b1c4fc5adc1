import { KafkaError, reasonOf } from '../errors.js';
import type { Client } from './client.js';
import { isUnanswered, refusalOf } from './failures.js';
import type { Broker } from './kafkajs.js';
import type { Partition, Write } from './types.js';
import { Writer } from './writer.js';

export interface GroupOffset extends Partition {
  group: string;
  offset: number;
}

/** The writer was fenced, or can't know whether it committed. Only a new writer, and the saved state, can tell. */
export class TransactionLost extends Error {}

const LOST = /PRODUCER|TXN_STATE|SEQUENCE_NUMBER|COORDINATOR_FENCED|^UNKNOWN$|UNKNOWN_ERROR_CODE/;

/** A producer that writes to several partitions, all or nothing. It is spent after any failure. */
export class TransactionalWriter extends Writer {
  constructor(
    client: Client,
    protected override readonly transactionalId: string,
  ) {
    super(client, transactionalId);
  }

  /** Resolves with the offsets of each write's messages. */
  async commit(writes: Write[], consumed?: GroupOffset): Promise<number[][]> {
    try {
      await this.enlist(writes.filter(({ messages }) => messages.length > 0));
      const offsets = await this.write(writes);
      if (consumed) await this.moveGroup(consumed);
      await this.end();
      return offsets;
    } catch (error) {
      if (error instanceof KafkaError && LOST.test(refusalOf(error))) throw new TransactionLost(error.message);
      throw error;
    }
  }

  private enlist(writes: Write[]): Promise<void> {
    const topics = writes.map(({ topic, partition }) => ({ topic: topic.name, partitions: [partition] }));
    const names = topics.map(({ topic }) => `"${topic}"`).join(', ');
    return this.ask(`begin a transaction on ${names}`, (broker, id) => broker.addPartitionsToTxn({ ...id, topics }));
  }

  private async moveGroup({ group: groupId, topic, partition, offset }: GroupOffset): Promise<void> {
    const action = `commit the offset of group "${groupId}"`;
    await this.ask(action, (broker, id) => broker.addOffsetsToTxn({ ...id, groupId }));
    const topics = [{ topic, partitions: [{ partition, offset: String(offset) }] }];
    const request = { ...(await this.identify()), transactionalId: this.transactionalId, groupId, topics };
    await this.link.call(action, async (brokers) =>
      (await brokers.coordinator('group', groupId)).txnOffsetCommit(request),
    );
  }

  /** An unanswered commit is never sent again: the first might still arrive, and cut the next transaction in two. */
  private async end(): Promise<void> {
    let doubt: unknown;
    await this.ask('commit a transaction', (broker, id) =>
      broker.endTxn({ ...id, transactionResult: true }).catch((error: unknown) => {
        if (!isUnanswered(error)) throw error;
        doubt = error;
      }),
    );
    if (doubt) throw new TransactionLost(`A commit went unanswered: ${reasonOf(doubt)}`);
  }

  private async ask(action: string, request: (coordinator: Broker, id: object) => Promise<unknown>): Promise<void> {
    const { transactionalId } = this;
    const id = { ...(await this.identify()), transactionalId };
    await this.link.call(action, async (brokers) =>
      request(await brokers.coordinator('transaction', transactionalId), id),
    );
  }
}
