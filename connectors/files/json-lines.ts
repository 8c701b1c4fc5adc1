import { show } from '../../src/errors.js';
import { isComment } from './cells.js';
import { checkColumns } from './layout.js';
import type { Lines } from './lines.js';
import type { Reading } from './reading.js';
import type { RecordReader, TakeRecord } from './records.js';

/** JSON, but for the NaN and Infinity that Python writes, a trailing comma and a byte-order mark. */
function parseLoosely(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const mended = text.trim().replace(/"(?:[^"\\]|\\.)*"?|-?Infinity|NaN|,(?=\s*\}?$)/g, (found) => {
      return found[0] === '"' ? found : found === ',' ? '' : 'null';
    });
    try {
      return JSON.parse(mended);
    } catch {
      return undefined;
    }
  }
}

/** Whether a file that starts with these lines is JSON Lines. One JSON document is refused, with the remedy. */
export function isJsonLines(lines: readonly string[], reading: Reading): boolean {
  const first = lines.find((line) => line.trim() !== '' && !isComment(line))?.trim() ?? '';
  if (/^(\{$|\[\s*($|[{[]))/.test(first)) {
    const remedy = "Put each row on a line of its own, as jq -c '.[]' does.";
    throw reading.error('content', `this is one JSON document, not JSON Lines. ${remedy}`);
  }
  if (first[0] === '{' || (first[0] === '[' && Array.isArray(parseLoosely(first)))) return true;
  return /\.(jsonl|ndjson)(\.gz)?$/i.test(reading.name) && parseLoosely(first) !== undefined;
}

/** The records of JSON Lines: objects, arrays (columns `0`, `1`, …) or bare numbers (column `value`). */
export class JsonLinesReader implements RecordReader {
  readonly names: string[] = [];
  readonly named = true;
  private readonly positions = new Map<string, number>();

  constructor(private readonly reading: Reading) {}

  read({ lines, first }: Lines, take: TakeRecord): void {
    for (let at = 0; at < lines.length; at++) {
      const text = lines[at];
      if (text[0] !== '{' && (text.trim() === '' || isComment(text))) continue;
      const value = parseLoosely(text);
      if (typeof value === 'number') take(this.cellsOf({ value }, first + at), first + at, false);
      else if (typeof value === 'object') take(this.cellsOf(value ?? {}, first + at), first + at, false);
      else this.reading.fault('bad-line', `${show(text)} is not a JSON object`, first + at);
    }
  }

  end(): void {}

  /** The position of a field, which is added if it is new. */
  position(name: string, line?: number): number {
    let at = this.positions.get(name);
    if (at === undefined) {
      checkColumns(this.names.length + 1, this.reading, line);
      this.positions.set(name, (at = this.names.push(name) - 1));
    }
    return at;
  }

  private cellsOf(record: object, line: number): unknown[] {
    const cells: unknown[] = [];
    for (const name in record) {
      const value = (record as Record<string, unknown>)[name];
      cells[this.position(name, line)] = typeof value === 'string' ? value.trim() : value;
    }
    return cells;
  }
}
