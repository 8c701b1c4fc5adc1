import { show } from '../../src/errors.js';
import { CellSplitter, isBlank, isComment } from './cells.js';
import { isValue, kindTest } from './kinds.js';
import type { Layout } from './layout.js';
import { FILE_LIMITS } from './limits.js';
import type { Lines } from './lines.js';
import type { Reading } from './reading.js';
import type { RecordReader, TakeRecord } from './records.js';

/** The records of CSV and its kin. */
export class DelimitedReader implements RecordReader {
  readonly names: string[];
  readonly named: boolean;
  readonly separator: string;
  private readonly splitter: CellSplitter;
  /** The line on which the record in hand began. */
  private line = 0;

  constructor(
    private readonly layout: Layout,
    private readonly reading: Reading,
  ) {
    const { header, width, separator, skipped } = layout;
    this.names = header ?? Array<string>(width).fill('');
    this.named = header !== undefined;
    this.separator = separator;
    this.splitter = new CellSplitter(separator);
    if (skipped.length) {
      const more = skipped.length > 1 ? ` and ${skipped.length - 1} more above the data are` : ' is';
      const remedy = `If the header is elsewhere, set ${reading.option('headerLine')}.`;
      reading.notice('guess', `this line${more} taken for a title or for units, and skipped. ${remedy}`, skipped[0]);
    }
  }

  read({ lines, first, origin }: Lines, take: TakeRecord): void {
    const { splitter } = this;
    for (let at = Math.max(0, this.layout.start - first); at < lines.length; at++) {
      const text = lines[at];
      if (!splitter.openLength) {
        if (isComment(text) && !this.isTaggedRow(text)) continue;
        this.line = origin ?? first + at;
      }
      const cells = splitter.push(text);
      if (cells) this.pass(cells, text, take);
      else if (splitter.openLength > FILE_LIMITS.lineLength) this.end();
    }
  }

  end(): void {
    if (this.splitter.openLength) throw this.reading.error('content', 'a quote opens and is never closed', this.line);
  }

  /** A row like `#general,12`, in a table whose first column is text. */
  private isTaggedRow(text: string): boolean {
    const cells = this.layout.textFirst && /^#[^\s#]/.test(text) && new CellSplitter(this.separator).push(text);
    return Boolean(cells) && (cells as string[]).length === this.layout.width;
  }

  private pass(cells: string[], text: string, take: TakeRecord): void {
    const { width } = this.layout;
    // Few rows fail to start with a digit, and only they can be blank or be the header again.
    if (!(cells[0][0] >= '0' && cells[0][0] <= '9')) {
      if (cells.every(isBlank)) {
        const meant = cells.length >= width && (width > 1 || text.trim() === text);
        return meant ? take(cells, this.line, text !== '""') : undefined;
      }
      if (this.named && this.names.every((name, c) => name === cells[c])) return;
    }
    if (cells.length === width || this.mend(cells)) take(cells, this.line, false);
  }

  /** Whether a row of another width than the table's can be read. */
  private mend(cells: string[]): boolean {
    const { reading, line } = this;
    const { width } = this.layout;
    const count = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'} where the table has ${width} columns`;
    if (cells.length > width) {
      if (cells.slice(width).every(isBlank)) return true;
      const remedy = `A cell that holds the separator needs quotes; another separator needs ${reading.option('separator')}. `;
      reading.fault('bad-line', `the row has ${count}`, line, remedy);
      return false;
    }
    if (cells.length === 1 && !isValue(kindTest(reading.options)(cells[0]))) {
      reading.notice('skipped-line', `${show(cells[0])} is not a row of the table, and is skipped`, line);
      return false;
    }
    reading.notice('short-row', `the row has ${count}; the rest are read as missing`, line);
    return true;
  }
}
