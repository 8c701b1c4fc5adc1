// Days that stood out in earlier years, and by how much. A holiday's effect is a share of what is at stake that day:
// much on a working day, and little on a day that is quiet anyway.
import type { Position } from '../../feed/calendar/position.js';
import { DAY_MS } from '../../feed/time/zone.js';
import { clamp } from '../../numbers.js';
import type { Usual } from '../usual.js';
import { keysOf } from './holiday-keys.js';

/** A day stands out when its surprise is this many times the typical one, which is a mean over this many days. */
const STANDS_OUT = 4;
const TYPICAL_DAYS = 60;
/** Days seen before any stands out. */
const LEAST_DAYS = 14;
/** At stake is all that a day has over the week's quietest, and this share of its usual value. */
const STAKE = 0.3;
/** Years over which an effect is averaged. */
const YEARS = 5;
/** Holidays count in full while the first share of their effects comes back, and not at all under the second. */
const TRUST = 0.7;
const NO_TRUST = 0.25;
/** That share is presumed of a series with a season, as if seen on this many days, and is a mean over this many. */
const PRESUMED = 0.9;
const TRUST_DAYS = 3;
const RETURNS_KEPT = 30;
/** A day has its full say in that share when it stood out by this many typical surprises. */
const CLEAR = 8;
/** An effect is drawn to 0 by this many times its variance. */
const DOUBT = 2;
/** No holiday is forecast until this many days have been seen. */
const READY_DAYS = 200;
/** A day that comes round within this many is not a year later, and is not noted again. */
const SAME_YEAR_DAYS = 300;
/** A day is forgotten when it hasn't come round for this long. */
const FORGOTTEN_DAYS = 800;

interface Holiday {
  /** The weighted mean of its effect over the years, and of that squared, with the sum of the weights. */
  mean: number;
  square: number;
  weight: number;
  years: number;
  /** How far chance alone moves one year's effect. */
  noise: number;
  lastDay: number;
}

export interface SavedHolidays {
  holidays: Record<string, Holiday>;
  /** The day that is passing, the level that it began at, its ticks, and the sum and count of its surprises. */
  day: number;
  level: number;
  firstTick: number;
  lastTick: number;
  surprise: number;
  rows: number;
  days: number;
  typical: number;
  seasonal: boolean;
  /** Of the days that had stood out, once or more often, and came round: how many, and how much of their effects came again. */
  returns: [once: number, often: number];
  returned: [once: number, often: number];
}

export class Holidays {
  private readonly state: SavedHolidays;
  /** The share of the stake on the days that were asked for since the last change. */
  private readonly shares = new Map<number, number>();

  constructor(saved?: SavedHolidays) {
    const blank = { day: NaN, level: NaN, firstTick: NaN, lastTick: NaN, surprise: 0, rows: 0, days: 0, typical: 0 };
    this.state = { holidays: {}, ...blank, seasonal: false, returns: [0, 0], returned: [0, 0] };
    if (saved) Object.assign(this.state, structuredClone(saved));
  }

  /** Whether any day can have come round yet. */
  get ready(): boolean {
    return this.state.days > READY_DAYS;
  }

  /** What a holiday adds to the row `step` after a position. */
  effectAt(position: Position, step: number, usual: Usual): number {
    if (!this.ready) return 0;
    const day = position.dayAt(step);
    let share = this.shares.get(day);
    if (share === undefined) {
      const [fixed, moving] = keysOf(day);
      share = this.shareOf(fixed) + this.shareOf(moving);
      this.shares.set(day, share);
    }
    return share && share * this.stakeAt(position.tickAt(step), position, usual);
  }

  /** Takes a row, holiday and all. `level` is that of the days before it. */
  learn(position: Position, value: number, level: number, usual: Usual): void {
    const { state } = this;
    const day = position.dayAt(0);
    if (day !== state.day) {
      if (state.rows > 0) this.endDay(position, usual);
      state.day = day;
      state.level = level;
      state.firstTick = position.tick;
      state.surprise = state.rows = 0;
    }
    state.lastTick = position.tick;
    state.surprise += value - state.level - usual.weekAt(position.tick);
    state.rows++;
  }

  /** Forgets the days that have turned out to stand out every month. */
  forget(isMonthly: (day: number) => boolean): void {
    const { holidays } = this.state;
    for (const [key, { lastDay, years }] of Object.entries(holidays))
      if (years === 1 && isMonthly(lastDay)) Reflect.deleteProperty(holidays, key);
    this.shares.clear();
  }

  save(): SavedHolidays {
    return structuredClone(this.state);
  }

