// A misspelt name need not make a message invalid: a grid gives empty rows, and a model does without a time.
// So each name in the flags has to be found in some message before any is consumed.
import { of, type OperatorFunction } from 'rxjs';
import type { Need } from '../../connectors/kafka/processor/options.js';
import { show } from '../../src/errors.js';
import { COUNT } from '../../src/feed/events/options.js';
import { field, type Fields } from '../../src/feed/rows/fields.js';
import { unambiguousDate } from '../../src/feed/time/dates.js';
import { parseTime } from '../../src/feed/time/iso.js';
import { namedSeries, type SeriesNames } from '../events/row-stage.js';
import { messageOf } from '../failure.js';
import type { KafkaFlags } from './flags.js';

const inField = (name: string, what: string, holds: (value: unknown) => boolean): Need => ({
  what: `${what} in ${show(name)}`,
  isIn: (row) => holds(field(row as Fields, name)),
});

const isThere = (value: unknown): boolean => value !== undefined;

function isNumber(value: unknown): boolean {
  if (typeof value !== 'string') return Number.isFinite(value) || typeof value === 'boolean';
  return /^(true|false)$/i.test(value) || (value.trim() !== '' && Number.isFinite(Number(value)));
}

function isTime(value: unknown): boolean {
  return isNumber(value) || (typeof value === 'string' && Number.isFinite(parseTime(unambiguousDate(value) ?? value)));
}

/** Behind a grid, the model sees a row only when a step closes, so `alone` is given one event and then completed. */
export function takenBy(alone: OperatorFunction<unknown, unknown>): Need {
  const need = {
    what: 'a row for the model',
    isIn(event: object): boolean {
      let taken = false;
      const error = (refusal: unknown): void => void (need.what = `a row that the model takes (${messageOf(refusal)})`);
      of(event)
        .pipe(alone)
        .subscribe({ next: () => (taken = true), error });
      return taken;
    },
  };
  return need;
}

export function needsOf(flags: KafkaFlags, names: SeriesNames): Need[] {
  const { time, series, value = 'value', aggregate } = flags;
  const counts = aggregate === 'count';
  const needs = time === undefined ? [] : [inField(time, 'a time', isTime)];
  if (series !== undefined && !counts) needs.push(inField(value, 'a number', isNumber));
  if (series !== undefined && counts && flags.value !== undefined) needs.push(inField(value, 'a value', isThere));
  for (const name of namedSeries(names, flags)) {
    if (series !== undefined) needs.push(inField(series, show(name), (given) => String(given) === name));
    else if (name === names.target && !counts) needs.push(inField(name, 'a number', isNumber));
    // An input may well start as null, and so may what is counted.
    else if (!(counts && name === COUNT)) needs.push(inField(name, 'a value', isThere));
  }
  return needs;
}
