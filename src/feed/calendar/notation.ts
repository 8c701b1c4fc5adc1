// How a feed writes its times, so that those to come are written alike.
import { formatTime, parseTime, type Spelling, spellingOf, zoneSuffix } from '../time/iso.js';
import { LAST_INSTANT, type TimeZone } from '../time/zone.js';

/** ISO 8601 text, a number of `unit` milliseconds since 1970, or a plain count, which has no date. */
export type Notation = { kind: 'text'; spelling: Spelling } | { kind: 'epoch'; unit: number } | { kind: 'count' };

/** Seconds since 1970 have been above this since 1973, and stay within a thousand times it for 3,000 years. */
const LEAST_EPOCH_SECONDS = 1e8;
/** Seconds, milliseconds, microseconds and nanoseconds. */
const EPOCH_UNITS = [1e3, 1, 1e-3, 1e-6];

/** The notation of a readable time. */
export function notationOf(time: string | number, zone: TimeZone): Notation {
  const spelling = typeof time === 'string' && spellingOf(time, zone);
  if (spelling) return { kind: 'text', spelling };
  const unit = EPOCH_UNITS[Math.floor(Math.log10(Number(time) / LEAST_EPOCH_SECONDS) / 3)];
  return unit ? { kind: 'epoch', unit } : { kind: 'count' };
}

/** A time in milliseconds since 1970; NaN for a plain count, or anything else that is no date. */
export function dateOf(time: unknown, zone: TimeZone): number {
  if (typeof time !== 'number') return parseTime(time, zone);
  const notation = notationOf(time, zone);
  return notation.kind === 'epoch' ? time * notation.unit : NaN;
}

/** Whether a time is surely written as the one before it. A number keeps its unit as it grows. */
export function writtenAlike(time: string | number, before: string | number | null): boolean {
  if (typeof time === 'number') return typeof before === 'number' && time < 2 * before + 1e6 && before < 2 * time + 1e6;
  return typeof before === 'string' && time.length === before.length && zoneSuffix(time) === zoneSuffix(before);
}

export function write(instant: number, notation: Notation, zone: TimeZone): string | number | undefined {
  if (notation.kind === 'text')
    return Math.abs(instant) < LAST_INSTANT / 2 ? formatTime(instant, notation.spelling, zone) : undefined;
  const time = notation.kind === 'epoch' ? instant / notation.unit : instant;
  if (!Number.isFinite(time)) return undefined;
  return Number.isInteger(time) ? time : Number(time.toPrecision(15));
}
