import { show } from '../../src/errors.js';
import { isTooDeep, opened, TOO_DEEP } from '../../src/feed/rows/fields.js';
import { isComment } from './cells.js';
import { checkColumns } from './layout.js';
import { FILE_LIMITS } from './limits.js';
import type { Lines } from './lines.js';
import type { Reading } from './reading.js';
import type { RecordReader, TakeRecord } from './records.js';

/** JSON, but for the NaN and Infinity that Python writes, trailing commas and a byte-order mark. */
export function parseLoosely(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      const mended = text.trim().replace(/"(?:[^"\\]|\\.)*"?|-?Infinity|NaN|,(?=\s*([}\]]|$))/g, (found) => {
        return found[0] === '"' ? found : found === ',' ? '' : 'null';
      });
      return JSON.parse(mended);
    } catch {
      return undefined;
    }
  }
}

/** Whether a file that starts with these lines is JSON Lines. */
export function isJsonLines(lines: readonly string[], reading: Reading): boolean {
  const first = lines.find((line) => line.trim() !== '' && !isComment(line))?.trim() ?? '';
  if (first[0] === '{' || (first[0] === '[' && Array.isArray(parseLoosely(first)))) return true;
  return /\.(jsonl|ndjson)(\.gz)?$/i.test(reading.name) && parseLoosely(first) !== undefined;
}

/** Whether a field's own fields are columns too, under dotted names. */
export type Opens = (name: string, value: unknown) => boolean;

/** The records of JSON Lines: objects, arrays (columns `0`, `1`, …) or bare numbers (column `value`). */
export class JsonLinesReader implements RecordReader {
  readonly names: string[] = [];
  readonly parents: string[] = [];
  readonly named = true;
  private readonly positions = new Map<string, number>();
  private readonly caseless = new Map<string, number>();
  private readonly respelt = new Set<string>();

  constructor(
    private readonly reading: Reading,
    private readonly opens: Opens,
  ) {}

  read({ lines, first }: Lines, take: TakeRecord): void {
    const { reading } = this;
    for (let at = 0; at < lines.length; at++) {
      const text = lines[at];
      if (text[0] !== '{' && (text.trim() === '' || isComment(text))) continue;
      const value = parseLoosely(text);
      const line = first + at;
      if (isTooDeep(value)) reading.fault('bad-line', TOO_DEEP, line);
      else if (typeof value === 'number') take(this.fill([], { value }, '', line), line, false);
      else if (typeof value === 'object') take(this.fill([], value ?? {}, '', line), line, false);
      else {
        const remedy = reading.encodingGuessed ? `It may need ${reading.option('encoding')}. ` : '';
        reading.fault('bad-line', `${show(text)} is not a JSON object`, line, remedy);
      }
    }
  }

  end(): void {}

  /** Adds a column, and gives its position. */
  add(name: string, parent: string, line?: number): number {
    checkColumns(this.names.length + 1, this.reading, line);
    const at = this.names.push(name) - 1;
    this.parents.push(parent);
    this.positions.set(name, at);
    this.caseless.set(name.toLowerCase(), at);
    return at;
  }

  private fill(cells: unknown[], record: object, parent: string, line: number): unknown[] {
    for (const own in record) {
      const value = (record as Record<string, unknown>)[own];
      const name = parent ? `${parent}.${own}` : own;
      const at = this.positions.get(name) ?? this.place(name, record, parent, line);
      if (at === undefined) continue;
      // A field whose own name has the dot wins.
      if (!parent || cells[at] === undefined) cells[at] = typeof value === 'string' ? value.trim() : value;
      if (!parent) this.parents[at] = '';
      const inner = typeof value !== 'number' && this.opens(name, value) && opened(value);
      if (inner && (inner === value || !isTooDeep(inner))) this.fill(cells, inner, name, line);
    }
    return cells;
  }

  /** Where a name goes that is no column yet. One that has only changed its case stays in its column. */
  private place(name: string, record: object, parent: string, line: number): number | undefined {
    const twin = this.caseless.get(name.toLowerCase());
    const spelt = twin === undefined ? '' : this.names[twin];
    // In one letter, case tells `t` from `T`.
    if (spelt.length > 1 && !(spelt.slice(parent ? parent.length + 1 : 0) in record)) {
      if (!this.respelt.has(spelt)) this.reading.notice('guess', `${show(name)} is read as ${show(spelt)}`, line);
      this.respelt.add(spelt);
      return twin;
    }
    // A nested record whose names are ids must not use up the columns.
    const isCrowded = parent !== '' && 2 * this.names.length > FILE_LIMITS.columns;
    return isCrowded && !this.reading.wanted.includes(name) ? undefined : this.add(name, parent, line);
  }
}
