import { Observable, type OperatorFunction, type Subscriber } from 'rxjs';
import type { ModelState } from '../../../operators/index.js';
import { BOOLEAN, FUNCTION } from '../../../src/options.js';
import type { DecodedRow, Encode, Stored } from '../formats.js';
import { atLeast, checkDistinct, checkOptions, CONSUMER_RULES, type ConsumerOptions } from '../options.js';
import { optional, TOPIC } from '../options.js';
import { stateTopicOf } from './plan.js';
import { Worker } from './worker.js';

export interface KafkaProcessorOptions<T, R> extends ConsumerOptions<T> {
  from: string;
  to: string;
  /** Makes the operators for one message key. Pass `state` to the model: it is all that is saved. */
  pipeline: (state: ModelState, key: string) => OperatorFunction<DecodedRow<T>, R>;
  /** Makes a message's value; JSON by default, without a forecast's `model` and `confirmed`. */
  encode?: Encode<R>;
  /** For operators that wait: each row gets a subscription of its own, and the next starts when it completes. */
  asynchronous?: boolean;
  /** The compacted topic for the models. It is created if need be. Default `<group>-<from>-state`. */
  stateTopic?: string;
  /** The most models in one partition. Past it, the one longest without a message is forgotten. Default 10,000. */
  maxKeys?: number;
  /** The least time between a partition's transactions, in milliseconds. Default 100. */
  commitInterval?: number;
  /** How long a changed model may go unsaved, in milliseconds. Default 60,000. With 0, nothing is ever replayed. */
  snapshotInterval?: number;
}

const RULES = {
  ...CONSUMER_RULES,
  from: TOPIC,
  to: TOPIC,
  pipeline: FUNCTION,
  encode: optional(FUNCTION),
  asynchronous: optional(BOOLEAN),
  stateTopic: optional(TOPIC),
  maxKeys: optional(atLeast(1)),
  commitInterval: optional(atLeast(0)),
  snapshotInterval: optional(atLeast(0)),
};

/**
 * Takes a topic through a pipeline for each key and into another topic, exactly once. The models live in a compacted
 * topic and move with their partitions, so more processes with the same `group` share the work. Emits each record
 * after its transaction has committed, and completes after `signal` once the models are saved.
 *
 * @example
 * kafkaProcessor({
 *   kafka, group: 'forecasts', from: 'readings', to: 'forecasts',
 *   pipeline: (state) => slants({ target: 'demand', state }),
 * }).subscribe();
 */
export function kafkaProcessor<T = Record<string, unknown>, R = unknown>(
  options: KafkaProcessorOptions<T, R>,
): Observable<Stored<R>> {
  checkOptions('kafkaProcessor', options, RULES);
  const stateTopic = stateTopicOf(options);
  checkOptions('kafkaProcessor', { stateTopic }, { stateTopic: TOPIC });
  checkDistinct('kafkaProcessor', [options.from, options.to, options.deadLetter, stateTopic]);
  const { signal } = options;
  return new Observable((subscriber) => {
    if (signal?.aborted) return subscriber.complete();
    const worker = new Worker(
      options as unknown as KafkaProcessorOptions<unknown, unknown>,
      subscriber as Subscriber<Stored<unknown>>,
    );
    const stop = (): void => worker.stop();
    signal?.addEventListener('abort', stop);
    void worker.run();
    return () => {
      signal?.removeEventListener('abort', stop);
      stop();
    };
  });
}
