import type { KafkaMessage, Outgoing, Write } from '../client/types.js';
import { deadLetter, invalidMessage } from '../dead-letter.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import type { KafkaEvent } from '../events.js';
import { encodeWith } from '../formats.js';
import type { Learner } from './learner.js';
import { IncidentRecord } from './pipelines.js';
import type { Plan } from './plan.js';

/** A rough cost in memory of anything that waits here. */
const ITEM_BYTES = 100;

/** What the next transaction will write, and what to announce once it has. */
export class Outbox {
  /** How many messages of the input it stands for. */
  messages = 0;
  bytes = 0;
  private readonly records: unknown[] = [];
  private readonly outputs: Outgoing[] = [];
  private readonly letters: Outgoing[] = [];
  private readonly incidents: Outgoing[] = [];
  private readonly events: KafkaEvent[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly partition: number,
    private readonly learner: Pick<Learner, 'groups'>,
  ) {}

  /** A record that is `written` already is left out. An incident never is, so that none closes unopened. */
  addRecord(record: unknown, key: Outgoing['key'], from: KafkaMessage, written: boolean): void {
    if (record instanceof IncidentRecord) return this.addIncident(record, key);
    if (written) return;
    try {
      const value = encodeWith(this.plan.encode, record);
      this.records.push(record);
      this.outputs.push({ key, value });
      this.bytes += ITEM_BYTES + Buffer.byteLength(value);
    } catch (error) {
      throw new KafkaError('pipeline', `Can't encode the record for ${place(from)}: ${reasonOf(error)}`, error);
    }
  }

  /** Gives the error to stop with, if there is no dead-letter topic. */
  addInvalid(message: KafkaMessage, error: unknown): KafkaError | undefined {
    if (!this.plan.deadLetters) return invalidMessage(message, error);
    this.letters.push(deadLetter(message, error, this.plan.deadLetters));
    this.bytes += message.value?.length ?? 0;
    this.addEvent({ type: 'dead-letter', partition: this.partition, offset: message.offset, reason: reasonOf(error) });
    return undefined;
  }

  addEvent(event: KafkaEvent): void {
    this.events.push(event);
    this.bytes += ITEM_BYTES;
  }

  /** The output first. It goes to the partition with the input's number, so that each has one writer. */
  writes(): Write[] {
    const { output, deadLetters, incidents } = this.plan;
    const writes = [{ topic: output, messages: this.outputs }];
    if (deadLetters) writes.push({ topic: deadLetters, messages: this.letters });
    if (incidents) writes.push({ topic: incidents, messages: this.incidents });
    return writes.map((write) => ({ ...write, partition: this.partition % write.topic.partitions }));
  }

  announce(offsets: number[]): void {
    const { client, output, onStored } = this.plan;
    const [topic, partition] = [output.name, this.partition % output.partitions];
    this.records.forEach((record, i) => onStored({ record, topic, partition, offset: offsets[i] }));
    for (const event of this.events) client.report(event);
  }

  private addIncident({ incident }: IncidentRecord, key: Outgoing['key']): void {
    const { groups } = this.learner;
    const news = groups ? groups.take(incident, this.partition) : incident;
    if (news) {
      const value = JSON.stringify(news);
      this.incidents.push({ key: groups ? `${this.partition}` : key, value });
      this.bytes += value.length;
    }
    this.addEvent({ type: 'incident', partition: this.partition, incident });
  }
}
