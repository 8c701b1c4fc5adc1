import { show } from '../../src/errors.js';
import { evidentMark, parseNumber } from '../../src/feed/events/numbers.js';
import { dateReader, isCompactHour, isDate, isoClock, isoDay } from '../../src/feed/time/dates.js';
import { isTimeName, mayBeTimeName, spellsTime } from '../../src/feed/time/looks.js';
import { findDateOrder } from './date-order.js';
import { areLikelyDays, dayFractionReader, dayNumberReader, isDateName, isDayNumber } from './day-numbers.js';
import { missingTest } from './kinds.js';
import { listNames, looseName } from './names.js';
import type { Reading } from './reading.js';
import type { Column, Sample } from './sample.js';

/** ISO text or a number; null if the row has none. Text that is no time is passed on as it is. */
type Time = string | number | null;

/** The column, or the columns together, that hold a row's time. */
export interface TimeColumn {
  name: string;
  /** The columns that it uses up. */
  parts: Column[];
  /** Whether the row last read had text that is no time. */
  unreadable: boolean;
  read(cells: readonly unknown[]): Time;
}

/** `t` counts only in lower case, since `T` is as often a temperature. Prophet and its kin call the time `ds`. */
const hasTimeName = ({ name }: Column): boolean =>
  name === 't' || /^(year|ds)$/.test(looseName(name)) || isTimeName(name);
const mayBeTime = (column: Column): boolean => hasTimeName(column) || mayBeTimeName(column.name);

/** The hour of the day in a column by itself, and the name of one that is numbered from 1. */
const HOUR_NAME = /^(hour|hr|he|stunde|heure|hora)(of(the)?day|end(ing)?|begin(ning)?|start(ing)?)?$/;
const ENDING = /^he$|end/;

/** The share of steps in a numeric column that must go one way for it to be a time. Keys and late rows break it. */
const MOSTLY = 0.8;

export function numberOf(cell: unknown): number {
  if (typeof cell !== 'string') return typeof cell === 'number' ? cell : NaN;
  const value = parseNumber(cell, '.');
  return value === value ? value : parseNumber(cell, ',');
}

function runsOneWay(values: number[]): boolean {
  const steps = values.slice(1).map((value, t) => Math.sign(value - values[t]));
  const [up, down] = [1, -1].map((sign) => steps.filter((step) => step === sign).length);
  return Math.max(up, down) >= MOSTLY * (up + down);
}

/** Whether numbers run one way, or are so large and so close together that they can only be a clock's. */
function runsLikeTime(cells: unknown[]): boolean {
  const values = cells.map(numberOf).filter(Number.isFinite);
  return values.every((value) => value > 1e8) || runsOneWay(values);
}

/** Under a name like `Date`, the point of `45.292` can only mark thousands. */
const numberIn = ({ name }: Column, cell: unknown): number =>
  typeof cell === 'string' && /^\d\d\.\d{3}$/.test(cell) && isDateName(name) ? parseNumber(cell, ',') : numberOf(cell);

const numbersOf = (column: Column, sample: Sample): number[] =>
  sample
    .cells(column)
    .map((cell) => numberIn(column, cell))
    .filter(Number.isFinite);

function holdsOnly(test: (value: number) => boolean, column: Column, sample: Sample): boolean {
  const values = column.kind === 'number' ? numbersOf(column, sample) : [];
  return values.length > 0 && values.every(test);
}

/** An item of a JSON array has no name to go by, so its epoch times must also run one way. */
function isEpochItem(column: Column, sample: Sample): boolean {
  if (sample.separator !== undefined || !/(^|\.)\d+$/.test(column.name)) return false;
  return (
    holdsOnly((value) => value >= 1e9 && spellsTime(value), column, sample) && runsOneWay(numbersOf(column, sample))
  );
}

/** Times that can't be read could hide that a file is sorted newest first. */
function noticeUnreadTimes(sample: Sample, free: Column[], reading: Reading): void {
  for (const column of free) {
    const cell =
      mayBeTime(column) && column.kind === 'text' && sample.cells(column).find((cell) => /\d\d/.test(String(cell)));
    if (!cell) continue;
    const doubt = `${show(cell)} in column ${listNames([column.name])} can't be read as a time`;
    const remedy = 'They must be oldest first. Times like 2024-01-31T18:00 can be checked.';
    return reading.notice('guess', `${doubt}, so the rows are taken as they come. ${remedy}`);
  }
}

function findAmong(free: Column[], sample: Sample, reading: Reading): Column | undefined {
  const dates = free.filter(({ kind }) => kind === 'date');
  const numeric = (column: Column): boolean =>
    column.kind === 'number' &&
    hasTimeName(column) &&
    runsLikeTime(sample.cells(column)) &&
    (looseName(column.name) !== 'year' || sample.cells(column).some((cell) => numberOf(cell) >= 1000));
  const dayNumbers = (column: Column): boolean =>
    reading.options.dayNumbers !== false &&
    isDateName(column.name) &&
    holdsOnly(isDayNumber, column, sample) &&
    (/dat|fecha/i.test(column.name) || runsLikeTime(sample.cells(column)));
  return (
    dates.find(hasTimeName) ??
    dates[0] ??
    free.find(dayNumbers) ??
    free.find(numeric) ??
    free.find((column) => mayBeTime(column) && holdsOnly(spellsTime, column, sample)) ??
    free.find(({ kind }) => kind === 'clock') ??
    free.find((column) => isEpochItem(column, sample))
  );
}

