import type { Readable } from 'node:stream';
import { Observable, type Subscriber } from 'rxjs';
import { BOOLEAN, FUNCTION, type Rule } from '../../src/options.js';
import { DATE_ORDERS, type DateOrder } from '../../src/feed/time/dates.js';
import { isTimeZone, TIME_ZONE_RULE } from '../../src/feed/time/zone.js';
import { currentGates, Gate, markReplay, withGates } from './flow.js';
import { checkOptions } from './options.js';
import type { Notice, ReadOptions } from './reading.js';
import type { FileRow } from './row-builder.js';
import { openTable, type Table } from './table.js';

const isText = (value: unknown): boolean => typeof value === 'string';

const RULES: Record<keyof ReadOptions, Rule> = {
  time: ['a column name or false', (value) => isText(value) || value === false],
  key: ['a column name', isText],
  numeric: ['a list of column names', (value) => Array.isArray(value) && value.every(isText)],
  missing: ['a list of texts or numbers', Array.isArray],
  separator: ['one character', (value) => /^[^"\r\n]$/.test(String(value))],
  decimal: ['"." or ","', (value) => value === '.' || value === ','],
  dates: ['"day-first", "month-first" or "year-first"', (value) => DATE_ORDERS.includes(value as DateOrder)],
  dayNumbers: BOOLEAN,
  sheet: ['a name, or a number from 1', (value) => isText(value) || (Number.isInteger(value) && Number(value) > 0)],
  encoding: ['the name of an encoding', isText],
  headerLine: ['a whole number, 0 or more', (value) => Number.isInteger(value) && Number(value) >= 0],
  timeZone: [TIME_ZONE_RULE, isTimeZone],
  keepOrder: BOOLEAN,
  skipBlankRows: BOOLEAN,
  lenient: BOOLEAN,
  onNotice: FUNCTION,
};

function warnOfFirst({ message, kind, count }: Notice): void {
  if (count === 1 || kind === 'guess') process.emitWarning(message, 'FileNotice');
}

async function pump({ batches, input }: Table, subscriber: Subscriber<FileRow>, gates: Gate[]): Promise<void> {
  const isClosed = (gate: Gate): boolean => gate.closed;
  // A file is all history, and a stream may or may not be.
  const isFile = input.size !== undefined;
  if (isFile) markReplay(gates, input, true);
  for await (const { rows } of batches) {
    for (let at = 0; at < rows.length;) {
      while (gates.some(isClosed)) await Promise.all(gates.map((gate) => gate.opened()));
      if (subscriber.closed) return;
      withGates(gates, () => {
        do subscriber.next(rows[at++]);
        while (at < rows.length && !subscriber.closed && !gates.some(isClosed));
      });
    }
  }
  if (isFile) markReplay(gates, input, false);
  subscriber.complete();
}

/**
 * The rows of delimited text, JSON, an Excel workbook or Parquet, from a path or a stream. It reads no further than
 * `fileSink` and `holdSource` allow, and emits a stream's rows as they arrive. Unsubscribing closes the input.
 *
 * @example
 * fileSource('demand.csv').pipe(slants({ target: 'demand', time: 'time' }), fileSink('forecasts.jsonl')).subscribe();
 */
export function fileSource(source: string | Readable, options: ReadOptions = {}): Observable<FileRow> {
  checkOptions('fileSource', options, RULES);
  const name = typeof source === 'string' ? source : 'the input';
  return new Observable((subscriber) => {
    const closing = new AbortController();
    const gates = [new Gate(), ...currentGates()];
    openTable(source, name, { ...options, onNotice: options.onNotice ?? warnOfFirst }, closing.signal)
      .then((table) => pump(table, subscriber, gates))
      .catch((error: unknown) => subscriber.error(error));
    return () => closing.abort();
  });
}
