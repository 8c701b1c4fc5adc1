// A table with its dates across the header and a series in each row, turned so that time runs down.
import { show } from '../../../src/errors.js';
import { isDate } from '../../../src/feed/time/dates.js';
import { isBlank } from '../cells.js';
import { isDayNumber } from '../day-numbers.js';
import { kindTest } from '../kinds.js';
import { FILE_LIMITS, overLimit } from '../limits.js';
import type { Lines } from '../lines.js';
import { listNames, matchName } from '../names.js';
import { Reading } from '../reading.js';
import { type Column, Sample } from '../sample.js';
import { splitRecords } from '../separator.js';
import { numberCell, quoted } from './converted.js';

const FEWEST_DATES = 3;
/** Titles may take up this many lines above the header. */
const LINES_SEARCHED = 20;

type Turn = (source: AsyncIterable<Lines>, reading: Reading) => AsyncGenerator<Lines>;

interface Across {
  sample: Sample;
  dates: Column[];
  /** The columns that say which series a row is, and the fewest of them that tell the rows apart. */
  labels: Column[];
  keys: Column[];
  /** The name of the new column of times. */
  time: string;
}

/** Years and day numbers could be data, unless they go in equal steps. Those of months differ by up to 3 days. */
function runsEvenly(numbers: number[]): boolean {
  const steps = numbers.slice(1).map((value, n) => Math.abs(value - numbers[n]));
  const slack = steps[0] >= 28 ? 3 : 0;
  const oneWay = new Set(numbers.slice(1).map((value, n) => Math.sign(value - numbers[n]))).size === 1;
  return oneWay && steps.every((step) => step > 0 && Math.abs(step - steps[0]) <= slack);
}

/** The places of the names that are times, if they are most of a header. */
function timesAmong(names: readonly string[]): { places: number[]; time: string } | undefined {
  const placesOf = (test: (name: string) => boolean): number[] => names.flatMap((name, c) => (test(name) ? [c] : []));
  const isEnough = ({ length }: number[]): boolean =>
    length >= FEWEST_DATES && 2 * length >= names.filter(Boolean).length;
  const isEven = (places: number[]): boolean =>
    isEnough(places) && places.length < names.length && runsEvenly(places.map((c) => Number(names[c])));
  const dates = placesOf((name) => /\d/.test(name) && isDate(name));
  if (isEnough(dates)) return { places: dates, time: 'time' };
  const years = placesOf((name) => /^(1[7-9]|20)\d\d$/.test(name));
  if (isEven(years)) return { places: years, time: 'year' };
  const days = placesOf((name) => isDayNumber(Number(name)));
  return isEven(days) ? { places: days, time: 'date' } : undefined;
}

/** A sample whose names are the header of dates. In delimited text, such a line can pass for data. */
function sampleUnderDates(lines: readonly string[], plain: Sample, reading: Reading): Sample | undefined {
  const { separator } = plain;
  if (separator === undefined || reading.options.headerLine !== undefined) return plain;
  const records = splitRecords(lines.slice(0, LINES_SEARCHED), separator);
  const at = records.findIndex(({ cells }) => timesAmong(cells));
  const isFull = ({ cells }: { cells: string[] }): boolean => cells.filter(Boolean).length >= records[at].cells.length;
  // Under a full header it is a row, whatever it looks like.
  if (at < 0 || records.slice(0, at).some(isFull)) return undefined;
  const options = { ...reading.options, separator, headerLine: records[at].line };
  return new Sample(lines, new Reading(reading.name, options));
}

function findAcross(lines: readonly string[], plain: Sample, reading: Reading): Across | undefined {
  const sample = reading.options.time === false ? undefined : sampleUnderDates(lines, plain, reading);
  const found = sample && timesAmong(sample.fields);
  if (!sample?.records.length || !found) return undefined;
  const places = new Set(found.places);
  const dates = sample.columns.filter(({ at }) => places.has(at));
  const rest = sample.columns.filter(({ at, kind }) => !places.has(at) && kind !== 'missing');
  const names = dates.map(({ name }) => name);
  if (reading.wanted.some((name) => names.includes(name))) return undefined;
  if (rest.some(({ kind }) => kind === 'date') && !rest.some(({ kind }) => kind === 'text')) return undefined;
  if (2 * dates.filter(({ kind }) => kind === 'number' || kind === 'missing').length <= dates.length) return undefined;

  const isKey = (column: Column): boolean => new Set(sample.cells(column)).size === sample.cells(column).length;
  const isWhole = (column: Column): boolean => sample.cells(column).every((cell) => /^\d+$/.test(String(cell)));
  // A column of totals stands after the dates, and one of ids before them.
  const ids = rest.filter((column) => isWhole(column) && (column.at < dates[0].at || sample.separator === undefined));
  const kindOf = kindTest(reading.options);
  const texts = rest.filter((column) => sample.cells(column).some((cell) => kindOf(cell) === 'text'));
  const naming = rest.filter((column) => texts.includes(column) || ids.includes(column));
  const only = [...texts, ...ids].find(isKey);
  const asked = reading.wanted.flatMap((name) => [name, ...name.split(',')]);
  const isAsked = ({ name }: Column): boolean => asked.some((wanted) => matchName(wanted, [name]).length);
  const labels = rest.filter((column) => naming.includes(column) || isAsked(column));
  return { sample, dates, labels, keys: only ? [only] : naming, time: reading.options.time || found.time };
}

