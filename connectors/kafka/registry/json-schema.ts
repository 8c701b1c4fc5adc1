// JSON under a schema. It is not validated: the schema only says which values are of Kafka Connect's types.
import { decodeJson } from '../formats.js';
import { CONNECT_TYPES } from './connect-types.js';

interface Schema {
  title?: string;
  $ref?: string;
  definitions?: Record<string, Schema>;
  properties?: Record<string, Schema>;
  items?: Schema;
  oneOf?: Schema[];
}

function plain(value: unknown, given: Schema | undefined, root: Schema): unknown {
  const schema = given?.$ref ? root.definitions?.[given.$ref.replace('#/definitions/', '')] : given;
  if (value === null || !schema) return value;
  const { title, oneOf, items, properties = {} } = schema;
  const meaning = CONNECT_TYPES.get(title);
  if (meaning) return typeof value === 'string' ? value : meaning(value as never);
  // Connect spells an optional field as null or its type.
  if (oneOf?.length === 2) return oneOf.reduce((read: unknown, branch) => plain(read, branch, root), value);
  if (Array.isArray(value)) return value.map((item) => plain(item, items, root));
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, plain(inner, properties[name], root)]));
}

export function jsonReader(text: string): (payload: Buffer) => unknown {
  if (![...CONNECT_TYPES.keys()].some((name) => text.includes(`"${name}"`))) return (payload) => decodeJson(payload);
  const root = JSON.parse(text) as Schema;
  return (payload) => plain(decodeJson(payload), root, root);
}