  private shareOf(key: string): number {
    const { holidays, returns, returned, seasonal } = this.state;
    const holiday = holidays[key];
    if (!holiday || !isDue(key, holiday)) return 0;
    const often = Number(holiday.years > 1);
    const prior = often || seasonal ? PRESUMED : 0;
    const back = (TRUST_DAYS * prior + returned[often]) / (TRUST_DAYS + returns[often]);
    return clamp((back - NO_TRUST) / (TRUST - NO_TRUST), 0, 1) * sureShare(holiday);
  }

  private endDay(position: Position, usual: Usual): void {
    const { state } = this;
    const { holidays, typical } = state;
    const surprise = state.surprise / state.rows;
    const size = typical > 0 ? Math.min(Math.abs(surprise), STANDS_OUT * typical) : Math.abs(surprise);
    state.typical += (size - typical) / Math.min(1 + ++state.days / 2, TYPICAL_DAYS);
    state.seasonal = usual.seasonal;
    this.shares.clear();
    const standsOut = Math.abs(surprise) > STANDS_OUT * typical;
    if (state.days < LEAST_DAYS || !(this.ready || standsOut)) return;
    const [fixed, moving] = keysOf(state.day);
    if (!holidays[fixed] && !holidays[moving] && !standsOut) return;
    const stake = this.meanStake(position, usual);
    const [share, noise] = [surprise / stake, typical / stake];
    if (!(Math.abs(share) < 1e6)) return;
    // Each of a day's two names learns what the other, once it is established, leaves.
    const rest = (other: string): number => share - (holidays[other]?.years > 1 ? this.shareOf(other) : 0);
    if (holidays[moving] || standsOut) this.note(moving, rest(fixed), noise);
    if (holidays[fixed] || standsOut) this.note(fixed, rest(moving), noise);
    for (const [key, { lastDay }] of Object.entries(holidays))
      if (Math.abs(state.day - lastDay) > FORGOTTEN_DAYS) Reflect.deleteProperty(holidays, key);
  }

  private note(key: string, share: number, noise: number): void {
    const { holidays, day, returns, returned } = this.state;
    if (!holidays[key] && Math.abs(share) <= STANDS_OUT * noise) return;
    const holiday = (holidays[key] ??= { mean: 0, square: 0, weight: 0, years: 0, noise, lastDay: NaN });
    if (Math.abs(day - holiday.lastDay) < SAME_YEAR_DAYS) return;
    if (holiday.years > 0 && isDue(key, holiday)) {
      const often = Number(holiday.years > 1);
      const say = Math.min(1, (holiday.mean / (CLEAR * holiday.noise)) ** 2) || 0;
      returns[often] += say * (1 - returns[often] / RETURNS_KEPT);
      returned[often] += say * (clamp(share / holiday.mean || 0, -1, 1) - returned[often] / RETURNS_KEPT);
    }
    // A year in which little was at stake says little.
    const weight = 1 / (noise * noise + 1e-12);
    holiday.weight = holiday.weight * (1 - 1 / YEARS) + weight;
    holiday.mean += (weight / holiday.weight) * (share - holiday.mean);
    holiday.square += (weight / holiday.weight) * (share * share - holiday.square);
    holiday.noise += (weight / holiday.weight) * (noise - holiday.noise);
    holiday.years = Math.min(holiday.years + 1, YEARS);
    holiday.lastDay = day;
    if (holiday.years > 1 && sureShare(holiday) === 0) Reflect.deleteProperty(holidays, key);
  }

  private meanStake(position: Position, usual: Usual): number {
    const { firstTick, lastTick, rows } = this.state;
    const samples = Math.min(rows, 24);
    let sum = 0;
    for (let i = 0; i < samples; i++)
      sum += this.stakeAt(firstTick + Math.floor(((i + 0.5) * (lastTick - firstTick + 1)) / samples), position, usual);
    return sum / samples;
  }

  private stakeAt(tick: number, { millis }: Position, usual: Usual): number {
    const shape = usual.weekAt(tick);
    let quietest = shape;
    for (let day = 1; day < 7; day++)
      quietest = Math.min(quietest, usual.weekAt(tick + Math.round((day * DAY_MS) / millis)));
    return shape - quietest + STAKE * Math.abs(usual.level + shape) + this.state.typical;
  }
}

/** A day that stood out once is taken to come back on its date, or by Easter. Other rules need a second year. */
const isDue = (key: string, { years }: Holiday): boolean => years > 1 || !key.startsWith('week');

/** A holiday's mean effect, drawn toward 0 as far as chance could have made it. */
function sureShare({ mean, square, years, noise }: Holiday): number {
  const variance = Math.max(noise * noise, years > 1 ? ((square - mean * mean) * years) / (years - 1) : 0);
  return mean * clamp(1 - (DOUBT * variance) / (years * mean * mean) || 0, 0, 1);
}
