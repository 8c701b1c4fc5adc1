import { setImmediate } from 'node:timers/promises';
import { Observable, type Subscriber } from 'rxjs';
import { ORIGIN } from '../../src/origin.js';
import { currentGates, Gate, markReplay, withGates } from '../files/flow.js';
import type { SampleRow } from './answer.js';
import { Pages } from './pages.js';
import { pagingOf, type PrometheusOptions } from './source-options.js';

export type { PrometheusOptions };

async function pump(pages: Pages, subscriber: Subscriber<SampleRow>, gates: Gate[]): Promise<void> {
  for await (const instants of pages.instants()) {
    for (const { time, samples } of instants) {
      while (gates.some((gate) => gate.closed)) await Promise.all(gates.map((gate) => gate.opened()));
      if (subscriber.closed) return;
      withGates(gates, () => {
        // The origin lets an alert have its series' labels, whichever of them is the key.
        for (const { labels, value } of samples)
          subscriber.next(Object.defineProperty({ ...labels, time, value }, ORIGIN, { value: { labels } }));
      });
    }
    // Timers and signals get their turn.
    await setImmediate();
  }
  subscriber.complete();
}

/**
 * A row for each sample of a query, with its labels, `time` and `value`, in order of time. It reads the history in
 * pages, and then asks for each new step. An outage is waited out and caught up with. All rows of one time are emitted
 * together, so a state that is saved from a timer or a signal holds whole steps.
 *
 * @example
 * prometheusSource({ url: 'http://localhost:9090', query: 'node_load1', step: '1m', since: '14d' }).pipe(
 *   slantsByKey({ key: seriesName, target: 'value', time: 'time' }),
 * );
 */
export function prometheusSource(options: PrometheusOptions): Observable<SampleRow> {
  const settle = pagingOf(options);
  return new Observable((subscriber) => {
    const closing = new AbortController();
    const gates = [new Gate(), ...currentGates()];
    const onReplay = (replaying: boolean): void => markReplay(gates, closing, replaying);
    onReplay(true);
    pump(new Pages({ ...settle(), onReplay }, closing.signal), subscriber, gates).catch((error: unknown) =>
      subscriber.error(error),
    );
    return () => closing.abort();
  });
}
