import { type MonoTypeOperatorFunction, Observable } from 'rxjs';
import { type Duration, lengthOf } from '../../src/feed/events/grid-options.js';
import { isTable, OptionReader } from '../../src/options.js';
import type { Incident } from '../../src/records.js';
import { isModelState } from '../../src/state/model-state.js';
import { alerting, type AlertingOptions } from './alerting.js';
import type { Receiver } from './delivery.js';
import { type Access, ACCESS_OPTIONS, Endpoint, type MonitoringNotice, warnOfNotice } from './endpoint.js';
import type { PostableAlert } from './outbox.js';

export interface AlertmanagerOptions extends Access, AlertingOptions {
  /** The server's address, with any path prefix; or that of each server in a cluster. */
  url: string | readonly string[];
  /** How often an open alert is sent again (`'30s'`). It expires if that fails for 8 times as long. */
  resend?: Duration;
  /** Hears of outages and of refused alerts. By default they become process warnings. */
  onNotice?: (notice: MonitoringNotice) => void;
}

const KNOWN = ['url', 'labels', 'labelsOf', 'link', 'resend', 'state', 'inherited', 'isReplaying', 'onNotice'] as const;
const TIMEOUT_MS = 10_000;
const LONGEST_REASON = 300;

function receiverOf(endpoint: Endpoint, onNotice: (notice: MonitoringNotice) => void): Receiver {
  let lastRefusal: string | undefined;
  async function send(alerts: PostableAlert[], signal: AbortSignal): Promise<void> {
    const request = { body: JSON.stringify(alerts), type: 'application/json', timeoutMs: TIMEOUT_MS, signal };
    const reply = await endpoint.request('/api/v2/alerts', { ...request, method: 'POST' });
    if (reply.status < 300) return;
    if (reply.status !== 400 && reply.status !== 422) throw endpoint.failure(reply);
    // To send the same again would not help.
    const reason = reply.text?.trim().slice(0, LONGEST_REASON);
    if (reason !== lastRefusal) onNotice({ kind: 'warning', message: `${endpoint.name} refused an alert: ${reason}` });
    lastRefusal = reason;
  }
  const post = (alerts: PostableAlert[]): Observable<never> =>
    new Observable((subscriber) => {
      const closing = new AbortController();
      send(alerts, closing.signal).then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
      return () => closing.abort();
    });
  return { name: endpoint.name, now: () => endpoint.now(), post };
}

/**
 * Passes incidents on, and keeps an alert firing in Alertmanager for each that is open. One that opens and closes
 * within a source's history is never sent. An outage is waited out, and holds nothing up. It completes once the last
 * alerts are delivered, and fails if no server takes them.
 *
 * @example
 * records$.pipe(incidents(), alertmanagerSink({ url: 'http://localhost:9093', labels: { team: 'db' } })).subscribe();
 */
export function alertmanagerSink<T extends Incident>(options: AlertmanagerOptions): MonoTypeOperatorFunction<T> {
  const reader = new OptionReader('alertmanagerSink', options, [...KNOWN, ...ACCESS_OPTIONS]);
  const urls = Array.isArray(options.url) && options.url.length ? (options.url as unknown[]) : [options.url];
  const endpoints = urls.map((url) => new Endpoint(reader.operator, 'Alertmanager', url, options));
  const isInterval = (value: unknown): boolean =>
    lengthOf(value as Duration) >= 1000 && lengthOf(value as Duration) < 1e11;
  const resend = reader.checked('resend', 'a duration of a second or more, like "30s"', isInterval) ?? '30s';
  const areLabels = (value: unknown): boolean =>
    isTable(value) && Object.values(value as object).every((each) => typeof each === 'string');
  reader.checked('labels', 'an object of texts', areLabels);
  reader.checked('state', 'a modelState()', isModelState);
  reader.checked('inherited', 'a list of incidents', Array.isArray);
  for (const name of ['labelsOf', 'link', 'isReplaying'] as const) reader.callback(name);
  const onNotice = reader.callback('onNotice') ?? warnOfNotice;
  const receivers = endpoints.map((endpoint) => receiverOf(endpoint, onNotice));
  return alerting(receivers, lengthOf(resend), onNotice, options);
}
