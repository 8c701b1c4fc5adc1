import { show } from '../../src/errors.js';
import { DelimitedReader } from './delimited.js';
import { isJsonLines, JsonLinesReader } from './json-lines.js';
import { columnKind, type Kind, kindTest } from './kinds.js';
import { findLayout } from './layout.js';
import { listNames, matchName } from './names.js';
import type { Reading } from './reading.js';
import type { RecordReader } from './records.js';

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
}

/** A trial reading of a file's first lines. */
export class Sample {
  readonly records: (readonly unknown[])[] = [];
  readonly columns: Column[];
  private readonly newReader: (reading: Reading) => RecordReader;
  private readonly json: boolean;
  /** The names as the file has them. */
  private readonly fields: string[];

  constructor(
    lines: readonly string[],
    private readonly reading: Reading,
  ) {
    const head = headOf(lines, reading.options.headerLine ?? 0);
    const layout = isJsonLines(head, reading) ? undefined : findLayout(head, reading);
    this.json = !layout;
    this.newReader = (pass) => (layout ? new DelimitedReader(layout, pass) : new JsonLinesReader(pass));

    const reader = this.newReader(reading.trial());
    let judged = 0;
    reader.read({ lines: [...lines], first: 1 }, (cells, line, blank) => {
      if (!blank) this.records.push(cells);
      if (line <= head.length) judged = this.records.length;
    });
    const kindOf = kindTest(reading.options);
    const top = this.records.slice(0, judged);
    this.columns = uniqueNames(reader.names).map((name, at) => ({
      at,
      name,
      kind: columnKind(top.map((cells) => kindOf(cells[at]))),
      nameless: reader.named && reader.names[at] === '',
    }));
    this.fields = [...reader.names];
  }

  cells({ at }: Column, count = SAMPLE_LINES): unknown[] {
    return this.records.slice(0, count).map((cells) => cells[at]);
  }

  /** The column that the user means by `name`, which from now on is its name. */
  claim(name: string, mayComeLater: boolean): Column {
    const names = this.columns.map((column) => column.name);
    const found = matchName(name, names);
    if (found.length === 1) return Object.assign(this.columns[found[0]], { name, nameless: false });
    if (found.length > 1) {
      const twins = listNames(found.map((at) => names[at]));
      throw this.reading.error('option', `${show(name)} could mean any of ${twins}. Spell it as the file does.`);
    }
    if (!this.json || !mayComeLater)
      throw this.reading.error('option', `there is no column ${show(name)}. The columns are: ${listNames(names)}`);
    this.reading.notice('guess', `no line so far has the field ${show(name)}, only: ${listNames(names)}`);
    this.columns.push({ at: this.fields.push(name) - 1, name, kind: 'missing', nameless: false });
    return this.columns[this.columns.length - 1];
  }

  /** A reader for the real pass, which puts cells where this sample has them. */
  reader(): RecordReader {
    const reader = this.newReader(this.reading);
    if (reader instanceof JsonLinesReader) for (const name of this.fields) reader.position(name);
    return reader;
  }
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
