// Written here because csv-parse holds a row back until the next one begins, and a live feed is answered row by row.

/** Splits lines into trimmed cells. A quoted cell may hold separators, doubled quotes and line ends. */
export class CellSplitter {
  /** How long the record is whose quoted cell is still open; 0 between records. */
  openLength = 0;
  private cells: string[] = [];
  private quoted = '';

  /** A space stands for any run of spaces and tabs, and an empty separator for none. */
  constructor(private readonly separator: string) {}

  /** The record's cells, or nothing when a quoted cell goes on in the next line. */
  push(line: string): string[] | undefined {
    if (this.openLength || line.includes('"')) return this.pushQuoted(line);
    if (this.separator === ' ') return line.trim().split(/[ \t]+/);
    const cells: string[] = [];
    for (let at = 0, end; at <= line.length; at = end + 1) {
      end = this.cellEnd(line, at);
      cells.push(line.slice(at, end).trim());
    }
    return cells;
  }

  private cellEnd(line: string, from: number): number {
    if (this.separator === ' ') return from + line.slice(from).search(/[ \t]|$/);
    const end = this.separator === '' ? -1 : line.indexOf(this.separator, from);
    return end < 0 ? line.length : end;
  }

  private pushQuoted(line: string): string[] | undefined {
    let inside = this.openLength > 0;
    for (let at = 0, end; at <= line.length; at = end + 1) {
      if (!inside) {
        while (line[at] === ' ' || (line[at] === '\t' && this.separator !== '\t')) at++;
        if (at === line.length && this.separator === ' ') break;
        inside = line[at] === '"';
        if (inside) at++;
      }
      if (inside) at = this.readQuoted(line, at);
      if (at < 0) {
        this.openLength += line.length + 1;
        return undefined;
      }
      end = this.cellEnd(line, at);
      this.cells.push((this.quoted + line.slice(at, end)).trim());
      this.quoted = '';
      inside = false;
    }
    const { cells } = this;
    this.cells = [];
    this.openLength = 0;
    return cells;
  }

  /** Gathers quoted text, and gives the position after the closing quote, or -1 if the line ends first. */
  private readQuoted(line: string, at: number): number {
    for (let quote = line.indexOf('"', at); quote >= 0; quote = line.indexOf('"', at)) {
      this.quoted += line.slice(at, quote);
      if (line[quote + 1] !== '"') return quote + 1;
      this.quoted += '"';
      at = quote + 2;
    }
    this.quoted += `${line.slice(at)}\n`;
    return -1;
  }
}

/** Empty, or nothing but the stray separators that an export can leave. */
export function isBlank(cell: unknown): boolean {
  return cell === '' || cell === undefined || cell === null || (typeof cell === 'string' && /^[,;\0\s]+$/.test(cell));
}

const SHEET_ERROR = /^#(N\/?A|DIV\/0!|VALUE!|REF!|NUM!|NULL!|NAME\?|#+)(?=$|[,;|\t])/i;

/** `#` and `//` lines, and the fence around a table that was copied from Markdown. */
export function isComment(line: string): boolean {
  if (line[0] === '#') return !SHEET_ERROR.test(line) || /^#+$/.test(line);
  return line.startsWith('//') || line.startsWith('```') || (line.startsWith('"#') && /^"# /.test(line));
}
