import type { Kafka } from 'kafkajs';
import { KafkaError } from '../errors.js';
import type { Report } from '../events.js';
import { backOff, Bell } from '../pacing.js';
import { explain, isPassing, isUnanswered, refusalOf } from './failures.js';
import { Brokers } from './kafkajs.js';

/** Elections and coordinators that are loading pass within this time, and aren't worth a report. */
const BRIEF_MS = 3000;
const RETRY_WHEN_STOPPING_MS = 5000;

/** One connector's use of the user's kafkajs client: its links, and how long they keep trying. */
export class Client {
  /** Whether Kafka has ever answered. Until then silence means a wrong address, and there is no point in waiting. */
  reached = false;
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
    this.retryTimeout = Math.min(this.retryTimeout, RETRY_WHEN_STOPPING_MS);
  }

  close(): void {
    this.failing.clear();
    for (const link of this.links) link.close();
  }

  noteFailing(link: Link, reason: string): void {
    if (this.failing.size === 0) this.report({ type: 'interrupted', reason });
    this.failing.add(link);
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
  private closed = false;
  private abandon?: (error: Error) => void;
  private readonly bell = new Bell();

  constructor(private readonly client: Client) {}

  /** Makes `request` until it succeeds or fails for good. `action` completes "Can't …" in the error. */
  async call<T>(action: string, request: (brokers: Brokers) => Promise<T>): Promise<T> {
    let failingSince: number | undefined;
    for (let attempt = 0; ; attempt++) {
      try {
        const result = await this.attempt(request);
        this.client.noteWell(this);
        return result;
      } catch (error) {
        const failingFor = performance.now() - (failingSince ??= performance.now());
        const hopeless = failingFor >= this.client.retryTimeout || (!this.client.reached && isUnanswered(error));
        if (this.closed || !isPassing(error) || hopeless) throw explain(error, action);
        if (failingFor > BRIEF_MS) this.client.noteFailing(this, explain(error, action).message);
        // The last transaction's markers take a few milliseconds. Anything else may mean that a leader has moved.
        const busy = refusalOf(error) === 'CONCURRENT_TRANSACTIONS';
        if (!busy) this.hangUp();
        await this.bell.wait(backOff(attempt, busy ? 2 : 50, 1000));
      }
    }
  }

  /** Fails the request under way, and all later ones. */
  close(): void {
    this.closed = true;
    this.abandon?.(closedError());
    this.hangUp();
    this.bell.ring();
    this.client.forget(this);
  }

  private attempt<T>(request: (brokers: Brokers) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw closedError();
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

function closedError(): KafkaError {
  return new KafkaError('connection', 'The connection to Kafka was closed.');
}
