import { isBlank, isComment } from './cells.js';
import { columnKind, commonest, isValue, type Kind, kindTest } from './kinds.js';
import { FILE_LIMITS } from './limits.js';
import { matchName } from './names.js';
import type { Reading } from './reading.js';
import { type Cells, declaredSeparator, findSeparator, splitRecords } from './separator.js';
import { commonUnits, splitUnit } from './units.js';

/** Where the table lies in a delimited file. */
export interface Layout {
  separator: string;
  header?: string[];
  /** How many cells a row has, not counting empty ones that have no name. */
  width: number;
  /** The first line that may hold data. */
  start: number;
  /** Lines above `start` that are neither the header, nor blank, nor comments. */
  skipped: number[];
  /** Whether the first column holds text, in which a leading `#` need not start a comment. */
  textFirst: boolean;
}

interface Judged extends Cells {
  kinds: Kind[];
}

const UNIT =
  /^([[(].*[\])]|[-+:=]+|%|°.*|.*\/.*|deg ?[cf]?|[cfk]|[kmcµ]?(m|g|s|w|wh|v|a|l|pa|hz|b)|hpa|ppm|ppb|min|h|usd|eur|utc|yy.*|\p{Sc})$/iu;
/** The cells of a line that is ruled under a header, and the dash of a column that has no unit. */
const RULE = /^[-+:=]*$/;
const ROWS_JUDGED = 200;

const filledWidth = (cells: readonly string[]): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

export function checkColumns(count: number, reading: Reading, line?: number): void {
  if (count <= FILE_LIMITS.columns) return;
  const [found, limit] = [count, FILE_LIMITS.columns].map((n) => n.toLocaleString('en'));
  throw reading.error('limit', `${found} columns are over the limit of ${limit}. Keep fewer columns.`, line);
}

/** The position of the first record that looks like the bulk of them, and what the columns hold. */
function findBody(records: Judged[]): { at: number; kinds: Kind[] } {
  const data = records.filter(({ kinds }) => kinds.some(isValue)).slice(-ROWS_JUDGED);
  const width = commonest(data.map(({ cells }) => cells.length).reverse()) ?? 0;
  const kinds = Array.from({ length: width }, (_, c) => columnKind(data.map((row) => row.kinds[c] ?? 'missing')));
  const fits = (found: Kind, usual: Kind): boolean =>
    !isValue(usual) || found === usual || found === 'missing' || (usual === 'clock' && found === 'date');
  const at = records.findIndex(
    (row) =>
      row.cells.length >= width && row.kinds.some(isValue) && kinds.every((usual, c) => fits(row.kinds[c], usual)),
  );
  return { at: at < 0 ? records.length : at, kinds };
}

/** Of the records above the body, the one with most of the user's names, then most names, then the lowest. */
function findHeader(above: Judged[], kinds: Kind[], width: number, wanted: string[]): Judged | undefined {
  let [best, bestScore]: [Judged | undefined, number] = [undefined, 0];
  for (const row of above) {
    const names = row.cells.filter((_, c) => row.kinds[c] !== 'missing');
    if (!row.kinds.includes('text') || 2 * names.length < width) continue;
    // A date over a column of dates starts a row of data, whatever its other cells are.
    if (kinds.some((kind, c) => kind === 'date' && row.kinds[c] === 'date')) continue;
    const named = wanted.filter((name) => matchName(name, row.cells).length).length;
    const texts = Math.min(row.kinds.filter((kind) => kind === 'text').length, width || Infinity);
    const units: boolean = filledWidth(best?.cells ?? []) >= names.length && names.every((name) => UNIT.test(name));
    const score: number = named * FILE_LIMITS.columns + (units ? 0.5 : texts);
    if (score >= bestScore) [best, bestScore] = [row, score];
  }
  return best;
}