/** The table's cells as lines of the same kind of text, so that its decimal marks are read as before. */
function lineWriter({ sample }: Across, reading: Reading): (cells: readonly unknown[]) => string {
  const cellOf = (cell: unknown): string => {
    if (typeof cell === 'number') return numberCell(cell, reading);
    return isBlank(cell) ? '""' : quoted(typeof cell === 'string' ? cell : JSON.stringify(cell));
  };
  return (cells) => cells.map(cellOf).join(sample.separator ?? ',');
}

async function* recordsOf(
  source: AsyncIterable<Lines>,
  { sample }: Across,
  reading: Reading,
): AsyncGenerator<{ cells: readonly unknown[]; line: number }> {
  const reader = sample.reader([], reading);
  for await (const lines of source) {
    const records: { cells: readonly unknown[]; line: number }[] = [];
    try {
      reader.read(lines, (cells, line, blank) => void (blank || records.push({ cells, line })));
    } finally {
      yield* records;
    }
  }
  reader.end();
}

/** A line for each cell, one series after another. */
function toLong(across: Across, value: string): Turn {
  const { sample, dates, labels, time } = across;
  return async function* (source, reading) {
    const write = lineWriter(across, reading);
    let first = 1;
    yield { lines: [write([time, ...labels.map(({ name }) => name), value])], first: first++ };
    for await (const { cells, line } of recordsOf(source, across, reading)) {
      const own = labels.map(({ at }) => cells[at]);
      const lines = dates.map(({ at }) => write([sample.fields[at], ...own, cells[at]]));
      yield { lines, first, origin: line };
      first += lines.length;
    }
  };
}

const nameOf = (cells: readonly unknown[], { keys }: Across): string => keys.map(({ at }) => cells[at]).join();

/** A line for each date, with a column for each series. */
function toWide(across: Across): Turn {
  const { sample, dates, time } = across;
  return async function* (source, turned) {
    const reading = new Reading(turned.name, turned.options);
    const write = lineWriter(across, reading);
    const rows: (readonly unknown[])[] = [];
    const most = Math.min(FILE_LIMITS.columns - 1, Math.floor(FILE_LIMITS.heldCells / dates.length));
    for await (const { cells, line } of recordsOf(source, across, reading)) {
      if (rows.push(cells) > most)
        throw reading.error('limit', `with a column for each, the table is ${overLimit(most, 'series')}`, line);
    }
    yield { lines: [write([time, ...rows.map((cells) => nameOf(cells, across))])], first: 1 };
    for (const [d, { at }] of dates.entries())
      yield { lines: [write([sample.fields[at], ...rows.map((cells) => cells[at])])], first: d + 2, origin: at + 1 };
  };
}

/**
 * If the header is of dates, gives what turns the table, and settles the options by which the result is read. Each row
 * becomes a key. It becomes a column if the user names it as one, or if there can be no keys.
 */
export function datesAcross(lines: readonly string[], plain: Sample, reading: Reading): Turn | undefined {
  const across = findAcross(lines, plain, reading);
  if (!across) return undefined;
  const { sample, dates, labels, keys } = across;
  const { numeric = [], key, keyless, labels: series = [] } = reading.options;
  const rowNames = sample.records.map((cells) => nameOf(cells, across));
  const namesRow = numeric.some((name) => matchName(name, rowNames).length);
  const wide = key === undefined && !series.length && (namesRow || (keyless && keys.length > 0));
  const found = wide || series.length || !keys.length ? undefined : keys.map(({ name }) => name).join();

  const span = `${show(dates[0].name)} to ${show(dates[dates.length - 1].name)}`;
  const each = (key ?? found) ? `, with a key from ${listNames([key ?? found ?? ''])}` : '';
  const remedy = `${reading.option('time', false)} reads the table as it stands`;
  reading.notice('guess', `the header has the times, ${span}, so each row is read as a series${each}; ${remedy}`);
  const texts = wide ? [] : labels.map(({ name }) => name);
  reading.settle({ headerLine: 1, separator: sample.separator ?? ',', time: across.time, key: key ?? found, texts });
  if (wide) reading.unit = 'column';
  return wide ? toWide(across) : toLong(across, 'value');
}
