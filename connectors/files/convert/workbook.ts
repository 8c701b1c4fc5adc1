// A sheet of an Excel workbook, as Excel would save it in CSV, but with its values in place of their display.
import { unzipSync, type Unzipped, zipSync } from 'fflate';
import { readSheet, type SheetData, SheetNotFoundError } from 'read-excel-file/node';
import { show } from '../../../src/errors.js';
import { isNumber } from '../../../src/feed/events/numbers.js';
import { DAY_MS } from '../../../src/feed/time/zone.js';
import { reasonOf } from '../bytes.js';
import { FILE_LIMITS, overLimit } from '../limits.js';
import { listNames, matchName } from '../names.js';
import { FileError, type Reading } from '../reading.js';
import { type Converted, numberCell, quoted } from './converted.js';

const INDEX = ['xl/workbook.xml', 'xl/_rels/workbook.xml.rels'];
/** Charts, pictures and the caches of pivot tables stay packed. */
const NEEDED = /^xl\/(_rels\/workbook\.xml\.rels|(worksheets\/)?(?!calcChain)[^/]+\.xml)$/i;
/** A time of day with no date is a fraction of a workbook's day 0, which is in one of these years. */
const DAY_ZERO = /^(1899-12-3[01]|1904-01-01)T/;
/** A time that is stored as a fraction of a day is off by up to this much. */
const ROUNDING_MS = 50;
const SHEETS_SEARCHED = 10;

/** The library would unpack whatever a zip asks for. Here no part can outgrow the size that is stated for it. */
function unpack(bytes: Buffer, reading: Reading): Unzipped {
  let size = 0;
  const parts = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (NEEDED.test(name) && (size += originalSize) > FILE_LIMITS.heldBytes) {
        const fault = `unpacked, the workbook is ${overLimit(FILE_LIMITS.heldBytes, 'bytes')}`;
        throw reading.error('limit', `${fault}. Save the sheet as CSV.`);
      }
      return NEEDED.test(name);
    },
  });
  if (INDEX.every((name) => name in parts)) return parts;
  const remedy = 'Unpack it, or save it as .xlsx or CSV.';
  throw reading.error('content', `this is a zip archive, and no Excel workbook of the .xlsx kind. ${remedy}`);
}

function repack(parts: Unzipped, names: string[]): Buffer {
  const { buffer, byteOffset, length } = zipSync(Object.fromEntries(names.map((name) => [name, parts[name]])), {
    level: 0,
  });
  return Buffer.from(buffer, byteOffset, length);
}

/** The cells from A1 to the furthest row and column in use. The library holds them all, however few are filled. */
function extentOf(part: Uint8Array): number {
  const xml = Buffer.from(part.buffer, part.byteOffset, part.length).toString('latin1');
  let [rows, last] = [0, 'A'];
  for (const [, letters, row] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)([^"'<>]*)["'][^<>]*(?<!\/)>/g)) {
    rows = Math.max(rows, Number(row) || 0);
    if (letters.length > last.length || (letters.length === last.length && letters > last)) last = letters;
  }
  return rows * [...last].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0);
}

/** The library lists the sheets only in its refusal of an unknown one, and no sheet may be called `*`. */
async function sheetNames(parts: Unzipped): Promise<string[]> {
  const refusal: unknown = await readSheet(repack(parts, INDEX), '*').catch((error: unknown) => error);
  if (refusal instanceof SheetNotFoundError) return (refusal as unknown as { sheets: string[] }).sheets;
  throw refusal;
}

function sheetNamed(sheet: string | number, names: string[], reading: Reading): string {
  const named = typeof sheet === 'string' ? matchName(sheet, names) : [];
  const found = names[named[0] ?? Number(sheet) - 1] as string | undefined;
  if (found !== undefined) return found;
  throw reading.error('option', `there is no sheet ${show(sheet)}. The sheets are: ${listNames(names)}`);
}

function sheetReader(parts: Unzipped, reading: Reading): (sheet: string) => Promise<SheetData> {
  // A sheet that is too large is left out, and is missed only if it is read.
  const tooLarge = Object.keys(parts).filter((name) => extentOf(parts[name]) > FILE_LIMITS.heldCells);
  const kept = Object.keys(parts).filter((name) => !tooLarge.includes(name));
  const bytes = repack(parts, kept);
  return (sheet) =>
    readSheet(bytes, sheet).catch((error: unknown) => {
      if (!tooLarge.some((name) => reasonOf(error).includes(name))) throw error;
      const fault = `the sheet ${show(sheet)} is ${overLimit(FILE_LIMITS.heldCells, 'cells')}`;
      throw reading.error('limit', `${fault}. Delete any stray cells far from the table, or save it as CSV.`);
    });
}

const hasNumber = (row: unknown[]): boolean => row.some((cell) => cell !== null && isNumber(String(cell)));

/** The sheet that is named, or else the first with rows of numbers: a cover may come before it. */
async function readCells(bytes: Buffer, reading: Reading): Promise<SheetData> {
  const parts = unpack(bytes, reading);
  const [names, read] = [await sheetNames(parts), sheetReader(parts, reading)];
  const { sheet } = reading.options;
  if (sheet !== undefined || names.length < 2) return read(sheetNamed(sheet ?? 1, names, reading));
  for (const name of names.slice(0, SHEETS_SEARCHED)) {
    const rows = await read(name);
    if (rows.findIndex(hasNumber) === rows.findLastIndex(hasNumber)) continue;
    const others = listNames(names.filter((other) => other !== name));
    reading.notice('guess', `the sheet ${show(name)} is read; ${reading.option('sheet')} names another: ${others}`);
    return rows;
  }
  const remedy = `Set ${reading.option('sheet')} to one of: ${listNames(names)}`;
  throw reading.error('content', `no sheet with rows of numbers was found. ${remedy}`);
}

function instantOf(date: Date): number {
  const second = Math.round(date.getTime() / 1000) * 1000;
  return Math.abs(date.getTime() - second) <= ROUNDING_MS ? second : date.getTime();
}

/** A workbook's times have no zone. */
function timeCell(date: Date, hasClock: boolean): string {
  const instant = instantOf(date);
  if (Number.isNaN(new Date(instant).getTime())) return '#NUM!';
  const text = new Date(instant).toISOString().replace(/(\.000)?Z$/, '');
  return hasClock ? text.replace(DAY_ZERO, '') : text.split('T')[0];
}

export async function readWorkbook(bytes: Buffer, reading: Reading): Promise<Converted> {
  const rows: unknown[][] = await readCells(bytes, reading).catch((error: unknown) => {
    if (error instanceof FileError) throw error;
    throw reading.error('content', `this zip archive or Excel workbook is damaged or cut short: ${reasonOf(error)}`);
  });
  const hasClock = (rows[0] ?? []).map((_, c) =>
    rows.some((row) => row[c] instanceof Date && instantOf(row[c]) % DAY_MS !== 0),
  );
  const cellOf = (value: unknown, c: number): string => {
    if (typeof value === 'number') return numberCell(value, reading);
    if (value instanceof Date) return timeCell(value, hasClock[c]);
    return value === null ? '' : quoted(String(value));
  };
  function* lines(): Generator<string> {
    for (const row of rows) yield row.map(cellOf).join();
  }
  reading.settle({ separator: ',' });
  return { count: rows.length, lines: () => [lines()] };
}
