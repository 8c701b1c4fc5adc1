// Dates as people spell them, turned into ISO 8601 text. No local time zone takes part.
import { isPortableIso } from './iso.js';
import { offsetOfName } from './zone-names.js';

/** How to read `01/02/24`. */
export const DATE_ORDERS = ['day-first', 'month-first', 'year-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const CLOCK =
  /^(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-]\d\d):?(\d\d)?)?(?: ?(?:\(.*\)|\[.*\]|(?<=[+-]\d{4} ?)[a-z]{3,5}))?$/i;
/** `Jan 31 10:00:00 UTC 2024`, as C and the date command write it. */
const YEAR_LAST = /^([a-z ]+?) +(\d\d?) (\d\d:.*) (\d{4})$/i;
const LONGEST_DATE = 100;
/** `2024013118` and `202401311830`. As seconds from 1970 they would be in 2030 or later. */
const COMPACT_HOUR = /^((?:19|20)\d\d[01]\d[0-3]\d)T?([0-2]\d)([0-5]\d)?$/;
/** The end of a range that starts with a time of day, or that ends in a date. A range is dated by its start. */
const RANGE_END =
  /(?<=\d:\d\d\D{0,8}) (?:[-–—]|to) \d.*$| (?:[-–—]|to) \d+[-/.].*$|(?<=T[\d:.Z+-]+|^\d{4}-\d\d-\d\d)\/[\dP].*$/;
const ZONE_NAME = /(?<=\d|[AaPp]\.?[Mm]\.?) ?\(?([A-Z]{3,5}|[ECMP]T)\)?$/;
const SHORT_YEAR_FIRST = /^(?<y>\d\d)([-/.])(?<m>\d\d?)\2(?<d>\d\d?)(?!\d)/;

/** Each takes the date off the front of a text. `a` and `b` are the day and the month, in an order to be settled. */
const SPELLINGS = [
  /^(?<y>\d{4})([-/.]) ?(?<m>\d\d?)\2 ?(?<d>\d\d?)\.?/,
  /^(?<y>\d{4}) ?[年년] ?(?<m>\d\d?) ?[月월](?: ?(?<d>\d\d?) ?[日일])?/,
  /^(?<a>\d\d?)([-/.]) ?(?<b>\d\d?)\2 ?(?<y>\d{4}|\d\d)/,
  /^(?<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?<m>[a-z]{3,9})[-/., ]*(?<y>\d{4}|\d\d)/i,
  /^(?<m>[a-z]{3,9})[-/. ]+(?<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?<y>\d{4}|\d\d)/i,
  /^(?<y>\d{4})[-/ ](?<m>[a-z]{3,9})(?:[-/ ](?<d>\d\d?))?/i,
  /^(?<m>[a-z]{3,9}|\d\d?(?=[-/]\d{4}))[-/, ]+(?<y>\d{4}|\d\d)$/i,
  /^(?<y>\d{4})[-/m](?<m>\d\d?)$/i,
  /^(?<y>\d{4})[- ]?q(?<q>[1-4])$/i,
  /^q(?<q>[1-4])[-/ ]?(?<y>\d{4})$/i,
  /^(?<y>19\d\d|20\d\d)(?<m>\d\d)(?<d>\d\d)/,
];

const pad = (value: number | string): string => String(value).padStart(2, '0');

