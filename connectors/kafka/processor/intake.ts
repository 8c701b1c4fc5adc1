import { show } from '../../../src/errors.js';
import { field, type Fields, locate } from '../../../src/feed/rows/fields.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError } from '../errors.js';
import { type Decode, framedKeyOf, keyText, toRow } from '../formats.js';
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
    const { key } = message;
    if (this.key !== undefined) return this.readValue(message, undefined);
    if (key === null && this.partitions > 1) return { invalid: KEYLESS };
    if (key && key.length > LONGEST_KEY) return { invalid: `its key is over ${LONGEST_KEY} bytes long` };
    const name = key && this.decode.key ? this.decode.key(key, message) : keyText(key);
    return name instanceof Promise ? name.then((text) => this.readValue(message, text)) : this.readValue(message, name);
  }

  /** The name of a message's series, if that is known without decoding anything. */
  plainKey(message: KafkaMessage): string | undefined {
    return this.key === undefined && !this.decode.key ? keyText(message.key) : undefined;
  }

  /** The name of a saved model's key, which may have been saved as it came, undecoded. */
  nameOf(savedAs: string): string | Promise<string> {
    const key = this.key === undefined ? framedKeyOf(savedAs) : undefined;
    return key && this.decode.key ? this.decode.key(key) : savedAs;
  }

  /** `name` is that of the message's key, if that names the series. */
  private readValue(message: KafkaMessage, name: string | undefined): Reading | Promise<Reading> {
    const { value } = message;
    if (value === null) return { ends: name };
    const keyed = (decoded: unknown): KeyedRow | Invalid =>
      name === undefined ? this.keyed(toRow(decoded), message) : { key: name, row: toRow(decoded) };
    try {
      const decoded = this.decode(value, message);
      return decoded instanceof Promise ? decoded.then(keyed).catch(invalidOrFatal) : keyed(decoded);
    } catch (error) {
      return invalidOrFatal(error);
    }
  }

  private keyed(row: object, message: KafkaMessage): KeyedRow | Invalid {
    const key = this.key as NonNullable<Options['key']>;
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
