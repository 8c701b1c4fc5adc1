// How a name finds its value in a row: by itself, or through dots into nested values.
import { LIMITS } from '../../limits.js';

export type Fields = Readonly<Record<string, unknown>>;

/** Whether a value has fields of its own to reach into. */
export const isNested = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !(value instanceof Date) && !(value instanceof Uint8Array);

/** What every object inherits, such as `constructor`, is no field. */
const owns = (fields: Fields, name: string): boolean =>
  name in Object.prototype ? Object.hasOwn(fields, name) : name in fields;

/** A nested value, also where it comes as JSON text, as from a database's JSON column. */
export function opened(value: unknown): Fields | undefined {
  if (typeof value !== 'string') return isNested(value) ? value : undefined;
  try {
    return value[0] === '{' || value[0] === '[' ? (JSON.parse(value) as Fields) : undefined;
  } catch {
    return undefined;
  }
}

/** Where a field is: under `name` in `parent`, which `prefix` leads to. */
interface Place {
  parent: Fields;
  prefix: string;
  name: string;
}

/** At each level, a field whose own name has the dot wins. */
export function locate(parent: Fields, name: string, prefix = ''): Place | undefined {
  if (owns(parent, name)) return { parent, prefix, name };
  for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
    const head = name.slice(0, dot);
    const inner = owns(parent, head) && opened(parent[head]);
    const place = inner && locate(inner, name.slice(dot + 1), `${prefix}${head}.`);
    if (place) return place;
  }
  return undefined;
}

export function field(fields: Fields, name: string): unknown {
  const value = fields[name];
  if (typeof value === 'number') return value;
  if (value !== undefined && owns(fields, name)) return value;
  const place = locate(fields, name);
  return place?.parent[place.name];
}

/** The record that holds a field and its siblings, or that would hold it. */
export function homeOf(fields: Fields, name = ''): Omit<Place, 'name'> {
  const dot = name.lastIndexOf('.');
  const place = dot > 0 && locate(fields, name);
  if (place) return place;
  if (dot <= 0) return { parent: fields, prefix: '' };
  const parent = opened(field(fields, name.slice(0, dot)));
  if (parent) return { parent, prefix: name.slice(0, dot + 1) };
  // Where the way to it breaks off, as after a deleted record, it has no siblings.
  const head = fields[name.slice(0, name.indexOf('.'))];
  return { parent: typeof head === 'object' ? {} : fields, prefix: '' };
}

/** Each value that holds no others, by its dotted name. A list counts as one value. */
export function leaves(fields: Fields, prefix = '', depth = 1): [name: string, value: unknown][] {
  return Object.entries(fields).flatMap(([name, value]): [string, unknown][] =>
    isNested(value) && !Array.isArray(value) && depth < LIMITS.nesting
      ? leaves(value, `${prefix}${name}.`, depth + 1)
      : [[prefix + name, value]],
  );
}

export function isTooDeep(value: unknown, levels: number = LIMITS.nesting): boolean {
  if (!isNested(value)) return false;
  if (levels === 0) return true;
  for (const name in value) if (typeof value[name] === 'object' && isTooDeep(value[name], levels - 1)) return true;
  return false;
}

export const TOO_DEEP = `it is nested more than ${LIMITS.nesting} levels deep, which is the limit`;
