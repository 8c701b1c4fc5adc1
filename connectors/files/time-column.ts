import { show } from '../../src/errors.js';
import { findDateOrder } from './date-order.js';
import { dateReader, isDate, isoClock, isoDay } from './dates.js';
import { missingTest } from './kinds.js';
import { listNames, looseName } from './names.js';
import { evidentMark, parseNumber } from './numbers.js';
import type { Reading } from './reading.js';
import type { Column, Sample } from './sample.js';

/** ISO text or a number; null if the row has none. Text that is no time is passed on as it is. */
export type Time = string | number | null;

/** The column, or the columns together, that hold a row's time. */
export interface TimeColumn {
  name: string;
  /** The columns that it uses up. */
  parts: Column[];
  /** Whether the row last read had text that is no time. */
  unreadable: boolean;
  read(cells: readonly unknown[]): Time;
}

const TIME_NAME =
  /^(.*timestamp.*|(date|time|datetime|epoch|unix|unixtime|ts)(utc|s|sec|seconds|ms|us|ns|millis)?|eventtime|createdat|datum|zeit|fecha|year)$/;
/** `t` counts only in lower case, since `T` is as often a temperature. */
const hasTimeName = ({ name }: Column): boolean => name === 't' || TIME_NAME.test(looseName(name));

