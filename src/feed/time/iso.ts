// ISO 8601 text: the one place where it is read, and where a time is written as another was spelt.
import { DAY_MS, type TimeZone, UTC } from './zone.js';

const ISO_8601 = /^\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?)?$/;
/** A whole date, with a colon in any offset: the form that every reader of dates takes. */
const PORTABLE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;
const ZONE = /(?:Z|[+-]\d\d(?::?\d\d)?)$/;

/** The lengths of `2024-01`, `2024-01-31`, `2024-01-31T18:00`, and so on. */
const LENGTH = { month: 7, day: 10, minute: 16, second: 19, millisecond: 23 };

/** How a time was written. It is plain data, so it can be saved. */
export interface Spelling {
  precision: 'month' | 'day' | 'minute' | 'second';
  /** Digits after the seconds. */
  digits: number;
  separator: 'T' | ' ';
  /** As it came: `''`, `Z`, or an offset like `+01:00`, `+0100` or `+01`. */
  suffix: string;
  /** Whether the text showed the clocks of the zone that it was read in, so that others follow their changes. */
  local: boolean;
}

export const isPortableIso = (text: string): boolean => PORTABLE.test(text);

/** The `Z` or the offset that ends ISO text, or `''`. */
export function zoneSuffix(text: string): string {
  if (text.length <= LENGTH.minute) return '';
  return text.endsWith('Z') ? 'Z' : (ZONE.exec(text)?.[0] ?? '');
}

/**
 * A number as it is, and a `Date` or ISO 8601 text as an instant; otherwise NaN. Text with no zone is read in `zone`.
 * `previous`, the instant of the row before, tells the two passes of a repeated hour apart.
 */
export function parseTime(value: unknown, zone: TimeZone = UTC, previous?: number): number {
  if (typeof value === 'number') return Number.isFinite(value) ? value : NaN;
  if (value instanceof Date) return value.getTime();
  if (typeof value !== 'string' || !ISO_8601.test(value)) return NaN;
  const suffix = zoneSuffix(value);
  if (suffix) return Date.parse(suffix.length === '+01'.length ? `${value}:00` : value);
  return zone.instantOf(Date.parse(value.length <= LENGTH.day ? value : `${value}Z`), previous);
}

/** Events jitter, but one that is half an hour behind in a repeated hour is nearer to the second pass. */
const MOST_JITTER_MS = 18e5;

/** As `parseTime`, for events that may share a time or come a little out of order. */
export function parseEventTime(value: unknown, zone: TimeZone, latest = -Infinity): number {
  return parseTime(value, zone, latest - MOST_JITTER_MS);
}

/** The offset from UTC that ISO text states; 0 if it states none. */
export const statedOffset = (text: string): number => offsetOf(zoneSuffix(text));

/** How ISO 8601 text is spelt; nothing for other text. */
export function spellingOf(text: string, zone: TimeZone = UTC): Spelling | undefined {
  const instant = parseTime(text, zone);
  if (Number.isNaN(instant)) return undefined;
  const suffix = zoneSuffix(text);
  const length = text.length - suffix.length;
  return {
    precision: (['month', 'day', 'minute'] as const).find((unit) => LENGTH[unit] === length) ?? 'second',
    digits: Math.max(0, length - LENGTH.second - 1),
    separator: text[LENGTH.day] === ' ' ? ' ' : 'T',
    suffix,
    local: suffix === '' || (suffix !== 'Z' && offsetOf(suffix) === zone.offsetAt(instant)),
  };
}

/** An instant in a spelling, which is made finer where it would lose some of the time. */
export function formatTime(instant: number, spelling: Spelling, zone: TimeZone = UTC): string {
  const { precision, digits, separator, suffix, local } = spelling;
  const zoned = local ? zone.offsetAt(instant) : offsetOf(suffix);
  // An offset is written in minutes, though zones were once seconds apart.
  const offset = suffix ? Math.round(zoned / 6e4) * 6e4 : zoned;
  const wall = Math.round(instant + offset);
  const day = Math.floor(wall / DAY_MS);
  const millis = wall - day * DAY_MS;
  const date = dateText(day);
  const length = Math.max(LENGTH[precision] + (digits && digits + 1), lengthNeeded(date, millis));
  const text =
    length > LENGTH.day ? date + separator + clockText(millis, length) : length < LENGTH.day ? date.slice(0, -3) : date;
  return text + (local && suffix ? offsetText(offset, suffix) : suffix);
}

/** Writing a date is slow, and most times are on the day of the one before. */
const latestDate = { day: NaN, text: '' };

function dateText(day: number): string {
  if (day !== latestDate.day)
    Object.assign(latestDate, { day, text: new Date(day * DAY_MS).toISOString().split('T')[0] });
  return latestDate.text;
}

const twoDigits = (value: number): string => (value < 10 ? '0' : '') + Math.floor(value);

/** The time of day in a text that is to have some length in all. */
function clockText(millis: number, length: number): string {
  const minutes = `${twoDigits(millis / 36e5)}:${twoDigits((millis / 6e4) % 60)}`;
  if (length <= LENGTH.minute) return minutes;
  const seconds = `${minutes}:${twoDigits((millis / 1000) % 60)}`;
  if (length <= LENGTH.second) return seconds;
  const digits = length - LENGTH.second - 1;
  return `${seconds}.${String(1000 + (millis % 1000))
    .slice(1, 1 + digits)
    .padEnd(digits, '0')}`;
}

function lengthNeeded(date: string, millis: number): number {
  if (millis === 0) return date.endsWith('-01') ? LENGTH.month : LENGTH.day;
  if (millis % 1000 === 0) return millis % 6e4 === 0 ? LENGTH.minute : LENGTH.second;
  return LENGTH.millisecond - Number(millis % 10 === 0) - Number(millis % 100 === 0);
}

function offsetOf(suffix: string): number {
  if (suffix.length <= 1) return 0;
  const minutes = 60 * Number(suffix.slice(1, 3)) + (suffix.length > 3 ? Number(suffix.slice(-2)) : 0);
  return (suffix[0] === '-' ? -6e4 : 6e4) * minutes;
}

/** An offset, written as `like` is. */
function offsetText(offset: number, like: string): string {
  const [hours, minutes] = clockText(Math.abs(offset), LENGTH.minute).split(':');
  const rest = like.length === '+0100'.length ? minutes : like.length > 3 || minutes !== '00' ? `:${minutes}` : '';
  return `${offset < 0 ? '-' : '+'}${hours}${rest}`;
}
