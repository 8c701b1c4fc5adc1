import { sameInAllCopies } from '../../src/copies.js';
import type { DecimalMark } from '../../src/feed/events/numbers.js';
import type { DateOrder } from '../../src/feed/time/dates.js';

/** How to read a file. Whatever is left out is found from the file's first lines. */
export interface ReadOptions {
  /** The column of times, or `false` for none. */
  time?: string | false;
  /** The column that tells several series apart, or several with commas between them. It is read as text. */
  key?: string;
  /** Columns that must be there and hold numbers. Rows carry them as spelt here, whatever the header's case. */
  numeric?: readonly string[];
  /** Values that mean "missing", beside the usual spellings. */
  missing?: readonly (string | number)[];
  /** One character; a space stands for any run of spaces and tabs. */
  separator?: string;
  decimal?: DecimalMark;
  dates?: DateOrder;
  /** Whether times like 45292 are a spreadsheet's days, or plain counts. */
  dayNumbers?: boolean;
  /** A workbook's sheet, by its name or its number from 1; or the dotted name of a JSON document's list of rows. */
  sheet?: string | number;
  encoding?: string;
  /** The line that holds the column names, from 1; 0 when there is none. */
  headerLine?: number;
  /** The zone of times that have none, by which rows are put in order. They stay as they are spelt. */
  timeZone?: string;
  /** Leave the rows in the file's order, whatever their times. */
  keepOrder?: boolean;
  /** Skip empty rows even where, for want of a time column, they would count as rows of missing values. */
  skipBlankRows?: boolean;
  /** Turn bad cells and broken lines into missing values and notices, where they would be errors. */
  lenient?: boolean;
  /** Hears of every guess and of everything that is left out. */
  onNotice?: (notice: Notice) => void;
}

/** Something that the reader guessed or left out, or a `hint` that an option is needed. */
export interface Notice {
  kind: 'guess' | 'hint' | 'left-out' | 'skipped-line' | 'blank-row' | 'short-row' | 'bad-cell' | 'bad-line';
  message: string;
  line?: number;
  /** How many of this kind there have been, this one included. */
  count: number;
}

/** The file's `content` can't be read, a `limit` is passed, or an `option` doesn't fit the file. */
export class FileError extends Error {
  static {
    sameInAllCopies(this, 'FileError');
  }

  override readonly name = 'FileError';

  constructor(
    readonly code: 'content' | 'limit' | 'option',
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** What the command line needs beyond the public options. */
export interface TableOptions extends ReadOptions {
  /** More columns to read as text, as `key` is. */
  labels?: readonly string[];
  /** Those of `numeric` that may hold a list of numbers. */
  lists?: readonly string[];
  /** The one of `numeric` whose siblings are the other columns, in nested JSON. By default the first. */
  beside?: string;
  /** Whether the rows are events, which may share a time. */
  events?: boolean;
  /** Which columns the rows carry beside the named ones: all (the default), those of numbers, or none. */
  others?: 'all' | 'numbers' | 'none';
  /** Whether a named field may be absent from the first lines of a live JSON feed. */
  lateFields?: boolean;
  /** Whether a `numeric` field may be so rare that a whole sample of JSON lines lacks it. */
  rareFields?: boolean;
  /** Columns that are text unless they are named, whatever they look like. */
  texts?: readonly string[];
  /** Whether what takes the rows has no keys, and needs a column for each series. */
  keyless?: boolean;
  /** An option as the user would type it, maybe with a value. */
  spell?: (option: keyof ReadOptions, value?: string | boolean) => string;
}

/** One pass over one file: its options, and the wording of what is said about it. */
export class Reading {
  /** Whether the text has been read in a code page that the user did not name. */
  encodingGuessed = false;
  /** What the numbers in messages count. */
  unit = 'line';
  private readonly counts = new Map<Notice['kind'], number>();

  constructor(
    readonly name: string,
    public options: TableOptions,
  ) {}

  /** Sets the options that the file's format has settled. */
  settle(options: TableOptions): void {
    this.options = { ...this.options, ...options };
  }

  /** The columns that the user has named. */
  get wanted(): string[] {
    const { numeric = [], labels = [], key, time } = this.options;
    return [...numeric, ...labels, ...(key === undefined ? [] : [key]), ...(time ? [time] : [])];
  }

  /** The same reading for a trial pass, which says nothing and stops at nothing that it can step over. */
  trial(): Reading {
    return new Reading(this.name, { ...this.options, onNotice: undefined, lenient: true });
  }

  option(name: keyof ReadOptions, value?: string | boolean): string {
    if (this.options.spell) return this.options.spell(name, value);
    return value === undefined ? `the ${name} option` : `${name}: ${JSON.stringify(value)}`;
  }

  notice(kind: Notice['kind'], text: string, line?: number): void {
    const count = (this.counts.get(kind) ?? 0) + 1;
    this.counts.set(kind, count);
    this.options.onNotice?.({ kind, message: this.placed(text, line), line, count });
  }

  error(code: FileError['code'], text: string, line?: number): FileError {
    return new FileError(code, this.placed(text, line), line);
  }

  /** Bad data: an error, or a notice in a lenient reading. */
  fault(kind: 'bad-cell' | 'bad-line', text: string, line: number, remedy = ''): void {
    const result = kind === 'bad-cell' ? 'read as missing' : 'skipped';
    if (this.options.lenient) return this.notice(kind, `${text}; it is ${result}`, line);
    throw this.error('content', `${text}. ${remedy}With ${this.option('lenient')} it is ${result}.`, line);
  }

  private placed(text: string, line?: number): string {
    return `${this.name}${line === undefined ? '' : `, ${this.unit} ${line}`}: ${text}`;
  }
}
