import { show } from '../../src/errors.js';
import { type DecimalMark, evidentMark, isNumber, MissingValues, parseNumber } from '../../src/feed/events/numbers.js';
import { missingTest } from './kinds.js';
import { listNames } from './names.js';
import type { Reading } from './reading.js';
import { signOf, splitUnit } from './units.js';

/** This many cells like 1,234 beside one like 987 show a thousands mark: decimals would not always be three. */
const MANY_GROUPED = 10;

/** What all numeric columns of a file share. */
export class NumberStyle {
  readonly isMissing: (cell: unknown) => boolean;
  readonly missing: MissingValues;
  /** The decimal mark that the user has set, or that some column has shown. */
  mark?: DecimalMark;

  constructor(
    readonly reading: Reading,
    private readonly separator: string | undefined,
  ) {
    const { missing = [], decimal } = reading.options;
    this.isMissing = missingTest(reading.options);
    this.mark = decimal;
    this.missing = new MissingValues(missing);
  }

  /** The mark for a column whose cells, like `1,234`, can be read with either. */
  guess(name: string, cells: readonly string[], line?: number): DecimalMark {
    const marked = cells.filter((cell) => /[.,]/.test(cell));
    const [seen, other] = marked[0].includes(',') ? ([',', '.'] as const) : (['.', ','] as const);
    // A point is a decimal point unless something speaks against it: the other columns, or semicolons.
    if (this.mark ?? (seen === '.' && this.separator !== ';')) return this.mark ?? '.';
    const doubt = `${show(marked[0])} in column ${listNames([name])} may have a decimal mark or a thousands mark`;
    const remedy = `${this.reading.option('decimal')} settles it.`;
    const grouped = marked.length >= MANY_GROUPED && cells.some((cell) => /^-?[1-9]\d\d$/.test(cell));
    if (!grouped && this.separator !== ',' && this.separator !== ';')
      throw this.reading.error('content', `${doubt}. ${remedy}`, line);
    const mark = grouped || this.separator === ',' ? other : seen;
    this.reading.notice('guess', `${doubt}, and is read as ${parseNumber(marked[0], mark)}. ${remedy}`, line);
    return (this.mark = mark);
  }
}

/** Reads the cells of one column as numbers. */
export class NumberColumn {
  private mark?: DecimalMark;
  /** The currency or percent sign that its cells have had. */
  private sign?: string;

  /** `named` says that the user has asked for the column, so that true and false count as 1 and 0. */
  constructor(
    private readonly name: string,
    private readonly named: boolean,
    private readonly style: NumberStyle,
    private readonly unit?: string,
  ) {
    this.mark = style.reading.options.decimal;
  }

  /** Takes the decimal mark from these cells, if they show one. */
  observe(cells: readonly unknown[]): void {
    this.mark ??= evidentMark(cells.map((cell) => this.bare(cell)).filter((cell) => !this.isSentinel(cell)));
    this.style.mark ??= this.mark;
  }

  /** Settles the decimal mark, if these cells can't be read without one. */
  settle(cells: readonly unknown[], line?: number): void {
    if (this.mark) return;
    const numbers = cells
      .map((cell) => this.bare(cell))
      .filter((cell) => typeof cell === 'string' && !this.isSentinel(cell) && isNumber(cell));
    if ((numbers as string[]).some((cell) => /[.,]/.test(cell)))
      this.mark = this.style.guess(this.name, numbers as string[], line);
  }

  /** The cell's number; null if it is missing, and nothing if it is text. */
  read(cell: unknown, line: number): number | null | undefined {
    const value = this.readBare(this.bare(cell), line);
    // Zero is the same in any unit.
    return value && this.isInOtherUnit(cell) ? undefined : value;
  }

  /** The numbers of a cell that may hold a list, and does. */
  readList(cell: unknown, line: number): (number | null)[] | undefined {
    if (!Array.isArray(cell) || !this.style.reading.options.lists?.includes(this.name)) return undefined;
    const values = cell.map((item) => this.read(item, line));
    return values.every((value) => value !== undefined) ? values : undefined;
  }

  private bare(cell: unknown): unknown {
    const parts = this.unit === undefined ? undefined : splitUnit(cell);
    return parts && parts.unit === this.unit ? parts.number : cell;
  }

  private isInOtherUnit(cell: unknown): boolean {
    if (this.unit !== undefined) return !String(cell).endsWith(this.unit) || splitUnit(cell)?.unit !== this.unit;
    const sign = typeof cell === 'string' ? signOf(cell) : undefined;
    return sign !== undefined && sign !== (this.sign ??= sign);
  }

  private readBare(cell: unknown, line: number): number | null | undefined {
    let value = typeof cell === 'string' ? parseNumber(cell, this.mark) : typeof cell === 'number' ? cell : NaN;
    if (value !== value) {
      if (this.style.isMissing(cell)) return null;
      if (this.named && /^(true|false)$/i.test(String(cell))) return String(cell).length === 4 ? 1 : 0;
      if (this.mark || typeof cell !== 'string') return undefined;
      if (this.isSentinel(cell)) return null;
      this.observe([cell]);
      this.settle([cell], line);
      value = parseNumber(cell, this.mark);
      if (value !== value) return undefined;
    }
    return this.style.missing.read(value);
  }

  /** Reports a cell that `read` could make nothing of. */
  refuse(cell: unknown, line: number): void {
    const { reading } = this.style;
    const place = `${show(cell)} in column ${listNames([this.name])}`;
    if ((splitUnit(cell) || isNumber(String(cell))) && this.isInOtherUnit(cell)) {
      const fault = `${place} is not in ${this.unit ?? this.sign}, as other cells are`;
      return reading.fault('bad-cell', fault, line, 'Convert the column to one unit. ');
    }
    const remedy =
      typeof cell === 'string' && isNumber(cell)
        ? `The column's decimal mark is "${this.mark}"; ${reading.option('decimal')} sets another. `
        : `If it means "missing", add it to ${reading.option('missing')}. `;
    reading.fault('bad-cell', `${place} is not a number`, line, remedy);
  }

  private isSentinel(cell: unknown): boolean {
    return typeof cell === 'string' && this.style.missing.spellsSentinel(cell);
  }
}
