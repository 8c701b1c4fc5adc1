import { show } from '../../src/errors.js';
import { isBlank } from './cells.js';
import { listNames } from './names.js';
import { NumberColumn, NumberStyle } from './number-column.js';
import type { Reading } from './reading.js';
import type { RecordReader } from './records.js';
import { cellOf, type Column, type Sample } from './sample.js';
import type { TimeColumn } from './time-column.js';

/** A row of a file: numbers, text, and null for a missing value. */
export type FileRow = Record<string, number | string | null>;

/** Rows, each with the number of its line. */
export interface Batch {
  rows: FileRow[];
  lines: number[];
}

/** What the columns are for. */
export interface Roles {
  /** Named by the user as numbers, and as labels. */
  numeric: Column[];
  labels: Column[];
  time?: TimeColumn;
  others: Column[];
  /** In nested JSON, what holds the series; nothing if they may be anywhere. */
  home?: string;
}

interface NumberField {
  at: number;
  name: string;
  column: NumberColumn;
  /** True until a column that has been empty shows whether it holds numbers or text. */
  undecided: boolean;
}

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\b/i;
/** With no time to tell a row from the totals, only this in the first column does. */
const BARE_TOTAL = /^(grand )?totals?:?$/i;
const MOST_LABELS_KEPT = 50_000;

/** Makes rows from records' cells. */
export class RowBuilder {
  private numbers: NumberField[] = [];
  private readonly texts: Pick<Column, 'at' | 'name'>[] = [];
  private readonly style: NumberStyle;
  private readonly labels = new Map<string, string>();
  private readonly template: FileRow = {};
  private readonly mayEndInTotal: boolean;
  private width: number;

  constructor(
    private readonly roles: Roles,
    sample: Sample,
    private readonly reader: RecordReader,
    private readonly reading: Reading,
  ) {
    const { time, numeric, labels, others } = roles;
    this.style = new NumberStyle(reading, reader.separator);
    this.width = reader.names.length;
    this.mayEndInTotal =
      !time &&
      sample.columns[0]?.kind === 'text' &&
      !sample.records.slice(0, -1).some((cells) => BARE_TOTAL.test(textOf(cells[0])));
    for (const { name } of [...(time ? [time] : []), ...labels]) this.addField(name);
    const wanted = reading.options.others === 'none' ? [] : others;
    const isNumeric = ({ kind, nameless }: Column): boolean => !nameless && (kind === 'number' || kind === 'missing');
    for (const column of [...numeric, ...wanted.filter(isNumeric)].sort((a, b) => a.at - b.at))
      this.addNumber(column, numeric.includes(column), column.kind === 'missing');
    this.leaveOut(wanted.filter((column) => !isNumeric(column) && column.kind !== 'missing'));

    const cells = this.numbers.map(({ at }) => sample.cells(sample.columns[at]));
    this.numbers.forEach(({ column }, n) => column.observe(cells[n]));
    this.numbers.forEach(({ column }, n) => column.settle(cells[n]));
  }

  /** The row, or nothing for a line of totals or a footnote. */
  build(cells: readonly unknown[], line: number): FileRow | undefined {
    if (cells.length > this.width) this.addNewFields();
    const { time, labels } = this.roles;
    if (this.mayEndInTotal && BARE_TOTAL.test(textOf(cells[0])) && this.isAside(cells, line)) return undefined;
    const row = { ...this.template };
    if (time) {
      row[time.name] = time.read(cells);
      if ((time.unreadable || row[time.name] === null) && this.isAside(cells, line)) return undefined;
    }
    for (const column of labels) row[column.name] = this.label(cellOf(column, cells));
    for (const field of this.numbers) {
      const value = field.column.read(cells[field.at], line);
      if (value === undefined) {
        if (this.isAside(cells, line)) return undefined;
        const list = field.column.readList(cells[field.at], line);
        // Only the command line asks for lists.
        if (list) Object.assign(row, { [field.name]: list });
        else this.meetText(field, cells[field.at], line);
      } else if (value !== null) {
        row[field.name] = value;
        field.undecided = false;
      }
    }
    for (const { at, name } of this.texts) row[name] = isBlank(cells[at]) ? null : textOf(cells[at]);
    return row;
  }

  /** A row in which every value is missing. */
  empty(): FileRow {
    return { ...this.template };
  }

  private addField(name: string): void {
    // An assignment would make no field of __proto__.
    Object.defineProperty(this.template, name, { value: null, enumerable: true, writable: true, configurable: true });
  }

  private addNumber({ at, name, unit }: Pick<Column, 'at' | 'name' | 'unit'>, named: boolean, empty: boolean): void {
    this.numbers.push({
      at,
      name,
      column: new NumberColumn(name, named, this.style, unit),
      undecided: empty && !named,
    });
    this.addField(name);
  }

  /** JSON Lines can bring a field that no earlier line had. */
  private addNewFields(): void {
    const { names, parents } = this.reader;
    const { home } = this.roles;
    for (; this.width < names.length; this.width++) {
      const name = names[this.width];
      const isAtHome = home === undefined || parents?.[this.width] === home;
      if (isAtHome && this.reading.options.others !== 'none' && !Object.hasOwn(this.template, name))
        this.addNumber({ at: this.width, name }, false, true);
    }
  }

  private leaveOut(columns: Pick<Column, 'at' | 'name'>[], line?: number): void {
    if ((this.reading.options.others ?? 'all') === 'all') {
      this.texts.push(...columns);
      for (const { name } of columns) this.addField(name);
    } else if (columns.length) {
      const names = listNames(columns.map(({ name }) => name));
      this.reading.notice('left-out', `text or unnamed columns are left out: ${names}`, line);
    }
  }

  private meetText(field: NumberField, cell: unknown, line: number): void {
    if (!field.undecided) return field.column.refuse(cell, line);
    this.numbers = this.numbers.filter((other) => other !== field);
    this.leaveOut([field], line);
  }

  /** Whether a record that is not an ordinary row is the totals, or a note in a cell by itself. */
  private isAside(cells: readonly unknown[], line: number): boolean {
    if (this.reader.separator === undefined) return false;
    const [first, ...rest] = cells.filter((cell) => !this.style.isMissing(cell)) as string[];
    if (first === undefined) return true;
    const isLabel = this.roles.labels.some(({ at }) => cells[at] === first);
    const isNote = this.roles.time?.unreadable && rest.length === 0;
    if (isLabel || !(isNote || TOTAL.test(first))) return false;
    this.reading.notice('skipped-line', `${show(first)} is not a row of the table, and is skipped`, line);
    return true;
  }

  /** One string for all spellings of a label's accents, and a copy: a slice would keep its whole chunk in memory. */
  private label(cell: unknown): string | null {
    if (cell === undefined || cell === null || cell === '') return null;
    const text = textOf(cell);
    let label = this.labels.get(text);
    if (label === undefined) {
      if (this.labels.size >= MOST_LABELS_KEPT) this.labels.clear();
      const copy = Buffer.from(text).toString();
      this.labels.set(copy, (label = copy.normalize('NFC')));
    }
    return label;
  }
}

function textOf(cell: unknown): string {
  return typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
}
