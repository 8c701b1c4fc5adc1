import { show } from '../../src/errors.js';
import { type DateOrder, dateReader } from '../../src/feed/time/dates.js';
import type { Reading } from './reading.js';

type Days = (string | undefined)[];

function longestStep(days: Days): number {
  const times = days.flatMap((day) => (day ? [Date.parse(day)] : []));
  return times.reduce((longest, time, t) => Math.max(longest, Math.abs(time - (times[t - 1] ?? time))), 0);
}

/** The dates as days in each order, with a run of rows on one day counted once. */
function readBothWays(dates: readonly string[]): { texts: string[]; dayFirst: Days; monthFirst: Days } {
  const front = (text: string): string => /^\D*\d\d?([-/.]) ?\d\d?\1 ?\d+/.exec(text)?.[0] ?? '';
  const texts = dates.map(front).filter((text, t, all) => text !== '' && text !== all[t - 1]);
  return { texts, dayFirst: texts.map(dateReader('day-first')), monthFirst: texts.map(dateReader('month-first')) };
}

const readable = (days: Days): number => days.filter(Boolean).length;

/** Whether later rows may yet show which of the day and the month comes first. */
export function orderInDoubt(dates: readonly string[]): boolean {
  const { dayFirst, monthFirst } = readBothWays(dates);
  return readable(dayFirst) > 0 && readable(dayFirst) === readable(monthFirst);
}

/** Whether `01/02/2024` is in February or in January. `complete` says that there are no more dates than these. */
export function findDateOrder(dates: readonly string[], complete: boolean, reading: Reading): DateOrder {
  if (reading.options.dates) return reading.options.dates;
  const { texts, dayFirst, monthFirst } = readBothWays(dates);
  const yearFirst = texts.map(dateReader('year-first'));
  const others = [dayFirst, monthFirst].filter((days) => readable(days) >= readable(yearFirst));
  const isShort = texts.length > 2 && texts.every((text) => /^\d\d\D\d\d\D\d\d$/.test(text));
  if (isShort && others.every((days) => 2 * longestStep(yearFirst) < longestStep(days))) {
    const remedy = `${reading.option('dates')} sets another order.`;
    reading.notice('guess', `dates like ${show(texts[0])} are read with the year first. ${remedy}`);
    return 'year-first';
  }
  if (!orderInDoubt(dates)) return readable(monthFirst) > readable(dayFirst) ? 'month-first' : 'day-first';
  const differing = texts.find((_, t) => dayFirst[t] !== monthFirst[t]);
  // Dates with points are day-first wherever they are written.
  if (texts[0].includes('.') || (complete && differing === undefined)) return 'day-first';

  const doubt = `dates like ${show(differing ?? texts[0])} may have the day or the month first`;
  const remedy = `Set ${reading.option('dates')} to day-first or month-first.`;
  const lead = longestStep(monthFirst) - longestStep(dayFirst);
  if (lead === 0) throw reading.error('content', `${doubt}. ${remedy}`);
  const order = lead > 0 ? 'day-first' : 'month-first';
  reading.notice('guess', `${doubt}, and are read as ${order}, which spaces them more evenly. ${remedy}`);
  return order;
}
