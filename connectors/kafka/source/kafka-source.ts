import { Observable, type Subscriber } from 'rxjs';
import { BOOLEAN } from '../../../src/options.js';
import type { DecodedRow } from '../formats.js';
import { atLeast, checkDistinct, checkOptions, CONSUMER_RULES, optional, TOPIC } from '../options.js';
import { Consumption } from './consumption.js';
import type { KafkaSourceOptions } from './source-options.js';

export type { KafkaSourceOptions };

const RULES = { ...CONSUMER_RULES, topic: TOPIC, maxPending: optional(atLeast(1)), inOrder: optional(BOOLEAN) };

/**
 * The rows of a topic, at least once: a message's offset is committed only after `kafkaSink` or `acknowledge` has
 * acknowledged its row. Each subscription is one member of the group. It completes only on `signal`.
 *
 * @example
 * kafkaSource({ kafka, group: 'forecasts', topic: 'readings' })
 *   .pipe(slantsByKey({ key: messageKey, target: 'demand' }), kafkaSink({ kafka, topic: 'forecasts' }))
 *   .subscribe();
 */
export function kafkaSource<T = Record<string, unknown>>(options: KafkaSourceOptions<T>): Observable<DecodedRow<T>> {
  checkOptions('kafkaSource', options, RULES);
  checkDistinct('kafkaSource', [options.topic, options.deadLetter]);
  const { signal } = options;
  return new Observable((subscriber) => {
    if (signal?.aborted) return subscriber.complete();
    const consumption = new Consumption(options, subscriber as Subscriber<object>);
    const complete = (): void => subscriber.complete();
    signal?.addEventListener('abort', complete);
    void consumption.run();
    return () => {
      signal?.removeEventListener('abort', complete);
      consumption.stop();
    };
  });
}
