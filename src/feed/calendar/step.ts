// The step from one row to the next, and how it is told from the latest times.
import { DAY_MS, type TimeZone } from '../time/zone.js';

export const [SECOND_MS, MINUTE_MS, HOUR_MS, WEEK_MS, YEAR_MS] = [1e3, 6e4, 36e5, 7 * DAY_MS, 365.2425 * DAY_MS];
export const MONTH_MS = YEAR_MS / 12;

/** `size` is in milliseconds, or in the times' own unit when they are plain counts. For months it is their mean. */
export interface Step {
  readonly kind: 'fixed' | 'months' | 'business days';
  readonly size: number;
}

/** A row this share of a step early or late is still on time. */
const JITTER = 0.25;
/** Gaps that differ by this share of a step differ only by rounding. */
export const ROUNDING = 1e-3;
/** Jittered gaps whose mean is this near to a round length are taken to be of that length. */
const SNAP = 0.12;
/** What a gap says for a step, beside the 1 of an exact match: when it is only near, and when rows are absent. */
const [NEAR, MULTIPLE] = [0.7, 0.5];

const ROUND_LENGTHS = [
  ...[1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500],
  ...[SECOND_MS, MINUTE_MS].flatMap((unit) => [1, 2, 3, 4, 5, 6, 10, 15, 20, 30].map((count) => count * unit)),
  ...[1, 2, 3, 4, 6, 8, 12, 24, 48, 168, 336].map((count) => count * HOUR_MS),
];

export const dayOf = (wall: number): number => Math.floor(wall / DAY_MS);
/** 0 is Monday. */
export const weekdayOf = (day: number): number => day + 3 - 7 * Math.floor((day + 3) / 7);
export const isMonthEnd = (wall: number): boolean => new Date(wall + DAY_MS).getUTCDate() === 1;

/** Counts Mondays to Fridays. A weekend counts as its Friday. */
export function businessDayOf(day: number): number {
  return 5 * Math.floor((day + 3) / 7) + Math.min(weekdayOf(day), 4);
}

export function dayOfBusinessDay(count: number): number {
  return count + 2 * Math.floor(count / 5) - 3;
}

/** How many steps lie between two instants, with any fraction. */
export function stepsBetween({ kind, size }: Step, from: number, to: number, zone: TimeZone): number {
  if (kind === 'fixed' && size <= HOUR_MS) return (to - from) / size;
  const [start, end] = [zone.wallClock(from), zone.wallClock(to)];
  if (kind === 'business days') {
    const [first, last] = [dayOf(start), dayOf(end)];
    const closed = weekdayOf(first) > 4 || weekdayOf(last) > 4;
    return (end - start) / DAY_MS - (last - first) + businessDayOf(last) - businessDayOf(first) + (closed ? 0.4 : 0);
  }
  const steps = (end - start) / size;
  return kind === 'months' && Math.abs(steps - Math.round(steps)) < JITTER / 2 ? Math.round(steps) : steps;
}

export const isOneStep = (steps: number): boolean => Math.abs(steps - 1) <= JITTER;

/** How well a step explains the gaps between rising instants, from 0 to 1. */
export function stepFit(step: Step, instants: readonly number[], zone: TimeZone): number {
  let sum = 0;
  for (let i = 1; i < instants.length; i++) {
    const steps = stepsBetween(step, instants[i - 1], instants[i], zone);
    const whole = Math.round(steps);
    if (whole > 0 && Math.abs(steps - whole) < ROUNDING) sum += whole === 1 ? 1 : MULTIPLE;
    else if (isOneStep(steps)) sum += NEAR;
  }
  return sum / (instants.length - 1);
}

/** The step that best explains two or more rising instants. `dated` is false for plain counts. */
export function guessStep(instants: readonly number[], zone: TimeZone, dated: boolean): Step {
  const gaps = instants.slice(1).map((instant, i) => instant - instants[i]);
  gaps.sort((a, b) => a - b);
  // The lower quartile is the step when half of the rows are absent.
  const sizes = new Set([gaps[(gaps.length - 1) >> 1], gaps[(gaps.length - 1) >> 2]]);
  const guesses = [...sizes].map((gap): Step => ({ kind: 'fixed', size: sizeNear(gap, gaps, dated) }));
  if (dated && gaps[0] > DAY_MS / 2) {
    const walls = instants.map((instant) => zone.wallClock(instant));
    const months = Math.round(guesses[0].size / MONTH_MS);
    if (months > 0 && followsMonths(walls, gaps)) guesses.unshift({ kind: 'months', size: months * MONTH_MS });
    if (skipsWeekends(walls.map(dayOf))) guesses.unshift({ kind: 'business days', size: DAY_MS });
  }
  const fits = guesses.map((guess) => stepFit(guess, instants, zone));
  return guesses[fits.indexOf(Math.max(...fits))];
}

/** The length that the gaps near `gap` stand for: their own when most agree, or else a round one near their mean. */
function sizeNear(gap: number, gaps: readonly number[], dated: boolean): number {
  const near = gaps.filter((other) => Math.abs(other / gap - 1) <= 2 * JITTER);
  const agreed = near.filter((other) => Math.abs(other / gap - 1) < ROUNDING).length > 0.75 * near.length;
  const size = agreed ? gap : near.reduce((sum, other) => sum + other / near.length, 0);
  const lengths = dated ? ROUND_LENGTHS : [1, 2, 5, 10].map((count) => count * 10 ** Math.floor(Math.log10(size)));
  const round = lengths.reduce((best, length) => (Math.abs(length - size) < Math.abs(best - size) ? length : best));
  return Math.abs(round / size - 1) < (agreed ? ROUNDING : SNAP) ? round : Number(size.toPrecision(12));
}

/** Tells months from a fixed step of four weeks or thirty days. */
function followsMonths(walls: readonly number[], gaps: readonly number[]): boolean {
  const dates = new Set(walls.map((wall) => new Date(wall).getUTCDate()));
  return dates.size === 1 || walls.every(isMonthEnd) || gaps[gaps.length - 1] - gaps[0] > DAY_MS / 2;
}

function skipsWeekends(days: readonly number[]): boolean {
  const crosses = days.some((day, i) => i > 0 && day - days[i - 1] <= 4 && weekdayOf(day) < weekdayOf(days[i - 1]));
  return crosses && days.every((day) => weekdayOf(day) <= 4);
}
