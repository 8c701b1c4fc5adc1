// What one Alertmanager has yet to hear. It forgets an alert that is not sent again, so open ones are always due anew.
import { type Alert, fingerprint } from './alert.js';

/** An alert as the API takes it. */
export interface PostableAlert extends Omit<Alert, 'start'> {
  startsAt: string;
  endsAt: string;
}

interface Entry {
  alert: Alert;
  dueAt: number;
  /** Until when Alertmanager may have it firing; absent if it has never been sent. */
  expiresAt?: number;
}

/** The alerts of one request. */
export interface Batch {
  alerts: PostableAlert[];
  delivered(): void;
}

/** An open alert outlives this many intervals with no word, so it lasts through a restart. */
const INTERVALS_TO_EXPIRY = 8;
/** An end that Alertmanager's clock has not reached would not resolve the alert. */
const CLOCK_SLACK_MS = 5000;
const BATCH_ALERTS = 500;

export class Outbox {
  private readonly open = new Map<string, Entry>();
  /** By their labels, since a new alert with the same takes the place of one that is to be resolved. */
  private readonly closed = new Map<string, Entry>();

  constructor(private readonly resendMs: number) {}

  /** `sentAt` is for an alert that an earlier run may have sent. */
  add(id: string, alert: Alert, dueAt: number, sentAt?: number): void {
    this.close(id);
    const print = fingerprint(alert);
    const expiresAt = sentAt === undefined ? this.closed.get(print)?.expiresAt : this.expiry(sentAt);
    this.closed.delete(print);
    this.open.set(id, { alert, dueAt, expiresAt });
  }

  /** One that has never been sent is simply forgotten. */
  close(id: string): void {
    const entry = this.open.get(id);
    this.open.delete(id);
    if (entry?.expiresAt !== undefined) this.closed.set(fingerprint(entry.alert), entry);
  }

  wasSent(id: string): boolean {
    return this.open.get(id)?.expiresAt !== undefined;
  }

  /** Makes every open alert due, so that each is sent once more. */
  renew(now: number): void {
    for (const entry of this.open.values()) entry.dueAt = Math.min(entry.dueAt, now);
  }

  /** What is due, if anything. New alerts wait while `replaying`, since they may turn out to have ended. */
  take(now: number, serverNow: number, replaying: boolean): Batch | undefined {
    for (const [print, { expiresAt = now }] of this.closed) if (expiresAt <= now) this.closed.delete(print);
    const closed = [...this.closed].slice(0, BATCH_ALERTS);
    const isDue = ({ dueAt, expiresAt }: Entry): boolean => dueAt <= now && !(replaying && expiresAt === undefined);
    const open = [...this.open.values()].filter(isDue).slice(0, BATCH_ALERTS - closed.length);
    if (!closed.length && !open.length) return undefined;

    const past = serverNow - CLOCK_SLACK_MS;
    const postable = ({ alert: { start = past, ...alert } }: Entry, end: number): PostableAlert => ({
      ...alert,
      startsAt: new Date(Math.min(start, past)).toISOString(),
      endsAt: new Date(end).toISOString(),
    });
    // A request that fails may have been received.
    for (const entry of open) entry.expiresAt = this.expiry(now);
    return {
      alerts: [
        ...closed.map(([, entry]) => postable(entry, past)),
        ...open.map((entry) => postable(entry, this.expiry(serverNow))),
      ],
      delivered: () => {
        for (const [print, entry] of closed) if (this.closed.get(print) === entry) this.closed.delete(print);
        for (const entry of open) entry.dueAt = now + this.resendMs;
      },
    };
  }

  private expiry(sentAt: number): number {
    return sentAt + INTERVALS_TO_EXPIRY * this.resendMs;
  }
}
