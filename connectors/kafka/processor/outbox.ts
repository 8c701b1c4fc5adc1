import type { KafkaMessage, Outgoing, Write } from '../client/types.js';
import { deadLetter, invalidMessage } from '../dead-letter.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import type { KafkaEvent } from '../events.js';
import { encodeWith } from '../formats.js';
import type { Plan } from './plan.js';

const FULL_BYTES = 4 << 20;
/** A rough cost in memory of anything that waits here. */
const ITEM_BYTES = 100;

/** What the next transaction will write, and what to announce once it has. */
export class Outbox {
  /** How many messages of the input it stands for. */
  messages = 0;
  private readonly records: unknown[] = [];
  private readonly outputs: Outgoing[] = [];
  private readonly letters: Outgoing[] = [];
  private readonly events: KafkaEvent[] = [];
  private bytes = 0;

  constructor(
    private readonly plan: Plan,
    private readonly partition: number,
  ) {}

  get empty(): boolean {
    return this.bytes === 0;
  }

  get full(): boolean {
    return this.bytes >= FULL_BYTES;
  }

  addRecord(record: unknown, from: KafkaMessage): void {
    try {
      const value = encodeWith(this.plan.encode, record);
      this.records.push(record);
      this.outputs.push({ key: from.key, value });
      this.bytes += ITEM_BYTES + value.length;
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
    const { output, deadLetters } = this.plan;
    const writes = [{ topic: output, messages: this.outputs }];
    if (deadLetters) writes.push({ topic: deadLetters, messages: this.letters });
    return writes.map((write) => ({ ...write, partition: this.partition % write.topic.partitions }));
  }

  announce(offsets: number[]): void {
    const { client, output, onStored } = this.plan;
    const [topic, partition] = [output.name, this.partition % output.partitions];
    this.records.forEach((record, i) => onStored({ record, topic, partition, offset: offsets[i] }));
    for (const event of this.events) client.report(event);
  }
}
