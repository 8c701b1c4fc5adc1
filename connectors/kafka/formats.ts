import { isUtf8 } from 'node:buffer';
import { show } from '../../src/errors.js';
import type { KafkaMessage } from './client/types.js';

export type Decode<T> = ((value: Buffer, message: KafkaMessage) => T | Promise<T>) & {
  /** Names a key that is in the decoder's format too. A processor then goes by that name. */
  key?: DecodeKey;
};
export type DecodeKey = (key: Buffer, message?: KafkaMessage) => string | Promise<string>;
export type Encode<T> = (record: T) => Buffer | string;

/** What a decoded value is emitted as. A bare number becomes `{ value }`, so that it can carry its origin. */
export type DecodedRow<T> = T extends object ? T : { value: T };

/** A record that the broker has stored, and where. */
export interface Stored<T> {
  record: T;
  topic: string;
  partition: number;
  offset: number;
}

const BYTE_ORDER_MARK = 0xfeff;

/** Confluent's framing: a zero byte, and the id of a schema. */
export const FRAME_BYTES = 5;
export const VALUE_SCHEMA_HEADER = '__value_schema_id';
export const isFramed = (value: Buffer): boolean => value[0] === 0 && value.length >= FRAME_BYTES;

/** A value that no option would make JSON. */
export class NotJson extends Error {}

/** Undefined unless the bytes are UTF-8. Any that aren't become U+FFFD, so only a text with that needs a second look. */
function utf8Text(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return !text.includes('\ufffd') || isUtf8(bytes) ? text : undefined;
}

const needsRegistry = (): Error =>
  new Error('its value is not JSON, and seems to need a schema registry (--schema-registry, schemaRegistry())');

export function decodeJson(value: Buffer, message?: KafkaMessage): unknown {
  try {
    return parseJson(value);
  } catch (error) {
    throw isFramed(value) || message?.headers?.[VALUE_SCHEMA_HEADER] ? needsRegistry() : error;
  }
}

function parseJson(value: Buffer): unknown {
  const text = utf8Text(value);
  if (text === undefined) throw new NotJson('its value is not UTF-8 text, so not JSON');
  try {
    return JSON.parse(text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text);
  } catch (error) {
    throw new NotJson(`its value is not JSON (${(error as Error).message})`, { cause: error });
  }
}

/** The decoded value as an object that can take an origin. */
export function toRow(decoded: unknown): object {
  if (typeof decoded === 'number' || decoded === null) return { value: decoded };
  if (typeof decoded !== 'object') throw new Error(`a row is a record, an array or a number, not ${show(decoded)}`);
  if (Object.isExtensible(decoded)) return decoded;
  return Array.isArray(decoded) ? [...decoded] : { ...decoded };
}

/** A key as text. One that isn't UTF-8 is spelt in hexadecimal, so that different keys stay different. */
export function keyText(key: Buffer | null): string {
  if (key === null) return '';
  return utf8Text(key) ?? `0x${key.toString('hex')}`;
}

/** The key that `keyText` spelt so, if that is in Confluent's framing. */
export function framedKeyOf(text: string): Buffer | undefined {
  const key = /^0x00([0-9a-f]{2})+$/.test(text) ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text);
  return isFramed(key) && keyText(key) === text ? key : undefined;
}

type Fields = Record<string, unknown>;

export function isForecast(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && 'predicted' in value && 'model' in value;
}

function withoutModel(forecast: Fields): Fields {
  const fields = { ...forecast };
  // JSON leaves out what is undefined.
  fields.model = undefined;
  if ('confirmed' in fields) fields.confirmed = undefined;
  return fields;
}

/** JSON, less the `model` and `confirmed` of a forecast, or of each forecast in a record of `slantsVector`. */
export function encodeJson(record: unknown): string {
  if (isForecast(record)) return JSON.stringify(withoutModel(record));
  const vector = typeof record === 'object' && record !== null && Object.values(record).some(isForecast);
  return JSON.stringify(record, vector ? (_, value) => (isForecast(value) ? withoutModel(value) : value) : undefined);
}

export function encodeWith<T>(encode: Encode<T>, record: T): Buffer | string {
  const value: unknown = encode(record);
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  throw new TypeError(`A record must encode to a Buffer or a string, but ${show(record)} gave ${show(value)}.`);
}
