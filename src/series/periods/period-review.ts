// Decides which periods a series' simple forecasters run, and which of them are seasons. A calendar's day, week and
// year run as soon as they have come round, since the network gives no weight to what doesn't help. A period is a season
// when the rows show it, or when its forecasters clearly win.
import type { Position } from '../../feed/calendar/position.js';
import { MINUTE_MS } from '../../feed/calendar/step.js';
import { DAY_MS } from '../../feed/time/zone.js';
import { LIMITS } from '../../limits.js';
import { clamp } from '../../numbers.js';
import type { Season } from '../../records.js';
import type { KeptRows } from '../kept-rows.js';
import { calendarPeriods, nameOf } from './calendar-periods.js';
import { weighPeriods } from './find-periods.js';
import { Overview, type SavedOverview } from './overview.js';

/** A review comes after this many rows, then whenever they have grown by this share, and at least this often. */
const [FIRST_REVIEW, REVIEW_GROWTH, LONGEST_WAIT] = [4, 0.25, 1500];
/** A series that has long had no season seldom gains one, so it waits up to this many times as long. */
const PATIENCE = 4;
/** A longer period than this takes much memory, so a week that long runs only where the day has shown itself. */
const SHORT_PERIOD = 400;
/** The shares of the error that a period must save to stay unseen in the kept rows, and to be a season. */
const [KEEP_GAIN, SEASON_GAIN] = [0.02, 0.12];
/** With a longer step than this, the kept rows hold enough weeks, and no overview is needed. */
const OVERVIEW_STEP = 15 * MINUTE_MS;

export interface SavedReview {
  due: number;
  found: readonly Season[];
  overview: SavedOverview;
}

export class PeriodReview {
  found: readonly Season[];
  /** The count of rows at which the next review is due. */
  due: number;
  private readonly overview: Overview;

  /** `given`: the periods that the user has set, rising. */
  constructor(
    private readonly given: readonly number[] | undefined,
    saved?: SavedReview,
  ) {
    this.found = saved?.found ?? [];
    this.due = saved?.due ?? FIRST_REVIEW;
    this.overview = new Overview(saved?.overview);
  }

  see(position: Position, value: number): void {
    if (!this.given && !(position.millis > OVERVIEW_STEP)) this.overview.add(position.tick, value);
  }

  /** The periods to run from now on, rising, after `rows` rows. `gains`: the share of the error that each running one saves. */
  choose({ values, ticks }: KeptRows, rows: number, position: Position, gains: ReadonlyMap<number, number>): number[] {
    const { given, overview } = this;
    const held = [...gains.keys()];
    const expected = given ?? calendarPeriods(position);
    const shown = weighPeriods(values, ticks, expected, held, !given).filter(({ found }) => found || given);
    const strengths = new Map(shown.map(({ period, strength }) => [period, strength]));
    const isNew = (period: number): boolean => [...strengths.keys()].every((other) => !isNear(period, other));
    for (const { period, strength } of overview.periods([...new Set([...expected, ...held])], [...strengths.keys()]))
      if (isNew(period)) strengths.set(period, strength);

    const isLong = (period: number): boolean => 2 * period > values.length && rows > values.length;
    const earning = held.filter((period) => (expected.includes(period) || isLong(period)) && isNew(period));
    for (const [period, gain] of gains)
      if (earning.includes(period) && gain > SEASON_GAIN) strengths.set(period, 1 - (1 - gain) ** 2);
    const span = Math.max(rows, ticks[ticks.length - 1] - ticks[0] + 1);
    const usual = expected.filter((period) => {
      const days = (period * position.millis) / DAY_MS;
      return days > 0.99 && isNew(period) && (days < 1.01 || period <= SHORT_PERIOD || strengths.has(period / 7));
    });
    const wanted = new Set([
      ...strengths.keys(),
      ...earning.filter((period) => (gains.get(period) ?? 0) > KEEP_GAIN),
      ...usual,
    ]);
    const periods = [...wanted].slice(0, LIMITS.seasons).sort((a, b) => a - b);

    this.name(periods, strengths, position);
    const milestones = expected.flatMap((period) => [period + 1, 2 * period]).filter((at) => at > rows);
    const wait = this.found.length > 0 ? LONGEST_WAIT : clamp(rows / 10, LONGEST_WAIT, PATIENCE * LONGEST_WAIT);
    this.due = Math.ceil(Math.min(rows * (1 + REVIEW_GROWTH), rows + wait, ...milestones));
    return periods.filter((period) => period < span || (isLong(period) && strengths.has(period)));
  }

  save(): SavedReview {
    return { due: this.due, found: this.found, overview: this.overview.save() };
  }

  private name(periods: readonly number[], strengths: Map<number, number>, position: Position): void {
    const found = periods.flatMap((period) => {
      const strength = strengths.get(period);
      return strength === undefined
        ? []
        : { name: nameOf(period, position), period, strength: Number(strength.toFixed(2)) };
    });
    if (JSON.stringify(found) !== JSON.stringify(this.found)) this.found = found;
  }
}

const isNear = (period: number, other: number): boolean => Math.abs(other / period - 1) < 0.02;
