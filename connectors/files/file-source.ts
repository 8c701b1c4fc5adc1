import type { Readable } from 'node:stream';
import { Observable, type Subscriber } from 'rxjs';
import { show } from '../../src/errors.js';
import { currentGates, Gate, withGates } from './flow.js';
import { FileError, type Notice, type ReadOptions } from './reading.js';
import type { FileRow } from './row-builder.js';
import { openTable, type Table } from './table.js';

function checkOptions({ separator, decimal, dates, headerLine }: ReadOptions): void {
  const check = (name: string, value: unknown, holds: boolean, rule: string): void => {
    if (value !== undefined && !holds)
      throw new FileError('option', `fileSource: ${name} must be ${rule}, not ${show(value)}`);
  };
  check('separator', separator, /^[^"\r\n]$/.test(String(separator)), 'one character');
  check('decimal', decimal, decimal === '.' || decimal === ',', '"." or ","');
  check('dates', dates, dates === 'day-first' || dates === 'month-first', '"day-first" or "month-first"');
  check('headerLine', headerLine, Number.isInteger(headerLine) && Number(headerLine) >= 0, 'a whole number, 0 or more');
}

function warnOfFirst({ message, kind, count }: Notice): void {
  if (count === 1 || kind === 'guess') process.emitWarning(message, 'FileNotice');
}

async function pump({ batches }: Table, subscriber: Subscriber<FileRow>, gates: Gate[]): Promise<void> {
  const isClosed = (gate: Gate): boolean => gate.closed;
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
  subscriber.complete();
}

/**
 * The rows of delimited text or JSON Lines, maybe gzipped, from a path or a stream. It reads no further than
 * `fileSink` and `holdSource` allow, and emits a stream's rows as they arrive. Unsubscribing closes the input.
 *
 * @example
 * fileSource('demand.csv').pipe(slants({ target: 'demand', time: 'time' }), fileSink('forecasts.jsonl')).subscribe();
 */
export function fileSource(source: string | Readable, options: ReadOptions = {}): Observable<FileRow> {
  checkOptions(options);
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
