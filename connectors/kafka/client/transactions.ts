import { reasonOf } from '../errors.js';
import type { Client } from './client.js';
import { explain, isUnanswered, refusal, refusalOf } from './failures.js';
import { type Broker, send } from './kafkajs.js';
import { addPartitions } from './protocol/produce.js';
import type { Partition, Topic, Write } from './types.js';
import { Writer } from './writer.js';

interface GroupOffset extends Partition {
  group: string;
  offset: number;
}

/** The writer was fenced, or can't know whether it committed. Only a new writer, and the saved state, can tell. */
export class TransactionLost extends Error {}

const FENCED = /PRODUCER|TXN_STATE|SEQUENCE_NUMBER|COORDINATOR_FENCED/;
const UNEXPLAINED = /^UNKNOWN$|UNKNOWN_ERROR_CODE/;
/** The most that Kafka allows by default. */
const LONGEST_TIMEOUT_MS = 900_000;

/** A producer that writes to several partitions, all or nothing. It is spent after any failure. */
export class TransactionalWriter extends Writer {
  /** No transaction begins unless the `guarded` topics still have their ids. */
  constructor(
    client: Client,
    protected override readonly transactionalId: string,
    private readonly guarded: Topic[] = [],
  ) {
    super(client, transactionalId);
  }

  /** Resolves with the offsets of each write's messages. */
  async commit(writes: Write[], consumed?: GroupOffset): Promise<number[][]> {
    await this.ready();
    const startedAt = performance.now();
    try {
      await this.enlist(writes.filter(({ messages }) => messages.length > 0));
      const offsets = await this.write(writes);
      if (consumed) await this.moveGroup(consumed);
      await this.end();
      return offsets;
    } catch (error) {
      const unexplained = UNEXPLAINED.test(refusalOf(error));
      // Made again, a dead letter is cut to the size that is now known.
      if (this.misjudgedSize) throw new TransactionLost(reasonOf(error));
      if (!(error instanceof TransactionLost || unexplained || FENCED.test(refusalOf(error)))) throw error;
      const { client } = this;
      const losingFor = client.meter?.noteLost(reasonOf(error)) ?? 0;
      if (unexplained && losingFor >= client.retryTimeout) throw error;
      // One model may be more than a quota lets through in the time.
      if (this.rate.freeAt - startedAt > client.transactionTimeout / 2)
        client.transactionTimeout = Math.min(2 * client.transactionTimeout, LONGEST_TIMEOUT_MS);
      throw new TransactionLost(reasonOf(error));
    }
  }

  private async enlist(writes: Write[]): Promise<void> {
    const { transactionalId, guarded } = this;
    const sender = await this.identify();
    const partitions = writes.map(({ topic, partition }) => ({ topic: topic.name, partition }));
    const names = partitions.map(({ topic }) => `"${topic}"`).join(', ');
    let checked = guarded.length === 0;
    await this.link.call(`begin a transaction on ${names}`, async (brokers) => {
      if (!checked) await brokers.lookUp(guarded.map(({ name }) => name));
      for (const { name, id } of guarded) await brokers.topic(name, id);
      checked = true;
      // A transaction that is left open holds up the readers of all its partitions, so none begins that can't end.
      for (const partition of partitions) await brokers.leader(partition);
      const coordinator = await brokers.coordinator('transaction', transactionalId);
      const refused = (await send(coordinator, addPartitions(transactionalId, sender, partitions)))
        .filter(({ errorCode }) => errorCode !== 0)
        .map(({ topic, errorCode }) => ({ topic, error: refusal(errorCode) }));
      // When one partition is refused, the others are "not attempted".
      const cause = refused.find(({ error }) => refusalOf(error) !== 'OPERATION_NOT_ATTEMPTED') ?? refused.at(0);
      if (!cause) return;
      const forbidden = refusalOf(cause.error) === 'TOPIC_AUTHORIZATION_FAILED';
      throw forbidden ? explain(cause.error, `write to "${cause.topic}"`) : cause.error;
    });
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
