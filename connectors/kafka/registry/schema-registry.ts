// Keys and values that name a schema in a registry. The registry is asked once for each schema. avsc and protobufjs do
// the decoding, and are loaded when a schema needs them.
import { type Decode, type DecodeKey, keyText, VALUE_SCHEMA_HEADER } from '../formats.js';
import { KafkaError, reasonOf } from '../errors.js';
import { checkOptions, optional } from '../options.js';
import { isTable, type Rule } from '../../../src/options.js';
import { type Access, RegistryApi, type Schemas } from './api.js';
import { type Framed, framingOf, type SchemaId } from './framing.js';
import { jsonReader } from './json-schema.js';
import { keyName } from './key-name.js';
import { ForbiddenSchema, UnknownSchema } from './server.js';

export type SchemaRegistryOptions = Access;

type ReadPayload = (payload: Buffer) => unknown;

const TEXT: Rule = ['text', (value) => typeof value === 'string'];
const RULES = {
  url: ['text, or a list of texts', (value) => [value].flat().every(TEXT[1])] satisfies Rule,
  ...{ username: optional(TEXT), password: optional(TEXT), token: optional(TEXT) },
  tls: optional(['an object of TLS options', isTable]),
};
/** How long the registry's word holds that it has no such schema for us. */
const REFUSAL_MS = 60_000;

async function compile({ type, text, references }: Schemas): Promise<ReadPayload> {
  if (type === 'JSON') return jsonReader(text);
  if (type === 'AVRO') return (await import('./avro.js')).avroReader(text, references);
  if (type === 'PROTOBUF') return (await import('./protobuf.js')).protobufReader(text, references);
  throw new Error('only AVRO, JSON and PROTOBUF are known');
}

/**
 * A `decode` for Avro, JSON Schema and Protobuf values whose schemas are in a registry with Confluent's API. While the
 * registry is away the connector waits for it, as it would for Kafka. A processor also decodes keys with it.
 *
 * @example
 * kafkaSource({ kafka, group, topic, decode: schemaRegistry({ url: 'http://localhost:8081' }) });
 */
export function schemaRegistry<T = Record<string, unknown>>(options: SchemaRegistryOptions): Decode<T> {
  checkOptions('schemaRegistry', options, RULES);
  const api = new RegistryApi(options);
  const readers = new Map<SchemaId, ReadPayload | Promise<ReadPayload>>();

  async function learn(id: SchemaId): Promise<ReadPayload> {
    const schemas = await api.schemas(id);
    const what = `${schemas.type} schema ${id}`;
    const read = await compile(schemas).catch((error: unknown) => error);
    return (payload) => {
      if (typeof read !== 'function') throw new Error(`its ${what} can't be used (${reasonOf(read)})`);
      try {
        return read(payload);
      } catch (error) {
        throw new Error(`its value doesn't fit ${what} (${reasonOf(error)})`, { cause: error });
      }
    };
  }

  function readerOf(id: SchemaId): ReadPayload | Promise<ReadPayload> {
    const known = readers.get(id);
    if (known) return known;
    const coming = learn(id);
    readers.set(id, coming);
    coming.then(
      (read) => readers.set(id, read),
      (error) => {
        const lasts = error instanceof UnknownSchema || error instanceof ForbiddenSchema;
        if (lasts) setTimeout(() => readers.delete(id), REFUSAL_MS).unref();
        else readers.delete(id);
      },
    );
    return coming;
  }

  function read({ id, payload }: Framed): unknown {
    const reader = readerOf(id);
    return reader instanceof Promise ? reader.then((ready) => ready(payload)) : reader(payload);
  }

  const decode: Decode<T> = (value, message) => {
    const framed = framingOf(value, VALUE_SCHEMA_HEADER, message);
    if (!framed) throw new Error("its value doesn't start with a zero byte and the id of a schema");
    return read(framed) as T | Promise<T>;
  };

  /** A key may have no schema, and only look as if it had, as a 64-bit number does. It is then named as it came. */
  const key: DecodeKey = (bytes, message) => {
    const framed = framingOf(bytes, '__key_schema_id', message);
    if (!framed || framed.id === 0) return keyText(bytes);
    const named = (decoded: unknown): string => keyName(decoded, framed.payload);
    const asItCame = (error: unknown): string => {
      if (error instanceof KafkaError && !(error instanceof ForbiddenSchema)) throw error;
      return keyText(bytes);
    };
    try {
      const decoded = read(framed);
      return decoded instanceof Promise ? decoded.then(named, asItCame) : named(decoded);
    } catch (error) {
      return asItCame(error);
    }
  };

  return Object.assign(decode, { key });
}
