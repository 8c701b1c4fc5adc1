import type { OperatorFunction } from 'rxjs';
import type { ModelState } from '../../../operators/index.js';
import { BOOLEAN, FUNCTION, type Rules } from '../../../src/options.js';
import type { KafkaMessage } from '../client/types.js';
import type { DecodedRow, Encode } from '../formats.js';
import {
  atLeast,
  checkDistinct,
  checkOptions,
  CONSUMER_RULES,
  type ConsumerOptions,
  optional,
  TOPIC,
} from '../options.js';

export interface KafkaProcessorOptions<T, R> extends ConsumerOptions<T> {
  from: string;
  to: string;
  /** Makes the operators for one key. Pass `state` to the model: it is all that is saved. */
  pipeline: (state: ModelState, key: string) => OperatorFunction<DecodedRow<T>, R>;
  /** The field that names a row's series, or a function that does. By default the message's key names it. */
  key?: string | ((row: DecodedRow<T>, message: KafkaMessage) => string | number | null | undefined);
  /** Makes a message's value; JSON by default, without a forecast's `model` and `confirmed`. */
  encode?: Encode<R>;
  /** The topic for the incidents in the pipeline's forecasts, which are written as JSON in the same transactions. */
  incidents?: string;
  /** Finds incidents though they have no topic. They come only to `onEvent`. */
  watch?: boolean;
  /** Of the incidents, as in `incidents()`. */
  sensitivity?: number;
  /** Writes groups of incidents in their place, as `groupIncidents()` does. A group is of one partition's keys. */
  groupIncidents?: boolean;
  /** For operators that wait: each row gets a subscription of its own, and the next starts when it completes. */
  asynchronous?: boolean;
  /** The compacted topic for the models. It is created if need be. Default `<group>-<from>-state`. */
  stateTopic?: string;
  /** Is kept filled with the state of each key that this process holds, as for `ask` or `liveServer`. Only read them. */
  states?: Map<string, ModelState>;
  /** The most models in one partition. Past it, a new key has no forecasts until another goes quiet. Default 10,000. */
  maxKeys?: number;
  /** The least time between a partition's transactions, in milliseconds. Default 100. */
  commitInterval?: number;
  /**
   * How long a changed model may go unsaved, in milliseconds. With 0, nothing is ever replayed. By default the state
   * topic keeps the rows, and a model is saved when that is cheaper than replaying them.
   */
  snapshotInterval?: number;
}

/** What the command knows of its pipeline, which to the processor is only a function. */
export interface CommandTerms {
  /** The flags that shape rows, by name. Like a model's options, they change only with `relearn`. */
  flags: Record<string, unknown>;
  relearn: boolean;
  /** What must each have come in some message before any is consumed. */
  needs: Need[];
}

export interface Need {
  /** Completes "No message has …". */
  what: string;
  isIn(row: object): boolean;
}

export type Options = KafkaProcessorOptions<unknown, unknown> & { command?: CommandTerms };

const RULES: Rules = {
  ...CONSUMER_RULES,
  from: TOPIC,
  to: TOPIC,
  pipeline: FUNCTION,
  key: optional([
    'the name of a field, or a function',
    (value) => typeof value === 'function' || (typeof value === 'string' && value !== ''),
  ]),
  encode: optional(FUNCTION),
  incidents: optional(TOPIC),
  watch: optional(BOOLEAN),
  groupIncidents: optional(BOOLEAN),
  sensitivity: optional(['a number above 0', (value) => Number.isFinite(value) && Number(value) > 0]),
  asynchronous: optional(BOOLEAN),
  stateTopic: optional(TOPIC),
  states: optional(['a Map', (value) => value instanceof Map]),
  maxKeys: optional(atLeast(1)),
  commitInterval: optional(atLeast(0)),
  snapshotInterval: optional(atLeast(0)),
};

export function findsIncidents({ incidents, watch }: Pick<Options, 'incidents' | 'watch'>): boolean {
  return incidents !== undefined || watch === true;
}

export function stateTopicOf({ stateTopic, group, from }: Pick<Options, 'stateTopic' | 'group' | 'from'>): string {
  return stateTopic ?? `${group}-${from}-state`.replace(/[^\w.-]/g, '-');
}

export function checkProcessorOptions<T, R>(options: KafkaProcessorOptions<T, R>): void {
  checkOptions('kafkaProcessor', options, RULES);
  const { from, to, deadLetter, incidents, sensitivity } = options;
  const stateTopic = stateTopicOf(options);
  checkOptions('kafkaProcessor', { stateTopic }, { stateTopic: TOPIC });
  if ((sensitivity !== undefined && !options.watch) || options.groupIncidents)
    checkOptions('kafkaProcessor', { incidents }, { incidents: TOPIC });
  checkDistinct('kafkaProcessor', [from, to, deadLetter, incidents, stateTopic]);
}
