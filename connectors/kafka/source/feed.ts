import type { Client } from '../client/client.js';
import { type Batch, Reader } from '../client/reader.js';
import type { KafkaMessage, Partition } from '../client/types.js';
import { KafkaError, place } from '../errors.js';
import { type Decode, keyText, toRow } from '../formats.js';
import { emit, Origin } from '../origin.js';
import { Slice } from '../pacing.js';
import { type Books, Ledger } from './ledger.js';

/** What the partitions of one source share. */
export interface FeedContext extends Books {
  client: Client;
  decode: Decode<unknown>;
  skipLostInput: boolean;
  observer: { next(row: object): void };
  /** True during a rebalance, when the rows emitted might be another process's next. */
  paused(): boolean;
  /** Deals with an invalid message, or rejects. */
  refuse(message: KafkaMessage, error: unknown): Promise<void>;
}

const PAUSED_MS = 50;
const LONG_STUCK_MS = 60_000;

/** Emits the rows of one partition, in order, as the window allows. */
export class Feed {
  /** The offset of the next message to emit, once known. */
  position?: number;
  readonly ledger: Ledger;
  private end = 0;
  private messages = 0;
  private stopped = false;
  private movedAt = performance.now();
  private readonly reader: Reader;
  private readonly slice = new Slice();

  constructor(
    private readonly context: FeedContext,
    private readonly from: Partition,
    private committed?: number,
  ) {
    this.reader = new Reader(context.client, from);
    this.ledger = new Ledger(context);
  }

  /** Runs until `stop`. `onStart` is called once the first offset is known. */
  async run(fromBeginning: boolean, onStart: () => void): Promise<void> {
    try {
      this.position = this.committed ?? (await (fromBeginning ? this.reader.start() : this.reader.end()));
      onStart();
      for (let coming = this.read(this.position); !this.stopped;) {
        const { messages, next, end } = await coming;
        (coming = this.read(next)).catch(() => {});
        this.end = end;
        await this.emitAll(messages);
        if (!this.stopped) this.position = next;
      }
    } catch (error) {
      if (!this.stopped) throw error;
    }
  }

  /** Emits no more. Acknowledgements still count. */
  stop(): void {
    this.stopped = true;
    this.reader.close();
    this.context.window.bell.ring();
  }

  /** The offset to commit, if it has moved. */
  uncommitted(): number | undefined {
    if (this.position === undefined) return undefined;
    const offset = Math.min(this.position, this.ledger.firstOpen);
    if (offset !== this.committed || offset === this.position) this.movedAt = performance.now();
    else if (performance.now() - this.movedAt > LONG_STUCK_MS) this.complain(offset);
    return offset === this.committed ? undefined : offset;
  }

  noteCommitted(offset: number): void {
    const [{ partition }, { messages }] = [this.from, this];
    [this.committed, this.messages] = [offset, 0];
    this.context.client.report({ type: 'committed', partition, offset, messages, lag: Math.max(0, this.end - offset) });
  }

  private async emitAll(messages: KafkaMessage[]): Promise<void> {
    const { window, paused } = this.context;
    for (const message of messages) {
      if (this.slice.spent) await this.slice.renew();
      while (!this.stopped && (window.full || paused())) await (paused() ? window.bell.wait(PAUSED_MS) : window.wait());
      if (this.stopped) return;
      const waiting = this.take(message);
      if (waiting) await waiting;
      // A row that was decoded after a stop was never emitted.
      if (this.stopped && waiting) return;
      this.position = message.offset + 1;
      this.messages++;
    }
  }

  private take(message: KafkaMessage): Promise<void> | void {
    const { client, decode, refuse } = this.context;
    const { partition, offset, value } = message;
    if (value === null) return client.report({ type: 'tombstone', partition, offset, key: keyText(message.key) });
    const deliver = (row: object): void => this.deliver(row, message);
    const reject = (error: unknown): Promise<void> => refuse(message, error);
    let row: object;
    try {
      const decoded = decode(value, message);
      if (decoded instanceof Promise) return decoded.then(toRow).then(deliver, reject);
      row = toRow(decoded);
    } catch (error) {
      return reject(error);
    }
    deliver(row);
  }

  private deliver(row: object, message: KafkaMessage): void {
    if (this.stopped) return;
    const origin = new Origin(message, keyText(message.key));
    this.ledger.enter(origin);
    this.position = message.offset + 1;
    emit(this.context.observer, row, origin);
  }

  private async read(offset: number): Promise<Batch> {
    try {
      return await this.reader.read(offset);
    } catch (error) {
      if (!(error instanceof KafkaError && error.code === 'lost-input' && this.context.skipLostInput)) throw error;
      this.context.client.report({ type: 'notice', message: `${error.message} Going on from the oldest message.` });
      return this.reader.read(await this.reader.start());
    }
  }

  private complain(offset: number): void {
    this.movedAt = Infinity;
    const message =
      `The row at ${place({ ...this.from, offset })} has gone unacknowledged for a minute, and holds back the ` +
      "group's offset. Drop records with kafkaSink's `filter`, acknowledge() those that you drop, or set `inOrder`.";
    this.context.client.report({ type: 'notice', message });
  }
}
