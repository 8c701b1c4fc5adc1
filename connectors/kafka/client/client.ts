import type { Kafka } from 'kafkajs';
import { KafkaError } from '../errors.js';
import type { Report } from '../events.js';
import { backOff, Bell } from '../pacing.js';
import { explain, isPassing, isUnanswered, refusalOf } from './failures.js';
import { Brokers } from './kafkajs.js';

/** Elections and coordinators that are loading pass within this time, and aren't worth a report. */
const BRIEF_MS = 3000;
const RETRY_WHEN_STOPPING_MS = 5000;
const TICK_MS = 1000;

/** One connector's use of the user's kafkajs client: its links, and how long they keep trying. */
export class Client {
  /** Whether Kafka has ever answered. Until then silence means a wrong address, and there is no point in waiting. */
  reached = false;
  private hurried = false;
  private readonly links = new Set<Link>();
  private readonly failing = new Set<Link>();

  constructor(
    readonly kafka: Kafka,
    public retryTimeout: number,
    readonly report: Report,
  ) {}

  link(): Link {
    const link = new Link(this);
    this.links.add(link);
    return link;
  }

  /** A stop doesn't wait out a long outage. */
  hurry(): void {
    this.hurried = true;
    this.retryTimeout = Math.min(this.retryTimeout, RETRY_WHEN_STOPPING_MS);
  }

  close(why?: KafkaError): void {
    this.failing.clear();
    for (const link of this.links) link.close(why);
  }

  noteFailing(link: Link, reason: string): void {
    if (this.failing.size === 0) this.report({ type: 'interrupted', reason });
    this.failing.add(link);
  }

  /** A request that a broker answers at once has had no answer for this long. */
  noteSilent(link: Link, milliseconds: number, error: KafkaError): void {
    if (this.hurried && milliseconds >= RETRY_WHEN_STOPPING_MS) this.close(error);
    else if (milliseconds >= BRIEF_MS) this.noteFailing(link, error.message);
  }

  noteWell(link: Link): void {
    if (this.failing.delete(link) && this.failing.size === 0) this.report({ type: 'resumed' });
  }

  forget(link: Link): void {
    this.links.delete(link);
    this.noteWell(link);
  }
}

/** A line to the cluster that reconnects and retries. It carries one request at a time. */
export class Link {
  private brokers?: Brokers;
  private closed?: KafkaError;
  /** Why the last attempt failed, if it did. */
  private trouble?: KafkaError;
  private abandon?: (error: Error) => void;
  private readonly bell = new Bell();

  constructor(private readonly client: Client) {}

  /** Makes `request` until it succeeds or fails for good. `action` completes "Can't …" in the error. */
  async call<T>(action: string, request: (brokers: Brokers) => Promise<T>): Promise<T> {
    let failingSince: number | undefined;
    for (let attempt = 0; ; attempt++) {
      try {
        const result = await this.attempt(request);
        this.trouble = undefined;
        this.client.noteWell(this);
        return result;
      } catch (error) {
        const failingFor = performance.now() - (failingSince ??= performance.now());
        const hopeless = failingFor >= this.client.retryTimeout || (!this.client.reached && isUnanswered(error));
        if (this.closed || !isPassing(error) || hopeless) throw explain(error, action);
        this.trouble = explain(error, action);
        if (failingFor > BRIEF_MS) this.client.noteFailing(this, this.trouble.message);
        // The last transaction's markers take a few milliseconds. Anything else may mean that a leader has moved.
        const busy = refusalOf(error) === 'CONCURRENT_TRANSACTIONS';
        if (!busy) this.hangUp();
        await this.bell.wait(backOff(attempt, busy ? 2 : 50, 1000));
      }
    }
  }

  /** Waits for a `call` that a broker answers at once. Of one that is silent, kafkajs tells only after 30 seconds. */
  async promptly<T>(call: Promise<T>): Promise<T> {
    // Counted in ticks, so that a blocked event loop isn't taken for a silent broker.
    let ticks = 0;
    const watch = setInterval(() => {
      const error = this.trouble ?? new KafkaError('connection', 'Kafka is not answering.');
      this.client.noteSilent(this, ++ticks * TICK_MS, error);
    }, TICK_MS);
    try {
      return await call;
    } finally {
      clearInterval(watch);
    }
  }

  /** Fails the request under way, and all later ones. */
  close(why = new KafkaError('connection', 'The connection to Kafka was closed.')): void {
    this.closed ??= why;
    this.abandon?.(this.closed);
    this.hangUp();
    this.bell.ring();
    this.client.forget(this);
  }

  private attempt<T>(request: (brokers: Brokers) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw this.closed;
      this.abandon = reject;
      const brokers = (this.brokers ??= new Brokers(this.client.kafka));
      const ask = (): Promise<T> => {
        this.client.reached = true;
        return request(brokers);
      };
      brokers.open().then(ask).then(resolve, reject);
    });
  }

  private hangUp(): void {
    this.brokers?.close();
    this.brokers = undefined;
  }
}
