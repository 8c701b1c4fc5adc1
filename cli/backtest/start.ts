// The flag `--from`: the first row that a backtest forecasts.
import { InvalidArgumentError } from 'commander';
import { parseTime, zoneSuffix } from '../../src/feed/time/iso.js';
import { dateOf } from '../../src/feed/calendar/notation.js';
import { timeZone } from '../../src/feed/time/zone.js';
import type { Forecast } from '../../src/records.js';
import { UsageError } from '../failure.js';
import { wallClockOf } from '../summary/time-words.js';

export type Start = string | number;

export function parseStart(text: string): Start {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (Number.isFinite(parseTime(text))) return text;
  throw new InvalidArgumentError(
    "It must be a time like 2024-06-01 or 2024-06-01T18:00, or a number in the rows' own units.",
  );
}

/** Whether the row after a record is at the start or later. Where rows have no time, a number counts them from 0. */
export function startsAt(start: Start, zoneName?: string): (record: Forecast) => boolean {
  // A start that names no zone is by the feed's own clocks.
  const read = (time: Start | undefined): number =>
    zoneSuffix(String(start)) ? dateOf(time, timeZone(zoneName)) : wallClockOf(time, zoneName);
  const date = read(start);
  return ({ index, time: now, next }) => {
    const time = next[0]?.time;
    if (typeof start === 'number') {
      if (typeof now === 'string')
        throw new UsageError(`--from ${start} must be a date, as the rows' times are, like 2024-06-01`);
      return now === undefined ? index + 1 >= start : typeof time === 'number' && time >= start;
    }
    return read(time) >= date;
  };
}