/** `# time,x,y` just above the data, as NumPy writes a header. */
function commentedHeader(lines: readonly string[], body: Cells, separator: string): Cells | undefined {
  const at = lines.slice(0, body.line - 1).findLastIndex((line) => line.trim() !== '');
  if (at < 0 || !isComment(lines[at]) || lines[at][0] !== '#') return undefined;
  const cells = splitRecords([lines[at].replace(/^#+ */, '')], separator)[0]?.cells ?? [];
  const prose = cells.some((cell) => cell.includes(':') || (separator === '' && cell.includes(' ')));
  return cells.length === body.cells.length && !prose ? { cells, line: at + 1 } : undefined;
}

/** pandas numbers the columns of an array: `0,1,2`, or `,0,1,2` with its index. */
function isNumbering({ cells }: Cells, wanted: string[]): boolean {
  const names = cells[0] === '' ? cells.slice(1) : cells;
  return names.every((name, c) => name === String(c)) && wanted.some((name) => names.includes(name));
}

/** With no header, lines like `1,5` may be two columns or one. */
function separatorOf(lines: readonly string[], kindOf: (cell: string) => Kind, reading: Reading): string {
  const separator = findSeparator(lines, kindOf);
  if (separator !== ',' || !lines.every((line) => /^(-?\d+(,\d+)?)?\s*$/.test(line))) return separator;
  if (reading.options.decimal) return reading.options.decimal === ',' ? '' : separator;
  const remedy = `If the comma is a decimal mark, set ${reading.option('decimal')}.`;
  reading.notice('guess', `lines like ${lines.find((line) => line.includes(','))} are read as two columns. ${remedy}`);
  return separator;
}

/** Finds the separator, the header and the start of the data from a file's first lines. */
export function findLayout(lines: readonly string[], reading: Reading): Layout {
  const { options, wanted } = reading;
  const [plainKind, units] = [kindTest(options), commonUnits(lines)];
  const kindOf = (cell: string): Kind =>
    units.size > 0 && units.has(splitUnit(cell)?.unit) ? 'number' : plainKind(cell);
  const separator = options.separator ?? declaredSeparator(lines) ?? separatorOf(lines, kindOf, reading);
  const split = splitRecords(lines, separator);
  for (const { cells, line } of split) checkColumns(filledWidth(cells), reading, line);
  const records = split.map((row) => ({ ...row, kinds: row.cells.map(kindOf) }));
  const searched = records.filter(({ line }) => line > (options.headerLine ?? 0));
  const { at, kinds } = findBody(searched);
  const body = searched.at(at);
  const used = kinds.findLastIndex((kind) => kind !== 'missing') + 1;

  let header: Cells | undefined;
  if (options.headerLine === undefined) {
    header = findHeader(records.slice(0, at), kinds, used, wanted);
    if (body) header ??= isNumbering(body, wanted) ? body : commentedHeader(lines, body, separator);
  } else if (options.headerLine > 0) {
    const text = lines[options.headerLine - 1]?.replace(/^#+ */, '') ?? '';
    // A quoted name may go on in the next line.
    const [first] = splitRecords([text, ...lines.slice(options.headerLine)], separator);
    header = { cells: first?.line === 1 ? first.cells : [], line: options.headerLine };
  }

  // Data starts under the header and any rows of units; with no header, at the body.
  const below = records.filter(({ line }) => line > (header?.line ?? 0));
  const isAside = ({ line, cells, kinds: found }: Judged, n: number): boolean => {
    if (line >= (body?.line ?? 0)) return false;
    if (!header) return options.headerLine !== 0 && found.includes('text');
    if (n === 0 && cells.every((cell) => RULE.test(cell) && !options.missing?.includes(cell))) return true;
    // In one column, any other word is as likely to be a bad value.
    return !found.some(isValue) && found.includes('text') && (used > 1 || UNIT.test(cells[0]));
  };
  const dataAt = below.findIndex((row, n) => !isAside(row, n));
  const asides = below.slice(0, dataAt < 0 ? below.length : dataAt);
  const above = records.filter(({ line }) => line < (header?.line ?? 0));
  const headerEnd = header ? header.line + header.cells.join('').split('\n').length : 0;

  let names = header?.cells.slice(0, Math.max(used, filledWidth(header.cells)));
  // R writes no name over its column of row names.
  if (
    names &&
    header?.cells.length === kinds.length - 1 &&
    used === kinds.length &&
    lines[(body?.line ?? 1) - 1][0] === '"'
  )
    names = ['', ...names];
  return {
    separator,
    header: names,
    width: names ? names.length : kinds.length,
    start: asides.length || !header ? (below[dataAt]?.line ?? lines.length + 1) : headerEnd,
    skipped: [...above, ...asides].map(({ line }) => line),
    textFirst: kinds[0] === 'text' || matchName(options.key ?? '', names ?? [])[0] === 0,
  };
}
