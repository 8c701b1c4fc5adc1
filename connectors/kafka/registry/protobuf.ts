// Protobuf values as plain rows, under the names that the schema spells.
import protobuf, { type Field, type NamespaceBase, type Type } from 'protobufjs';
import { CONNECT_TYPES } from './connect-types.js';
import { decimal, isoDate, isoTime } from './numbers.js';
import { protoText } from './protobuf-descriptor.js';
import { builtInFile } from './protobuf-imports.js';

type Fields = Record<string, never>;

/** With no offset, it is a local time. */
function dateTime({ year, month, day, hours, minutes, seconds, nanos, utc_offset: offset }: Fields): unknown {
  const local = Date.UTC(year, month - 1, day, hours, minutes, seconds, nanos / 1e6);
  return offset ? isoTime(local - 1000 * (offset as Fields).seconds) : isoTime(local)?.replace('Z', '');
}

/** Messages that stand for one value, or have one in parts. */
const MEANINGS = new Map<string, (row: Fields) => unknown>([
  ['.google.protobuf.Timestamp', ({ seconds, nanos }) => isoTime(seconds * 1000 + nanos / 1e6)],
  ['.confluent.type.Decimal', ({ value, scale }) => decimal(value, scale)],
  ['.google.type.Date', ({ year, month, day }) => isoTime(Date.UTC(year, month - 1, day))?.split('T')[0]],
  ['.google.type.DateTime', dateTime],
  ['.google.type.Decimal', ({ value }) => (value === '' ? null : Number(value))],
  ['.google.type.Money', (row) => ({ ...row, amount: row.units + row.nanos / 1e9 })],
]);

function scalarOf({ fullName, name }: Type, row: Fields): unknown {
  // Connect names a message by the last part of its type's name.
  const meaning = MEANINGS.get(fullName) ?? CONNECT_TYPES.get(`io.debezium.data.${name}`);
  if (meaning) return meaning(row as never);
  return /^\.google\.protobuf\.(Double|Float|U?Int\d+|Bool|String)Value$/.test(fullName) ? row.value : row;
}

const dateFields = new WeakMap<Field, boolean>();

/** Whether a field's options name one of Connect's counts of days. */
function isDate(field: Field): boolean {
  if (!dateFields.has(field)) {
    const options = JSON.stringify(field.parsedOptions ?? []);
    dateFields.set(
      field,
      [...CONNECT_TYPES].some(([name, meaning]) => meaning === isoDate && options.includes(`"${name}"`)),
    );
  }
  return dateFields.get(field) === true;
}

/** A registry spells a map as the list of entries that it is on the wire. */
function listOf(field: Field, values: never[]): unknown {
  const items = values.map((item) => valueOf(field, item));
  if (!field.resolvedType?.options?.map_entry) return items;
  return Object.fromEntries((items as Fields[]).map(({ key, value }) => [key, value]));
}

function valueOf(field: Field, value: never): unknown {
  const { resolvedType } = field;
  if (resolvedType instanceof protobuf.Enum) return resolvedType.valuesById[value] ?? String(value);
  const read = resolvedType ? plain(resolvedType, value) : field.long ? Number(String(value)) : value;
  return typeof read === 'number' && isDate(field) ? isoDate(read) : read;
}

/** Protobuf leaves a 0 off the wire, so an absent field is 0. It is null only where the schema can tell the two apart. */
function plain(type: Type, message: Fields): unknown {
  const row: Record<string, unknown> = {};
  for (const field of type.fieldsArray) {
    const value = message[field.name];
    const knowsAbsence = field.hasPresence || field.resolvedType instanceof protobuf.Type;
    if (field.repeated) row[field.name] = listOf(field, value);
    else if (field.map)
      row[field.name] = Object.fromEntries(Object.keys(value).map((key) => [key, valueOf(field, value[key])]));
    else row[field.name] = knowsAbsence && !Object.hasOwn(message, field.name) ? null : valueOf(field, value);
  }
  return scalarOf(type, row as Fields);
}

const messagesIn = (scope: NamespaceBase): Type[] => scope.nestedArray.filter((item) => item instanceof protobuf.Type);

/** The messages at the top of a file, in its order. */
function load(text: string, references: Map<string, string>): Type[] {
  const root = new protobuf.Root();
  const loaded = new Set<string>();
  const add = (source: string): void => {
    for (const name of protobuf.parse(source, root, { keepCase: true }).imports ?? []) {
      if (loaded.has(name)) continue;
      loaded.add(name);
      const core = protobuf.common.get(name)?.nested;
      if (core) root.addJSON(core);
      else add(protoText(references.get(name) ?? builtInFile(name) ?? ''));
    }
  };
  add(text);
  // Imports may share the file's package, so its own messages are found by parsing it alone.
  const alone = protobuf.parse(text, { keepCase: true });
  const own = messagesIn(alone.package ? alone.root.define(alone.package) : alone.root);
  return own.map(({ fullName }) => root.lookupType(fullName));
}

export function protobufReader(text: string, references: Map<string, string>): (payload: Buffer) => unknown {
  const top = load(protoText(text), references);
  return (payload) => {
    // The payload starts with the path to its message in the file: a count, then indexes. None means the first.
    const reader = protobuf.Reader.create(payload);
    const depth = reader.sint32();
    let type: Type | undefined = top[depth === 0 ? 0 : reader.sint32()];
    for (let level = 1; type && level < depth; level++) type = messagesIn(type)[reader.sint32()];
    if (!type || depth < 0) throw new Error('it names a message that the schema lacks');
    return plain(type, type.decode(reader) as unknown as Fields);
  };
}
