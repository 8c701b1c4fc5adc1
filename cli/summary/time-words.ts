// The times to come, as a person would say them.
import { dateOf } from '../../src/feed/calendar/notation.js';
import { statedOffset } from '../../src/feed/time/iso.js';
import { DAY_MS, timeZone } from '../../src/feed/time/zone.js';
import { count } from '../output/terminal.js';

type Time = string | number | null | undefined;

export interface Moment {
  step: number;
  time?: Time;
}

export interface TimeWords {
  /** "on 14 March", "at 09:30 on 14 March", "in March 2025" or "in 37 rows". */
  at(moment: Moment): string;
  /** "between 9 and 21 March"; nothing if both would be called the same. */
  between(first: Moment, last: Moment): string | undefined;
  /** The whole horizon: "the next 90 days". */
  horizon: string;
  /** Its first and last rows: "1 to 31 October". Nothing if they have no dates. */
  span?: string;
}

/** What is further off than this is told by its day, and not its hour. */
const NEAR_MS = 3 * DAY_MS;
const LONG_UNITS = ['month', 'quarter', 'year'];
const MONTH = new Intl.DateTimeFormat('en', { month: 'long', timeZone: 'UTC' });

/** What the feed's clocks showed, in milliseconds: by the zone that was given, or else by the time's own offset. */
export function wallClockOf(time: Time, zoneName?: string): number {
  const zone = timeZone(zoneName);
  const instant = dateOf(time, zone);
  if (Number.isNaN(instant)) return NaN;
  return zone.wallClock(instant) + (zoneName === undefined && typeof time === 'string' ? statedOffset(time) : 0);
}

function lengthText(steps: number, unit: string, ms: number): string {
  if (unit === 'day' || unit === 'week' || unit === 'business day' || LONG_UNITS.includes(unit))
    return count(steps, unit);
  const whole = (
    [
      ['day', DAY_MS],
      ['hour', 36e5],
      ['minute', 6e4],
    ] as const
  ).find(([, size]) => ms >= 2 * size && ms % size === 0);
  return whole ? count(ms / whole[1], whole[0]) : count(steps, unit);
}

/** `now` is the time of the latest row, `next` the rows to come, and `unit` what one row is. */
export function timeWords(now: Time, next: readonly Moment[], unit: string, zoneName?: string): TimeWords {
  const wallOf = ({ time }: Moment): number => wallClockOf(time, zoneName);
  const start = wallClockOf(now, zoneName);
  const [first, last] = [next[0], next[next.length - 1]];
  const isDated = (...moments: Moment[]): boolean => moments.every((moment) => Number.isFinite(wallOf(moment) - start));
  const monthly = LONG_UNITS.includes(unit);
  const hourly = next.slice(0, 2).some((moment) => (wallOf(moment) - start) % DAY_MS !== 0);

  /** From the finest part to the coarsest. The year is left out of dates that are all of this one. */
  function partsOf(...moments: Moment[]): string[][] {
    const dates = moments.map((moment) => new Date(wallOf(moment)));
    const withYear = monthly || dates.some((date) => date.getUTCFullYear() !== new Date(start).getUTCFullYear());
    const withHour =
      hourly &&
      !monthly &&
      dates[0].getTime() - start < NEAR_MS &&
      dates[dates.length - 1].getTime() - start < 2 * NEAR_MS;
    return dates.map((date) => [
      ...(withHour ? [`${date.toISOString().slice(-13, unit === 'second' ? -5 : -8)} on`] : []),
      ...(monthly ? [] : [String(date.getUTCDate())]),
      MONTH.format(date),
      ...(withYear ? [String(date.getUTCFullYear())] : []),
    ]);
  }

  /** Two dates, with what they share said once. */
  function pair(from: Moment, to: Moment, word: string): string | undefined {
    const [a, b] = partsOf(from, to);
    const differs = a.findLastIndex((part, i) => part !== b[i]);
    if (differs < 0) return undefined;
    // A day after an hour needs its month, to be read as a date.
    const own = differs > 0 && a[0].endsWith(' on') ? Math.max(differs, 2) : differs;
    return `${a
      .slice(0, own + 1)
      .join(' ')
      .replace(/ on$/, '')} ${word} ${b.join(' ')}`;
  }

  return {
    at(moment) {
      if (!isDated(moment)) return `in ${count(moment.step, unit)}`;
      const [parts] = partsOf(moment);
      return `${monthly ? 'in' : parts[0].endsWith(' on') ? 'at' : 'on'} ${parts.join(' ')}`;
    },
    between(from, to) {
      if (!isDated(from, to))
        return from.step === to.step ? undefined : `in ${from.step.toLocaleString('en')} to ${count(to.step, unit)}`;
      const dates = pair(from, to, 'and');
      return dates && `between ${dates}`;
    },
    horizon: `the next ${lengthText(next.length, unit, wallOf(last) - start).replace(/^1 /, '')}`,
    span: isDated(first, last) ? (pair(first, last, 'to') ?? partsOf(first)[0].join(' ')) : undefined,
  };
}
