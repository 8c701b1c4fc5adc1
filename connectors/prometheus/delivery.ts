// When alerts are sent to one Alertmanager. Nothing here makes the incidents wait.
import {
  asyncScheduler,
  catchError,
  concat,
  defer,
  EMPTY,
  exhaustMap,
  ignoreElements,
  interval,
  type Observable,
  tap,
  timer,
} from 'rxjs';
import type { MonitoringNotice } from './endpoint.js';
import { Outbox, type PostableAlert } from './outbox.js';

/** An Alertmanager. */
export interface Receiver {
  name: string;
  /** The time by its clock. */
  now(): number;
  /** Completes when the alerts are delivered. */
  post(alerts: PostableAlert[]): Observable<unknown>;
}

const TICK_MS = 1000;
const RETRY_MS = 4000;

export class Delivery {
  readonly outbox: Outbox;
  private failing = false;

  constructor(
    private readonly receiver: Receiver,
    resendMs: number,
    private readonly onNotice: (notice: MonitoringNotice) => void,
  ) {
    this.outbox = new Outbox(resendMs);
  }

  /** Sends what is due, for as long as it is subscribed to. */
  run(isReplaying: () => boolean): Observable<never> {
    const retryLater = (error: Error): Observable<unknown> => {
      if (!this.failing) this.onNotice({ kind: 'outage', message: `${error.message}; trying again` });
      this.failing = true;
      return timer(RETRY_MS);
    };
    return interval(TICK_MS).pipe(
      exhaustMap(() => this.drain(isReplaying).pipe(catchError(retryLater))),
      ignoreElements(),
    );
  }

  /** Sends all for the last time. A failure is an error. */
  finish(isReplaying: () => boolean): Observable<never> {
    return defer(() => {
      this.outbox.renew(asyncScheduler.now());
      return this.drain(isReplaying);
    });
  }

  /** Sends what is due at this moment, in as many requests as that takes. */
  private drain(isReplaying: () => boolean, now = asyncScheduler.now()): Observable<never> {
    return defer(() => {
      const batch = this.outbox.take(now, this.receiver.now(), isReplaying());
      if (!batch) return EMPTY;
      const complete = (): void => {
        batch.delivered();
        if (this.failing) this.onNotice({ kind: 'recovered', message: `${this.receiver.name} answers again` });
        this.failing = false;
      };
      return concat(
        this.receiver.post(batch.alerts).pipe(ignoreElements(), tap({ complete })),
        this.drain(isReplaying, now),
      );
    });
  }
}
