// Where the rows of a JSON document are.
import { isDate } from '../../../src/feed/time/dates.js';
import { type Fields, isNested } from '../../../src/feed/rows/fields.js';
import { isTable } from '../../../src/options.js';

/** Rows that a document holds, under a dotted name. */
export interface JsonRows {
  path: string;
  count: number;
  at(n: number): unknown;
}

/** How many objects deep the rows are looked for. */
const DEPTH = 4;
const JUDGED = 10;

const isNames = (list: unknown): list is string[] =>
  Array.isArray(list) && list.length > 0 && list.every((name) => typeof name === 'string');

const zipped = (names: readonly string[], cellAt: (c: number) => unknown): Fields =>
  Object.fromEntries(names.map((name, c) => [name, cellAt(c)]));

/** Names for rows that are lists: `columns` beside them, or a first row of words. */
function ofList(path: string, list: unknown[], beside: Fields = {}): JsonRows {
  const { columns, index } = beside;
  const given = Array.isArray(columns) ? columns.map((column) => (column as Fields | null)?.name ?? column) : [];
  const [first] = list;
  const hasHeader = !isNames(given) && isNames(first) && !first.some((name) => isDate(name) || /^[-\d.]+$/.test(name));
  const names = hasHeader ? first : isNames(given) ? given : undefined;
  const skipped = hasHeader ? 1 : 0;
  const at = (n: number): unknown => {
    const row = list[n + skipped];
    if (!names || !Array.isArray(row)) return row;
    const fields = zipped(names, (c) => row[c]);
    return Array.isArray(index) ? withIndex(index[n], fields) : fields;
  };
  return { path, count: list.length - skipped, at };
}

/** An index of dates or epoch times is the rows' time. One that only numbers them is left out. */
function withIndex(label: unknown, fields: Fields): Fields {
  const isTime = /^\d{9,}$/.test(String(label)) || (typeof label === 'string' && isDate(label));
  return isTime && !('time' in fields) ? { time: label, ...fields } : fields;
}

/** The keys of an object like `{ "2024-01-01": … }` or `{ "0": … }`. */
function indexOf(value: unknown): string[] | undefined {
  const keys = isTable(value) ? Object.keys(value as Fields) : [];
  return keys.length > 1 && keys.slice(0, JUDGED).every((key) => /^\d+$/.test(key) || isDate(key)) ? keys : undefined;
}

/** The rows of an object that is itself a table: a list or an index for each column, or a row for each date. */
function ofObject(path: string, table: Fields): JsonRows | undefined {
  const [names, columns] = [Object.keys(table), Object.values(table)];
  const keys = indexOf(table);
  if (keys) {
    const rowOf = (value: unknown): Fields => (isTable(value) ? (value as Fields) : { value });
    return { path, count: keys.length, at: (n) => withIndex(keys[n], rowOf(columns[n])) };
  }
  const cells = (key: string | number): Fields => zipped(names, (c) => (columns[c] as Fields)[key]);
  const count = Array.isArray(columns[0]) ? columns[0].length : 0;
  const isColumn = (list: unknown): boolean => Array.isArray(list) && list.length === count && !isNested(list[0]);
  if (count > 1 && columns.every(isColumn)) return { path, count, at: cells };
  const index = columns.every(isTable) && indexOf(columns[0]);
  if (!index || isNested((columns[0] as Fields)[index[0]])) return undefined;
  return { path, count: index.length, at: (n) => withIndex(index[n], cells(index[n])) };
}

function within(holder: Fields, path: string, depth: number): JsonRows[] {
  const own = ofObject(path, holder);
  if (own) return [own];
  return Object.entries(holder).flatMap(([name, value]) => {
    const inner = path ? `${path}.${name}` : name;
    if (Array.isArray(value)) return isNested(value[0]) && name !== 'columns' ? [ofList(inner, value, holder)] : [];
    return isNested(value) && depth > 1 ? within(value, inner, depth - 1) : [];
  });
}

/** Each set of rows in a document, the longest first. */
export function findRows(document: unknown): JsonRows[] {
  if (Array.isArray(document)) return [ofList('', document)];
  return isNested(document) ? within(document, '', DEPTH).sort((a, b) => b.count - a.count) : [];
}
