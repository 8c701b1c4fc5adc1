// The days of the calendar that stand out, in daily and finer rows: holidays, and days of the month.
import type { Position } from '../../feed/calendar/position.js';
import { weekdayOf } from '../../feed/calendar/step.js';
import { DAY_MS } from '../../feed/time/zone.js';
import { quantile } from '../../numbers.js';
import { phaseOf } from '../simple/profile.js';
import type { Usual } from '../usual.js';
import { Holidays, type SavedHolidays } from './holidays.js';
import { MonthDays, type SavedMonthDays } from './month-days.js';

/** A day stands out against the median of this many before it. */
const LEVEL_DAYS = 9;
/** A day is cut into at most this many parts, so that a batch at night is not spread over the day. */
const MOST_PARTS = 24;

export interface SavedDays {
  holidays?: SavedHolidays;
  months?: SavedMonthDays;
  today?: Today;
}

interface Today {
  day: number;
  /** The tick of its midnight. */
  midnight: number;
  /** By part: the sum of its values less their seasons, and their count. */
  sums: number[];
  counts: number[];
  /** The means of the days before it, and their median. */
  before: number[];
  level: number;
}

export const hasDays = ({ millis }: Position): boolean => millis <= DAY_MS;

/** The tick at which a row's day began. */
function midnightOf(position: Position): number {
  const day = position.dayAt(0);
  let back = 0;
  for (let stride = 2 ** Math.ceil(Math.log2(DAY_MS / position.millis)); stride >= 1; stride /= 2)
    if (position.dayAt(-back - stride) === day) back += stride;
  return position.tickAt(-back);
}

/** If a period is a day of whole rows, the first tick of a week at which a Monday begins; otherwise NaN. */
export function mondayOf(position: Position, period: number): number {
  if (period * position.millis !== DAY_MS || !Number.isInteger(period)) return NaN;
  return phaseOf(midnightOf(position) - period * weekdayOf(position.dayAt(0)), 7 * period);
}

export class Days {
  private readonly holidays: Holidays;
  private readonly months: MonthDays;
  private today: Today | undefined;

  constructor(saved?: SavedDays) {
    this.holidays = new Holidays(saved?.holidays);
    this.months = new MonthDays(saved?.months);
    this.today = structuredClone(saved?.today);
  }

  /** Whether any day may have an effect. */
  get ready(): boolean {
    return this.holidays.ready || this.months.ready;
  }

  /** What a holiday adds to the row `step` after a position. */
  holidayAt(position: Position, step: number, usual: Usual): number {
    return this.holidays.effectAt(position, step, usual);
  }

  /** The same of its day of the month. */
  monthDayAt(position: Position, step: number): number {
    return this.months.ready ? this.months.effectAt(position.dayAt(step), this.partAt(position, step)) : 0;
  }

  /** Takes a row's value as it was read, however wild, and as it is believed. The latter may be NaN. */
  learn(position: Position, read: number, believed: number, usual: Usual): void {
    const rest = read - usual.weekAt(position.tick);
    const ended = this.today?.day === position.dayAt(0) ? undefined : this.today;
    const newRule =
      ended &&
      this.months.learn(
        ended.day,
        ended.sums.map((sum, part) => sum / ended.counts[part] - ended.level),
      );
    const today = this.today && !ended ? this.today : this.begin(position, usual.level || rest);
    const part = this.partAt(position, 0);
    today.sums[part] += rest;
    today.counts[part]++;
    if (!Number.isNaN(believed))
      this.holidays.learn(position, believed - this.monthDayAt(position, 0), today.level, usual);
    if (newRule) this.holidays.forget((day) => this.months.effectOn(day) !== undefined);
  }

  /** Forgets the level of the latest days, which was measured beside other seasons. */
  forgetLevel(): void {
    this.today = undefined;
  }

  private partAt(position: Position, step: number): number {
    const rows = DAY_MS / position.millis;
    const parts = this.today?.sums.length ?? 1;
    return parts > 1
      ? Math.floor((phaseOf(position.tickAt(step) - (this.today?.midnight ?? 0), rows) * parts) / rows)
      : 0;
  }

  /** Begins a day. `level` serves until one has passed. */
  private begin(position: Position, level: number): Today {
    const { today } = this;
    const before = today?.before.slice(1 - LEVEL_DAYS) ?? [];
    if (today) before.push(today.sums.reduce((a, b) => a + b) / today.counts.reduce((a, b) => a + b));
    const parts = Math.min(MOST_PARTS, Math.floor(DAY_MS / position.millis));
    return (this.today = {
      day: position.dayAt(0),
      midnight: midnightOf(position),
      sums: Array<number>(parts).fill(0),
      counts: Array<number>(parts).fill(0),
      before,
      level: today ? quantile(Float64Array.from(before).sort(), 0.5) : level,
    });
  }

  save(): SavedDays {
    return { holidays: this.holidays.save(), months: this.months.save(), today: this.today };
  }
}
