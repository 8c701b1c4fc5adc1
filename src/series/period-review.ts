// Decides which periods the bank runs, and which of them are seasons. A period is a season when the kept rows show it,
// or when its predictors clearly win. It runs on trial when the calendar suggests it and the rows are too few to tell.
import { LIMITS } from '../limits.js';
import { clamp } from '../numbers.js';
import type { Season } from '../records.js';
import { calendarPeriods, nameOf } from './calendar-periods.js';
import { weighPeriods } from './find-periods.js';
import type { Position } from '../feed/calendar/position.js';
import { MINUTE_MS } from '../feed/calendar/step.js';
import { DAY_MS } from '../feed/time/zone.js';
import type { Bank } from './bank.js';
import type { KeptRows } from './kept-rows.js';
import { Overview, type SavedOverview } from './overview.js';

/** A review comes after this many rows, then whenever they have grown by this share, and at least this often. */
const FIRST_REVIEW = 6;
const REVIEW_GROWTH = 0.25;
const LONGEST_WAIT = 1500;
/** A series that has long had no season seldom gains one, so it waits up to this many times as long. */
const PATIENCE = 4;
/** A calendar's period starts its trial with the first of these scores, and ends it below the second. */
const TRIAL_SCORE = 1.5;
const DROP_SCORE = 0;
/** Until it has come round this often, it is tried whatever its score. */
const YOUNG_CYCLES = 4;
/** The gains that a period's predictors need for it to stay, and to be a season. They save about twice that of the error. */
const KEEP_GAIN = 0.01;
const SEASON_GAIN = 0.08;
/** Rows before such a gain is believed. */
const GAIN_ROWS = 300;
/** A period too long for the kept rows is tried again, after it was dropped, once in this many cycles. */
const RETRY_CYCLES = 20;

/** With a longer step than this, the kept rows hold enough weeks, and no overview is needed. */
const OVERVIEW_STEP = 15 * MINUTE_MS;

export interface SavedReview {
  due: number;
  found: readonly Season[];
  /** Each period that is too long to test on the kept rows, and the row at which its trial last began. */
  trials: [period: number, since: number][];
  overview: SavedOverview;
}

export class PeriodReview {
  readonly given: readonly number[] | undefined;
  found: readonly Season[];
  /** The count of rows at which the next review is due. */
  due: number;
  private trials: Map<number, number>;
  private readonly overview: Overview;

  constructor(given: readonly number[] | undefined, saved?: SavedReview) {
    this.given = given && [...new Set(given)].sort((a, b) => a - b);
    this.found = saved?.found ?? [];
    this.due = saved?.due ?? FIRST_REVIEW;
    this.trials = new Map(saved?.trials);
    this.overview = new Overview(saved?.overview);
  }

  see(position: Position, value: number): void {
    if (!this.given && !(position.millis > OVERVIEW_STEP)) this.overview.add(position.tick, value);
  }

  /** The periods to run from now on, rising, after `rows` rows. */
  choose({ values, ticks }: KeptRows, rows: number, position: Position, bank: Bank): readonly number[] {
    const { given } = this;
    const held = bank.periods;
    const expected = given ?? calendarPeriods(position);
    const weighed = weighPeriods(values, ticks, expected, held, !given);
    const strengths = new Map(
      weighed.filter(({ found }) => found || given).map((each) => [each.period, each.strength]),
    );
    const isLong = (period: number): boolean => 2 * period > values.length && rows > values.length;

    for (const { period, strength } of this.overview.periods(
      [...new Set([...expected, ...held])],
      [...strengths.keys()],
    ))
      if (!isNear(period, strengths.keys())) strengths.set(period, strength);

    const earning: number[] = [];
    held.forEach((period, i) => {
      const unjudged = (expected.includes(period) || isLong(period)) && !isNear(period, strengths.keys());
      const gain = unjudged && rows > GAIN_ROWS ? bank.gainOf(i + 1) : 0;
      if (gain > KEEP_GAIN) earning.push(period);
      if (gain > SEASON_GAIN) strengths.set(period, 1 - Math.max(0, 1 - 2 * gain) ** 2);
    });
    const promising = weighed.filter(({ period, score }) => {
      const young = rows > period && rows < YOUNG_CYCLES * period;
      return !isLong(period) && (young || score > (held.includes(period) ? DROP_SCORE : TRIAL_SCORE));
    });
    // A week is worth a blind trial only where the day has shown itself.
    const likely = expected.filter((period) => period * position.millis <= DAY_MS || strengths.has(period / 7));
    const blind = likely.filter((period) => isLong(period) && this.isOnTrial(period, rows));
    const wanted = new Set([...strengths.keys(), ...earning, ...promising.map(({ period }) => period), ...blind]);
    const periods = given ?? [...wanted].slice(0, LIMITS.seasons).sort((a, b) => a - b);

    this.name(periods, strengths, position);
    const milestones = expected.flatMap((period) => [period + 1, 2 * period]).filter((at) => at > rows);
    const wait = this.found.length > 0 ? LONGEST_WAIT : clamp(rows / 10, LONGEST_WAIT, PATIENCE * LONGEST_WAIT);
    this.due = Math.ceil(Math.min(rows * (1 + REVIEW_GROWTH), rows + wait, ...milestones));
    return periods;
  }

  save(): SavedReview {
    return { due: this.due, found: this.found, trials: [...this.trials], overview: this.overview.save() };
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

  private isOnTrial(period: number, rows: number): boolean {
    let since = this.trials.get(period);
    if (since === undefined || rows - since > RETRY_CYCLES * period) this.trials.set(period, (since = rows));
    if (this.trials.size > 2 * LIMITS.seasons) this.trials = new Map([...this.trials].slice(1));
    return rows - since < YOUNG_CYCLES * period;
  }
}

function isNear(period: number, others: Iterable<number>): boolean {
  return [...others].some((other) => Math.abs(other / period - 1) < 0.02);
}