/** Names that a duration or a count may have too. They make a time only of numbers that spell one. */
const LOOSE_TIME_NAME = /time|date|^(dt|ds|day|week|month|period|created|updated)(at)?$/;
/** `202401`, `20240131`, or the seconds, milli-, micro- or nanoseconds from 1970 to a day in 2001 to 2033. */
const TIME_NUMBER = /^((19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?|1\d{9}(\d{3}){0,3}(\.\d+)?)$/;

/** The share of steps in a numeric column that must go one way for it to be a time. Keys and late rows break it. */
const MOSTLY = 0.8;

function numberOf(cell: unknown): number {
  if (typeof cell !== 'string') return typeof cell === 'number' ? cell : NaN;
  const value = parseNumber(cell, '.');
  return value === value ? value : parseNumber(cell, ',');
}

/** Whether numbers run one way, or are so large and so close together that they can only be a clock's. */
function runsLikeTime(cells: unknown[]): boolean {
  const values = cells.map(numberOf).filter(Number.isFinite);
  if (values.length < 2 || values.every((value) => value > 1e8)) return true;
  const steps = values.slice(1).map((value, t) => Math.sign(value - values[t]));
  const [up, down] = [1, -1].map((sign) => steps.filter((step) => step === sign).length);
  return Math.max(up, down) >= MOSTLY * (up + down);
}

function spellsTimes(column: Column, sample: Sample): boolean {
  if (!LOOSE_TIME_NAME.test(looseName(column.name))) return false;
  const values = sample.cells(column).map(numberOf).filter(Number.isFinite);
  return values.length > 0 && values.every((value) => TIME_NUMBER.test(String(value)));
}

/** Times that can't be read could hide that a file is sorted newest first. */
function noticeUnreadTimes(sample: Sample, free: Column[], reading: Reading): void {
  for (const column of free) {
    const named = hasTimeName(column) || LOOSE_TIME_NAME.test(looseName(column.name));
    const cell = named && column.kind === 'text' && sample.cells(column).find((cell) => /\d\d/.test(String(cell)));
    if (!cell) continue;
    const doubt = `${show(cell)} in column ${listNames([column.name])} can't be read as a time`;
    const remedy = 'They must be oldest first. Times like 2024-01-31T18:00 can be checked.';
    return reading.notice('guess', `${doubt}, so the rows are taken as they come. ${remedy}`);
  }
}

/** The column that holds the times, or their dates. */
export function findTimeColumn(sample: Sample, free: Column[], reading: Reading): Column | undefined {
  const dates = free.filter(({ kind }) => kind === 'date');
  const numeric = (column: Column): boolean =>
    column.kind === 'number' &&
    hasTimeName(column) &&
    runsLikeTime(sample.cells(column)) &&
    (looseName(column.name) !== 'year' || sample.cells(column).some((cell) => numberOf(cell) >= 1000));
  const found =
    dates.find(hasTimeName) ??
    dates[0] ??
    free.find(numeric) ??
    free.find((column) => column.kind === 'number' && spellsTimes(column, sample)) ??
    free.find(({ kind }) => kind === 'clock');
  if (!found) noticeUnreadTimes(sample, free, reading);
  return found;
}

/** A date spread over columns named year, month and day. An hour and a minute join it, and stay columns too. */
function calendarColumns(year: Column, free: Column[]): TimeColumn | undefined {
  const [month, day, hour, minute] = ['month', 'day', 'hour', 'minute'].map((name) =>
    free.find((column) => column.kind === 'number' && looseName(column.name) === name),
  );
  if (looseName(year.name) !== 'year' || !month) return undefined;
  return {
    name: year.name,
    parts: day ? [year, month, day] : [year, month],
    unreadable: false,
    read(cells) {
      const [y, m, d = 1, h, min = 0] = [year, month, day, hour, minute].map(
        (part) => part && numberOf(cells[part.at]),
      );
      const date = isoDay(y as number, m as number, d) ?? null;
      const clock = day && h !== undefined && isoClock(`${h}:${String(min).padStart(2, '0')}`);
      return date && clock ? `${date}T${clock}` : date;
    },
  };
}

/** A reader of one column's cells, which gives nothing for what is no time. */
function cellReader(
  column: Column,
  sample: Sample,
  complete: boolean,
  reading: Reading,
): (text: string) => Time | undefined {
  const texts = sample.cells(column, Infinity).filter((cell) => typeof cell === 'string' && cell !== '') as string[];
  if (column.kind === 'clock') return (text) => secondsOf(isoClock(text));
  const compact = texts.length > 0 && texts.slice(0, 100).every(isDate);
  const readDate = dateReader(findDateOrder(texts, complete, reading));
  if (column.kind === 'date' || compact) return readDate;
  const mark = reading.options.decimal ?? evidentMark(texts.slice(0, 100)) ?? (texts[0]?.includes(',') ? ',' : '.');
  return (text) => {
    const value = parseNumber(text, mark);
    return Number.isFinite(value) ? value : Number.isFinite(numberOf(text)) ? numberOf(text) : readDate(text);
  };
}

function secondsOf(clock: string | undefined): number | undefined {
  return clock === undefined ? undefined : (Date.parse(`1970-01-01T${/^[\d:.]+/.exec(clock)?.[0]}Z`) || 0) / 1000;
}

/** Reads times from `column`, joined with a time of day or the rest of a date from the `free` columns. */
export function timeColumn(
  column: Column,
  free: Column[],
  sample: Sample,
  complete: boolean,
  reading: Reading,
): TimeColumn {
  const calendar = calendarColumns(column, free);
  if (calendar) return calendar;
  const day = column.kind === 'clock' ? free.find(({ kind }) => kind === 'date') : undefined;
  const clock = day ? column : column.kind === 'clock' ? undefined : free.find(({ kind }) => kind === 'clock');
  const main = day ?? column;
  const readCell = cellReader(main, sample, complete, reading);
  const isMissing = missingTest(reading.options);
  return {
    name: column.name,
    parts: clock ? [main, clock] : [main],
    unreadable: false,
    read(cells) {
      const cell = cells[main.at];
      this.unreadable = false;
      if (typeof cell === 'number') return cell;
      const time = typeof cell === 'string' ? readCell(cell) : undefined;
      if (time === undefined) {
        this.unreadable = !isMissing(cell);
        return !this.unreadable ? null : typeof cell === 'string' ? cell : JSON.stringify(cell);
      }
      const ofDay = clock && typeof time === 'string' && time.length === 10 && isoClock(String(cells[clock.at]));
      return ofDay ? `${time}T${ofDay}` : time;
    },
  };
}
