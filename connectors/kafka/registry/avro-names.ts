// Registries hold schemas with names that Avro forbids, such as `load-avg`. avsc makes code of names, so it is given
// a schema in which they are escaped.

const NAMED = ['record', 'error', 'enum', 'fixed'];

/** Each character but a letter, or a digit after the first, becomes its code between underscores. */
const escape = (name: unknown): string =>
  String(name).replace(/^\d|[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0)}_`);
const escapeDotted = (name: string): string => name.split('.').map(escape).join('.');

export const unescape = (name: string): string => name.replace(/_(\d+)_/g, (_, code) => String.fromCharCode(code));

/**
 * A schema that reads the same bytes. Defaults and aliases are left out: they serve only a reader with another
 * schema, and many writers' are of a kind that avsc would refuse.
 */
export function withSafeNames(schema: unknown): unknown {
  if (typeof schema === 'string') return escapeDotted(schema);
  if (Array.isArray(schema)) return schema.map(withSafeNames);
  if (typeof schema !== 'object' || schema === null) return schema;
  const { default: unused, aliases, ...safe } = schema as Record<string, unknown>;
  const { type, name, namespace, fields, symbols } = safe;
  for (const part of ['type', 'items', 'values']) if (part in safe) safe[part] = withSafeNames(safe[part]);
  if (!NAMED.includes(type as string)) return { ...safe, name: undefined };
  if (typeof name === 'string') safe.name = escapeDotted(name);
  if (typeof namespace === 'string') safe.namespace = escapeDotted(namespace);
  if (Array.isArray(symbols)) safe.symbols = symbols.map(escape);
  if (Array.isArray(fields))
    safe.fields = fields.map((field) => ({ name: escape(field.name), type: withSafeNames(field.type) }));
  return safe;
}
