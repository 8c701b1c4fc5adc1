// Keeps Alertmanagers told of the incidents that are open.
import {
  asyncScheduler,
  catchError,
  concatWith,
  defer,
  EMPTY,
  finalize,
  merge,
  type MonoTypeOperatorFunction,
  Observable,
  Subject,
  takeUntil,
  tap,
  throwError,
} from 'rxjs';
import type { Incident } from '../../src/records.js';
import { Lease } from '../../src/state/lease.js';
import type { ModelState, Store } from '../../src/state/model-state.js';
import { incidentId } from '../../src/watch/event.js';
import { currentGates, Gate, withGates } from '../files/flow.js';
import { alertOf, type AlertOptions, instantOf } from './alert.js';
import { Delivery, type Receiver } from './delivery.js';
import type { MonitoringNotice } from './endpoint.js';
import { resumeAlerts, type SavedAlert } from './saved-alerts.js';

export interface AlertingOptions extends AlertOptions {
  /** The model's state. The incidents that are open in it are sent again. */
  state?: ModelState;
  /** Incidents that are taken over from another process, which may have sent them. They are sent again. */
  inherited?: readonly Incident[];
  /** Says whether the rows are history, or gives nothing if that is unknown. This package's sources say so themselves. */
  isReplaying?: () => boolean | undefined;
}

/** Where the source can't say what is history, an incident this old is given a while to close. */
const [OLD_MS, GRACE_MS] = [600_000, 30_000];

/** The open alerts of one subscription. */
class Alerts {
  private readonly open = new Map<string, Omit<SavedAlert, 'sent'>>();

  constructor(
    private readonly deliveries: Delivery[],
    private readonly options: AlertOptions,
  ) {}

  add(incident: Incident, delayMs: number, saved?: Partial<SavedAlert>): void {
    const [id, now] = [incidentId(incident), asyncScheduler.now()];
    const fresh = alertOf(incident, this.options);
    // The page may have moved since the alert was saved.
    const alert = { ...(saved?.alert ?? fresh), generatorURL: fresh.generatorURL };
    this.open.set(id, { id, index: incident.first.index, alert });
    for (const { outbox } of this.deliveries) outbox.add(id, alert, now + delayMs, saved?.sent ? now : undefined);
  }

  close(incident: Incident): void {
    const id = incidentId(incident);
    this.open.delete(id);
    for (const { outbox } of this.deliveries) outbox.close(id);
  }

  save(): SavedAlert[] {
    const wasSent = (id: string): boolean => this.deliveries.some(({ outbox }) => outbox.wasSent(id));
    return [...this.open.values()].map((open) => ({ ...open, sent: wasSent(open.id) }));
  }
}

export function alerting<T extends Incident>(
  receivers: Receiver[],
  resendMs: number,
  onNotice: (notice: MonitoringNotice) => void,
  options: AlertingOptions,
): MonoTypeOperatorFunction<T> {
  return (source) =>
    defer(() => {
      const gate = new Gate();
      const replaying = (): boolean | undefined => (options.isReplaying ? options.isReplaying() : gate.replaying);
      const isReplaying = (): boolean => replaying() ?? false;
      const deliveries = receivers.map((receiver) => new Delivery(receiver, resendMs, onNotice));
      const alerts = new Alerts(deliveries, options);
      const { state } = options;
      const lease = new Lease(state as Store | undefined, { feeds: true });
      for (const { incident, saved } of state ? resumeAlerts(state, lease, () => alerts.save()) : [])
        alerts.add(incident, 0, saved);
      for (const incident of options.inherited ?? []) alerts.add(incident, 0, { sent: true });

      const next = (incident: T): void => {
        if (incident.status === 'closed') return alerts.close(incident);
        const isOld = asyncScheduler.now() - (instantOf(incident) ?? Infinity) > OLD_MS;
        alerts.add(incident, isOld && replaying() === undefined ? GRACE_MS : 0);
      };
      const ended = new Subject<void>();
      const incidents = new Observable<T>((subscriber) =>
        withGates([gate, ...currentGates()], () => source.subscribe(subscriber)),
      ).pipe(tap({ next, complete: () => ended.next() }));
      const sending = merge(...deliveries.map((delivery) => delivery.run(isReplaying))).pipe(takeUntil(ended));

      // One Alertmanager's failure must not cut the others short.
      const failures: unknown[] = [];
      const note = (error: unknown): typeof EMPTY => (failures.push(error), EMPTY);
      const last = merge(...deliveries.map((delivery) => delivery.finish(isReplaying).pipe(catchError(note))));
      const verdict = defer(() => (failures.length === deliveries.length ? throwError(() => failures[0]) : EMPTY));
      return merge(sending, incidents).pipe(
        concatWith(last, verdict),
        finalize(() => lease.release()),
      );
    });
}
