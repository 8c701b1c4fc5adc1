// Avro values as plain rows: unions are unwrapped, longs and decimals are numbers, and times are ISO text.
import avro, { type ForSchemaOptions, type Schema, type Type } from 'avsc';
import { put } from '../../../src/feed/events/event.js';
import { unescape, withSafeNames } from './avro-names.js';
import { CONNECT_TYPES, type Meaning } from './connect-types.js';
import { decimal, isoDate, isoTime } from './numbers.js';

type Fields = Record<string, never>;
interface Annotated {
  type?: unknown;
  logicalType?: string;
  scale?: number;
  'connect.name'?: string;
}

const { ArrayType, EnumType, LongType, MapType, RecordType, WrappedUnionType } = avro.types;
const TICKS_A_MILLISECOND: Record<string, number> = { millis: 1, micros: 1e3, nanos: 1e6 };

/** What the values of a logical type come to. */
const meanings = new WeakMap<Type, Meaning>();
/** A record's fields, as its schema spells them. */
const spellings = new WeakMap<Type, string[]>();

function meaningOf({ type, logicalType = '', scale = 0, 'connect.name': name }: Annotated): Meaning | undefined {
  if (type === 'int' && CONNECT_TYPES.has(name)) return CONNECT_TYPES.get(name);
  if (logicalType === 'decimal' && (type === 'bytes' || type === 'fixed')) return (bytes) => decimal(bytes, scale);
  if (logicalType === 'date' && type === 'int') return isoDate;
  const [, local, unit] = /^(local-)?timestamp-(millis|micros|nanos)$/.exec(logicalType) ?? [];
  if (!unit || type !== 'long') return undefined;
  return (ticks) => isoTime(ticks / TICKS_A_MILLISECOND[unit])?.replace('Z', local ? '' : 'Z');
}

/** avsc's own long refuses one past 2^53, such as a time in nanoseconds. This takes the nearest number. */
function anyLong(): Type {
  return LongType.__with({
    fromBuffer: (bytes: Buffer) => bytes.readInt32LE(4) * 2 ** 32 + bytes.readUInt32LE(0),
    toBuffer: (n: number) => Buffer.from(BigInt64Array.of(BigInt(n)).buffer),
    fromJSON: Number,
    toJSON: Number,
    isValid: Number.isInteger,
    compare: (a: number, b: number) => Math.sign(a - b),
  });
}

function typeHook(schema: Schema, options: ForSchemaOptions): Type | undefined {
  const annotated = Object(schema) as Annotated;
  const meaning = meaningOf(annotated);
  if (annotated.type !== 'long' && !meaning) return undefined;
  const bare = { ...annotated, logicalType: undefined, 'connect.name': undefined } as Schema;
  const type = annotated.type === 'long' ? anyLong() : avro.Type.forSchema(bare, options);
  if (meaning) meanings.set(type, meaning);
  return type;
}

function plain(type: Type, value: unknown): unknown {
  const meaning = meanings.get(type);
  if (meaning) return meaning(value as never);
  if (type instanceof EnumType) return unescape(value as string);
  if (value === null || typeof value !== 'object') return value;
  const fields = value as Fields;
  if (type instanceof WrappedUnionType) {
    const [name] = Object.keys(value);
    return plain(type.types.find((branch) => branch.branchName === name) as Type, fields[name]);
  }
  if (type instanceof ArrayType) return (value as unknown[]).map((item) => plain(type.itemsType, item));
  if (type instanceof MapType)
    return Object.fromEntries(Object.keys(value).map((key) => [key, plain(type.valuesType as Type, fields[key])]));
  if (!(type instanceof RecordType)) return value;
  if (CONNECT_TYPES.has(type.name)) return CONNECT_TYPES.get(type.name)?.(value as never);
  let names = spellings.get(type);
  if (!names) spellings.set(type, (names = type.fields.map(({ name }) => unescape(name))));
  const record = {};
  for (const [i, field] of type.fields.entries()) put(record, names[i], plain(field.type, fields[field.name]));
  return record;
}

export function avroReader(text: string, references: Map<string, string>): (payload: Buffer) => unknown {
  const registry = {};
  const parse = (schema: string): Type =>
    avro.Type.forSchema(withSafeNames(JSON.parse(schema)) as Schema, { registry, typeHook, wrapUnions: true });
  for (const schema of references.values()) parse(schema);
  const type = parse(text);
  return (payload) => plain(type, type.fromBuffer(payload));
}
