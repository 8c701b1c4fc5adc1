import { show } from '../../src/errors.js';
import { isNested } from '../../src/feed/rows/fields.js';
import { DelimitedReader } from './delimited.js';
import { isJsonLines, JsonLinesReader, type Opens } from './json-lines.js';
import { columnKind, type Kind, kindTest } from './kinds.js';
import { findLayout, type Layout } from './layout.js';
import { listNames, matchName } from './names.js';
import type { Reading } from './reading.js';
import type { RecordReader } from './records.js';
import { usualUnit } from './units.js';

/** The lines from which a file's layout and the kinds of its columns are found. */
export const SAMPLE_LINES = 1000;
/** Fewer lines are judged in a very wide file. */
const SAMPLE_CHARACTERS = 300_000;
const FEWEST_LINES = 10;

/** A column as the first rows show it. */
export interface Column {
  /** Its place among a record's cells. */
  at: number;
  /** As the user has spelt it, or else as the file does. */
  name: string;
  kind: Kind;
  /** Whether the header leaves it without a name. */
  nameless: boolean;
  /** In nested JSON, the dotted name of what holds it; otherwise empty. */
  parent: string;
  /** Whether it holds other columns. */
  holder?: boolean;
  /** What most of its cells have after their number. */
  unit?: string;
  /** Of a key that is several columns together. */
  parts?: Column[];
}

/** A column's cell in a record. Those of several columns have commas between them. */
export function cellOf({ at, parts }: Column, cells: readonly unknown[]): unknown {
  return parts ? parts.map((part) => cells[part.at] ?? '').join() : cells[at];
}

/** A trial reading of a file's first lines. */
export class Sample {
  readonly records: (readonly unknown[])[] = [];
  readonly columns: Column[];
  /** Of delimited text. */
  private readonly layout?: Layout;
  /** The names as the file has them. */
  readonly fields: string[];

  constructor(
    lines: readonly string[],
    private readonly reading: Reading,
  ) {
    const head = headOf(lines, reading.options.headerLine ?? 0);
    this.layout = isJsonLines(head, reading) ? undefined : findLayout(head, reading);

    // A program's rows keep their nested values as text, but for those that it names.
    const opensAll = (reading.options.others ?? 'all') !== 'all';
    const named = holdersOf(reading.wanted.flatMap((name) => [name, ...name.split(',')]));
    const opens: Opens = (name, value) => named.has(name) || (opensAll && isNested(value) && !Array.isArray(value));
    const trial = reading.trial();
    const reader: RecordReader = this.layout
      ? new DelimitedReader(this.layout, trial)
      : new JsonLinesReader(trial, opens);
    let judged = 0;
    reader.read({ lines: [...lines], first: 1 }, (cells, line, blank) => {
      if (!blank) this.records.push(cells);
      if (line <= head.length) judged = this.records.length;
    });
    const kindOf = kindTest(reading.options);
    const top = this.records.slice(0, judged);
    const holders = new Set(reader.parents);
    this.columns = uniqueNames(reader.names).map((name, at) => {
      const isText = reading.options.texts?.includes(name);
      const kind = isText ? 'text' : columnKind(top.map((cells) => kindOf(cells[at])));
      const filled =
        kind === 'text' && !isText ? top.map((cells) => cells[at]).filter((cell) => kindOf(cell) !== 'missing') : [];
      const { unit, shared } = usualUnit(filled) ?? {};
      const nameless = reader.named && reader.names[at] === '';
      const [parent, holder] = [reader.parents?.[at] ?? '', !nameless && holders.has(reader.names[at])];
      return { at, name, kind: shared ? 'number' : kind, nameless, parent, holder, unit };
    });
    this.fields = [...reader.names];
  }

  /** Of delimited text. */
  get separator(): string | undefined {
    return this.layout?.separator;
  }

  /** The column that the user means by a key's `name`, or the columns together, if it lists several. */
  keyNamed(name: string, mayComeLater: boolean): Column {
    const names = this.columns.map((column) => column.name);
    if (!name.includes(',') || matchName(name, names).length) return this.columnNamed(name, mayComeLater);
    const parts = name.split(',').map((part) => this.columnNamed(part.trim(), mayComeLater));
    return { ...parts[0], name, parts };
  }

  cells({ at }: Column, count = SAMPLE_LINES): unknown[] {
    return this.records.slice(0, count).map((cells) => cells[at]);
  }

  /** The column that the user means by `name`, which from now on is its name. */
  columnNamed(name: string, mayComeLater: boolean): Column {
    const names = this.columns.map((column) => column.name);
    const found = matchName(name, names);
    if (found.length === 1) return Object.assign(this.columns[found[0]], { name, nameless: false });
    if (found.length > 1) {
      const twins = listNames(found.map((at) => names[at]));
      throw this.reading.error('option', `${show(name)} could mean any of ${twins}. Spell it as the file does.`);
    }
    const listed = listNames(this.columns.flatMap((column) => (column.holder ? [] : [column.name])));
    if (this.layout || !mayComeLater)
      throw this.reading.error('option', `there is no column ${show(name)}. The columns are: ${listed}`);
    this.reading.notice('guess', `no line so far has the field ${show(name)}, only: ${listed}`);
    const parent = name.slice(0, Math.max(0, name.lastIndexOf('.')));
    this.columns.push({ at: this.fields.push(name) - 1, name, kind: 'missing', nameless: false, parent });
    return this.columns[this.columns.length - 1];
  }

  /** A reader for a whole pass, which puts cells where this sample has them. Of nested ones, it reaches those `used`. */
  reader(used: readonly Column[] = [], reading = this.reading): RecordReader {
    if (this.layout) return new DelimitedReader(this.layout, reading);
    const reached = used.flatMap((column) => column.parts ?? [column]).map(({ at }) => this.fields[at]);
    const holders = holdersOf([...reading.wanted, ...reached]);
    const reader = new JsonLinesReader(reading, (name) => holders.has(name));
    for (const { at, parent } of this.columns) reader.add(this.fields[at], parent);
    return reader;
  }
}

/** For `a.b.c`, both `a` and `a.b`. */
function holdersOf(names: readonly string[]): Set<string> {
  return new Set(names.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index))));
}

function headOf(lines: readonly string[], headerLine: number): string[] {
  let [count, characters] = [headerLine, 0];
  const enough = (): boolean => count - headerLine >= (characters > SAMPLE_CHARACTERS ? FEWEST_LINES : SAMPLE_LINES);
  while (count < lines.length && !enough()) characters += lines[count++].length;
  return lines.slice(0, count);
}

/** A column with no name is `c3` by its place, and the second `x` is `x_2`. */
function uniqueNames(names: readonly string[]): string[] {
  const given = new Set(names);
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  return names.map((name, at) => {
    const stem = name.normalize('NFC').replace(/\s+/g, ' ') || `c${at + 1}`;
    let unique = stem;
    let n = repeats.get(stem) ?? 1;
    while (taken.has(unique) || (unique !== name && given.has(unique))) unique = `${stem}_${++n}`;
    repeats.set(stem, n);
    taken.add(unique);
    return unique;
  });
}
