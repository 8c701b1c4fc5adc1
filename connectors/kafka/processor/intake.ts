import { show } from '../../../src/errors.js';
import { field, type Fields, locate } from '../../../src/feed/rows/fields.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError } from '../errors.js';
import { type Decode, keyText, toRow } from '../formats.js';
import type { Options } from './options.js';

const LONGEST_KEY = 1024;
const KEYLESS =
  'it has no key, and only a key keeps a series in order on a topic with several partitions. ' +
  'If a field names the series, give that as the key (--key)';

/** A row, and the key of the model that it is for. */
export interface KeyedRow {
  key: string;
  row: object;
}

/** Why no model may have a message. `row` is what it decoded to, if it got that far. */
export interface Invalid {
  invalid: unknown;
  row?: object;
}

/** The key whose model a tombstone ends. None, where messages' keys don't name the series. */
interface Tombstone {
  ends: string | undefined;
}

export type Reading = KeyedRow | Invalid | Tombstone;

/** A decoder's `KafkaError` is about what the decoder depends on, and never about the message. */
function invalidOrFatal(invalid: unknown): Invalid {
  if (invalid instanceof KafkaError) throw invalid;
  return { invalid };
}

/** Says what a message is: the same live, in a replay and in a preview. */
export class Intake {
  constructor(
    private readonly decode: Decode<unknown>,
    private readonly key: Options['key'],
    private readonly partitions: number,
  ) {}

  /** A promise only if the decoder gives one: an `await` for every row would cost. */
  read(message: KafkaMessage): Reading | Promise<Reading> {
    const { key, value } = message;
    if (this.key === undefined) {
      if (key === null && this.partitions > 1) return { invalid: KEYLESS };
      if (key && key.length > LONGEST_KEY) return { invalid: `its key is over ${LONGEST_KEY} bytes long` };
    }
    if (value === null) return { ends: this.key === undefined ? keyText(key) : undefined };
    try {
      const decoded = this.decode(value, message);
      if (!(decoded instanceof Promise)) return this.keyed(toRow(decoded), message);
      return decoded.then((value) => this.keyed(toRow(value), message)).catch(invalidOrFatal);
    } catch (error) {
      return invalidOrFatal(error);
    }
  }

  private keyed(row: object, message: KafkaMessage): KeyedRow | Invalid {
    const { key } = this;
    if (key === undefined) return { key: keyText(message.key), row };
    const name = typeof key === 'function' ? key(row as never, message) : field(row as Fields, key);
    const refuse = (problem: string): Invalid => ({
      invalid: `${typeof key === 'function' ? 'its key' : `its key field ${show(key)}`} ${problem}`,
      row,
    });
    if (name === undefined || name === null || name === '') return refuse('is missing');
    if (typeof name === 'object') return refuse(`must be text or a number, but is ${show(name)}`);
    // Half of a surrogate pair would come back from the state topic as another key.
    const bytes = Buffer.from(String(name));
    if (bytes.length > LONGEST_KEY) return refuse(`is over ${LONGEST_KEY} bytes long`);
    if (typeof key === 'string' && Number.isFinite(Number(name))) hide(row as Fields, key);
    return { key: bytes.toString(), row };
  }
}

/** An id is no series. Its field can still be read by name, but is no longer found among the inputs. */
function hide(row: Fields, name: string): void {
  const place = locate(row, name);
  if (place && Object.hasOwn(place.parent, place.name))
    Reflect.defineProperty(place.parent, place.name, { enumerable: false });
}