/** `hh:mm:ss` with its fraction and zone, for a time of day like `18.00.00`, `6:05 pm` or `18:00 +0100`. */
export function isoClock(text: string): string | undefined {
  const match = CLOCK.exec(text.replace(RANGE_END, '').replace(/^(\d\d)(\d\d)(\d\d)(?!\d)/, '$1:$2:$3'));
  if (!match) return undefined;
  const [, hours, minutes, seconds = '00', fraction, half, utc, zoneHours, zoneMinutes = '00'] = match;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  if (hour > 24 || (half && Number(hours) > 12) || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const zone = zoneHours ? `${zoneHours}:${zoneMinutes}` : utc ? 'Z' : '';
  return `${pad(hour)}:${minutes ?? '00'}:${seconds}${fraction ? `.${fraction}` : ''}${zone}`;
}

/** `yyyy-mm-dd`, if there is such a day. */
export function isoDay(year: number, month: number, day: number): string | undefined {
  const whole = Number.isInteger(year) && Number.isInteger(month) && Number.isInteger(day);
  if (!whole || year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1) return undefined;
  if (day > 28 && day > new Date(Date.UTC(year, month, 0)).getUTCDate()) return undefined;
  return `${year}-${pad(month)}-${pad(day)}`;
}

function monthNumber(text: string): number {
  return Number(text) || 1 + MONTHS.findIndex((name) => name.startsWith(text.toLowerCase()));
}

/** As POSIX has it: 69 to 99 are in the 1900s. */
function fullYear(text: string): number {
  return Number(text) + (text.length === 4 ? 0 : Number(text) < 69 ? 2000 : 1900);
}

/** The day at the front of a text, and the text that spells it. */
function leadingDay(text: string, order: DateOrder): { spelt: string; day: string } | undefined {
  const weekday = WEEKDAY.exec(text)?.[0] ?? '';
  for (const spelling of order === 'year-first' ? [SHORT_YEAR_FIRST, ...SPELLINGS] : SPELLINGS) {
    const match = spelling.exec(text.slice(weekday.length));
    if (!match?.groups) continue;
    const { y, q, a, b, m = order === 'day-first' ? b : a, d = order === 'day-first' ? a : b } = match.groups;
    const day = isoDay(fullYear(y), q ? 3 * Number(q) - 2 : monthNumber(m), Number(d ?? 1));
    if (day) return { spelt: weekday + match[0], day };
  }
  return undefined;
}

/** A time of day that may end in a zone's name. One that says nothing for sure leaves the time with no zone. */
function namedClock(text: string, hasZone: boolean): string | undefined {
  const squeezed = (part: string): string => part.replace(/^[T,:_ ]+(at )?|\s/g, '');
  const plain = isoClock(squeezed(text));
  const named = ZONE_NAME.exec(text);
  // A name in brackets may only repeat an offset.
  if (!named || (plain && /Z|[+-]/.test(plain))) return plain;
  const offset = offsetOfName(named[1], hasZone);
  const clock = offset === undefined ? undefined : isoClock(squeezed(text.slice(0, named.index)));
  return clock ? clock + offset : plain;
}

/**
 * A reader of dates that gives ISO text, or nothing for what is no date. ISO text stays as it came. `hasZone` says
 * that the user has named the zone of times that have none.
 */
export function dateReader(order: DateOrder, hasZone = false): (text: string) => string | undefined {
  let last: ReturnType<typeof leadingDay>;
  return (text) => {
    if (isPortableIso(text)) return text;
    if (text.length > LONGEST_DATE) return undefined;
    text = text.replace(RANGE_END, '').replace(YEAR_LAST, '$1 $2 $4 $3');
    text = text.replace(COMPACT_HOUR, (_, day, hour, minute = '00') => `${day} ${hour}:${minute}`);
    // Most rows fall on the same day as the row before.
    if (!last || !text.startsWith(last.spelt) || text[last.spelt.length] !== ' ') last = leadingDay(text, order);
    if (!last) return undefined;
    const rest = text.slice(last.spelt.length);
    if (rest === '') return last.day;
    const clock = /^\d(?!\d{5}$)/.test(rest) ? undefined : namedClock(rest, hasZone);
    return clock && `${last.day}T${clock}`;
  };
}

const READERS = [dateReader('day-first'), dateReader('month-first')];

export function isDate(text: string): boolean {
  return READERS.some((read) => read(text) !== undefined);
}

export const isCompactHour = (value: number): boolean => COMPACT_HOUR.test(String(value)) && isDate(String(value));

/** ISO text for a date that is the same whether days or months come first. */
export function unambiguousDate(text: string): string | undefined {
  if (isPortableIso(text)) return text;
  return /^\D*\d\d?([-/]) ?\d\d?\1 ?\d/.test(text) ? undefined : READERS[0](text);
}