/** The column that holds the times, or their dates, from the first of the `pools` that has one. */
export function findTimeColumn(sample: Sample, pools: Column[][], reading: Reading): Column | undefined {
  const found = pools.map((pool) => findAmong(pool, sample, reading)).find(Boolean);
  if (!found) noticeUnreadTimes(sample, pools[pools.length - 1], reading);
  return found;
}

/** A column of hours beside the dates, and its reader. Hours from 1 to 24 are dated by their start. */
function hourColumn(
  day: Column,
  sample: Sample,
  reading: Reading,
): { column: Column; read: (cell: unknown) => string | undefined } | undefined {
  const column = sample.columns.find(({ kind, name }) => kind === 'number' && HOUR_NAME.test(looseName(name)));
  if (!column || column === day || column.name === (reading.options.beside ?? reading.options.key)) return undefined;
  const hours = sample.cells(column).map(numberOf).filter(Number.isFinite);
  if (!hours.every((hour) => Number.isInteger(hour) && hour >= 0 && hour <= 25)) return undefined;
  const first = !hours.includes(0) && (hours.includes(24) || ENDING.test(looseName(column.name))) ? 1 : 0;
  return { column, read: (cell) => (cell === '' ? undefined : isoClock(`${numberOf(cell) - first}:00`)) };
}

/** Beside day numbers, a column of times of day as fractions, and its reader. */
function fractionColumn(day: Column, free: Column[], sample: Sample): ReturnType<typeof hourColumn> {
  const isFraction = (value: number): boolean => value >= 0 && value < 1;
  const column =
    day.kind === 'number' && free.find((other) => hasTimeName(other) && holdsOnly(isFraction, other, sample));
  if (!column) return undefined;
  const read = dayFractionReader(numbersOf(column, sample));
  return { column, read: (cell) => read(numberOf(cell)) };
}

/** Whether a column is read as a spreadsheet's day numbers. Any that could be gets a notice. */
function takesDayNumbers(column: Column, sample: Sample, reading: Reading): boolean {
  const { dayNumbers } = reading.options;
  if (dayNumbers !== undefined) return dayNumbers && column.kind === 'number';
  if (!holdsOnly(isDayNumber, column, sample)) return false;
  const values = numbersOf(column, sample);
  const days = areLikelyDays(column.name, values);
  const [asDays, asCounts] = [`a spreadsheet's day number, ${dayNumberReader(values)(values[0])}`, 'a plain count'];
  const remedy = `${reading.option('dayNumbers', !days)} makes it ${days ? asCounts : asDays}`;
  reading.notice(
    'guess',
    `${values[0]} in column ${listNames([column.name])} is read as ${days ? asDays : asCounts}; ${remedy}`,
  );
  return days;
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
): (cell: string | number) => Time | undefined {
  const cells = sample.cells(column, Infinity);
  const texts = cells.filter((cell) => typeof cell === 'string' && cell !== '') as string[];
  const readDate = dateReader(findDateOrder(texts, complete, reading), reading.options.timeZone !== undefined);
  if (takesDayNumbers(column, sample, reading)) {
    const readDay = dayNumberReader(numbersOf(column, sample));
    return (cell) => readDay(numberIn(column, cell)) ?? readDate(String(cell));
  }
  const numbers = cells.filter((cell) => typeof cell === 'number');
  if (numbers.length > 0 && numbers.every(isCompactHour)) return (cell) => readDate(String(cell));
  const readText = textReader(column, texts, readDate, reading);
  return (cell) => (typeof cell === 'number' ? cell : readText(cell));
}

function textReader(
  column: Column,
  texts: string[],
  readDate: (text: string) => string | undefined,
  reading: Reading,
): (text: string) => Time | undefined {
  if (column.kind === 'clock') return (text) => secondsOf(isoClock(text));
  const compact = texts.length > 0 && texts.slice(0, 100).every(isDate);
  if (column.kind === 'date' || compact) return readDate;
  const mark = reading.options.decimal ?? evidentMark(texts.slice(0, 100)) ?? (texts[0]?.includes(',') ? ',' : '.');
  return (text) => {
    const value = parseNumber(text, mark);
    return Number.isFinite(value) ? value : Number.isFinite(numberOf(text)) ? numberOf(text) : readDate(text);
  };
}

const isDay = (time: Time | undefined): boolean => typeof time === 'string' && time.length === 'yyyy-mm-dd'.length;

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
  const isBareDay = (cell: unknown): boolean =>
    (typeof cell === 'string' || typeof cell === 'number') && isDay(readCell(cell));
  const hours =
    !clock && sample.cells(main, 10).some(isBareDay)
      ? (fractionColumn(main, free, sample) ?? hourColumn(main, sample, reading))
      : undefined;
  const second = clock ?? hours?.column;
  const readSecond = hours?.read ?? ((cell: unknown) => isoClock(String(cell)));
  const isMissing = missingTest(reading.options);
  return {
    name: column.name,
    parts: second ? [main, second] : [main],
    unreadable: false,
    read(cells) {
      const cell = cells[main.at];
      this.unreadable = false;
      const time = typeof cell === 'string' || typeof cell === 'number' ? readCell(cell) : undefined;
      if (time === undefined) {
        this.unreadable = !isMissing(cell);
        return !this.unreadable ? null : typeof cell === 'string' ? cell : JSON.stringify(cell);
      }
      const ofDay = second && isDay(time) && readSecond(cells[second.at]);
      return ofDay ? `${time}T${ofDay}` : time;
    },
  };
}
