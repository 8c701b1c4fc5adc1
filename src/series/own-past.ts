// What a series' own past has taught. The effects of known inputs and of calendar days are taken out of each row, and
// the simple forecasters learn what is left. Now and then the periods are reviewed on the kept rows.
import type { Position } from '../feed/calendar/position.js';
import type { HistoryView } from '../feed/guard/history-view.js';
import { rangeOf } from '../numbers.js';
import type { Season } from '../records.js';
import { believed, keptRows } from './believed.js';
import { Days, hasDays, mondayOf, type SavedDays } from './days/days.js';
import { afterCycle, type KeptRows, latest } from './kept-rows.js';
import { KnownInputs, type SavedKnown } from './known/known.js';
import { Describer, type SavedDescriber } from './network/describer.js';
import { PeriodReview, type SavedReview } from './periods/period-review.js';
import { rhythmsOf } from './rhythm.js';
import { type SavedSimple, SimpleForecasters, type Wanted } from './simple/simple-forecasters.js';
import { outgrowsUnit, RECOVERY_ROWS, UNIT_REACH, unitOf, widestRange } from './unit.js';
import { Usual } from './usual.js';

/** The effects of known inputs are fitted again after this many rows. */
const REFIT_ROWS = 125;
/** A step has changed when it differs by this factor from the one before, after this many rows. */
const [STEP_CHANGE, SETTLED_ROWS] = [1.4, 32];

export interface SeriesOptions {
  /** In rows, rising. Without them they are found. */
  readonly periods?: readonly number[];
  /** The names of the inputs whose future is known. */
  readonly known: readonly string[];
}

/** The latest of some kept rows. */
export interface SeriesRow {
  readonly past: HistoryView;
  readonly position: Position;
  /** For each known input, its value now, a step ahead, and so on, as far as is given. */
  readonly known: readonly (readonly number[])[];
}

/** A period, with what an earlier release had learned of it. */
type Shape = Omit<Wanted, 'monday'>;

export interface SavedPast extends SavedDescriber {
  unit: number;
  millis: number;
  review: SavedReview;
  simple?: SavedSimple;
  days?: SavedDays;
  known?: SavedKnown;
}

export class OwnPast {
  simple: SimpleForecasters;
  usual: Usual;
  days: Days | undefined;
  known: KnownInputs | undefined;
  readonly describer: Describer;
  /** A power of two, by which values are divided. */
  unit: number;
  /** What the known inputs added to the latest row, in that unit. */
  knownEffect = 0;
  private review: PeriodReview;
  /** The length of the step that the rows were counted in. */
  private millis: number;

  constructor(
    readonly options: SeriesOptions,
    private readonly series: number,
    saved?: SavedPast,
  ) {
    const { periods, known } = options;
    this.unit = saved?.unit ?? 1;
    this.millis = saved?.millis ?? NaN;
    this.review = new PeriodReview(periods, saved?.review);
    this.simple = new SimpleForecasters(saved?.simple);
    this.usual = new Usual(this.simple, this.found);
    this.describer = new Describer(saved);
    this.days = periods?.length === 0 ? undefined : new Days(saved?.days);
    this.known = known.length > 0 ? new KnownInputs(known.length, saved?.known) : undefined;
  }

  /** The seasons, from the shortest. It is the same array until they are next reviewed and have changed. */
  get found(): readonly Season[] {
    return this.review.found;
  }

  learn(row: SeriesRow): void {
    const { past, position } = row;
    const read = past.raw(this.series, 0);
    if (position.millis !== this.millis && !Number.isNaN(position.millis)) this.changeStep(position.millis);
    const days = hasDays(position) ? this.days : undefined;
    // A month's batch may be wild to the guard, and yet be just what was expected.
    const expected = days ? this.unit * days.monthDayAt(position, 0) : 0;
    const taken =
      past.isPlausible(this.series, read - expected) || this.isReturn(read / this.unit, position)
        ? read
        : believed(past, this.series, read, this.simple.habits.sparse);
    if (outgrowsUnit(taken, this.unit, this.simple.habits)) this.restart(taken);

    const { simple, usual, known, unit } = this;
    this.knownEffect = known ? known.learn(position, taken / unit, row.known, usual) : 0;
    const value = taken / unit - this.knownEffect;
    if (Math.abs(read / unit) < UNIT_REACH) days?.learn(position, read / unit - this.knownEffect, value, usual);
    if (!Number.isFinite(value)) return;
    const rest = value - this.daysEffectAt(position, 0);
    simple.learn(position.tick, rest);
    this.review.see(position, rest);

    const { rows } = simple.habits;
    if (rows >= this.review.due) this.reviewPeriods(row);
    else if (known && (rows % REFIT_ROWS === 0 || known.stirred)) known.refit(usual, this.found);
    const widest = widestRange(this.simple.habits);
    if (widest < Infinity) this.recover(row, widest);
    this.describer.follow(this.simple, this.millis);
  }

  /** Learns the kept rows of a model that it joins, with any shapes that were learned before them. */
  catchUp(row: SeriesRow, shapes: readonly Shape[]): void {
    const { position } = row;
    const kept = keptRows(row.past, this.series, 1, false);
    const largest = Math.max(...rangeOf(kept.values, 0, 0).map(Math.abs));
    if (outgrowsUnit(largest, this.unit, this.simple.habits)) this.restart(largest);
    const rows = this.restOf(row.past, position);
    if (rows.values.length === 0) return;
    const periods =
      shapes.length > 0
        ? shapes.map(({ period }) => period)
        : this.review.choose(rows, rows.values.length, position, new Map());
    this.millis = position.millis;
    // The effects of days and of known inputs are measured against the shapes, so those are learned twice.
    const { period = 0, known } = shapes.at(-1) ?? {};
    const unseen = known && period > rows.values.length && shapes.every((shorter) => period % shorter.period === 0);
    const learn = (kept: KeptRows): void =>
      this.replay(periods, unseen ? afterCycle(kept, period, known.shapeAt) : kept, position, true, shapes);
    learn(rows);
    if (this.days?.ready || this.known) learn(this.restOf(row.past, position));
    this.review.due = Math.min(this.review.due, this.simple.habits.rows + RECOVERY_ROWS);
    this.describer.renew(this.simple, this.millis);
  }

  /** What holidays and days of the month add to the row `step` after a position. */
  daysEffectAt(position: Position, step: number): number {
    const { days, usual } = this;
    return days?.ready && hasDays(position)
      ? days.holidayAt(position, step, usual) + days.monthDayAt(position, step)
      : 0;
  }

  /** Whether a value is nearer to what is usual than the last was. The guard finds an outage's end wild, and Monday after a quiet weekend. */
  private isReturn(value: number, { tick }: Position): boolean {
    const { last, mean } = this.simple.habits;
    const isNearer = (usual: number): boolean => Math.abs(value - usual) < Math.abs(last - usual);
    return isNearer(mean) || (this.usual.seasonal && isNearer(this.usual.level + this.usual.shapeAt(tick)));
  }

  /** Forgets all, and takes a unit that suits a value. */
  private restart(value: number): void {
    this.unit = unitOf(value);
    this.days &&= new Days();
    this.forgetPhases();
  }

  private forgetPhases(): void {
    const { periods, known } = this.options;
    this.review = new PeriodReview(periods);
    this.simple = new SimpleForecasters();
    this.usual = new Usual(this.simple, this.found);
    this.known &&= new KnownInputs(known.length);
    this.describer.description = undefined;
  }

  /** What was learned by phase in one step is wrong in another. */
  private changeStep(millis: number): void {
    const ratio = Math.max(millis / this.millis, this.millis / millis);
    this.millis = millis;
    if (ratio > STEP_CHANGE && this.simple.habits.rows >= SETTLED_ROWS) this.forgetPhases();
  }

  /** Starts afresh from the latest rows, if the range that it remembers is over `widest` times theirs. */
  private recover({ past, position }: SeriesRow, widest: number): void {
    const { habits } = this.simple;
    const [low, high] = rangeOf(past.column(this.series, RECOVERY_ROWS, 'trusted'), NaN, NaN);
    if (!(high > low && habits.high - habits.low > (widest * (high - low)) / this.unit)) return;
    this.restart(Math.max(-low, high));
    const rows = latest(keptRows(past, this.series, this.unit, false), RECOVERY_ROWS);
    const periods = this.review.choose(rows, rows.values.length, position, new Map());
    this.replay(periods, rows, position, true);
  }

  private reviewPeriods({ past, position }: SeriesRow): void {
    const { simple, known } = this;
    const count = simple.habits.rows;
    const rows = latest(this.restOf(past, position), count);
    const seasons = this.found.length;
    const periods = this.review.choose(rows, count, position, simple.gains());
    if (seasons === 0 && this.found.length > 0) this.days?.forgetLevel();
    const whole = rows.values.length >= count;
    const changed = periods.join() !== simple.cycles.map(({ period }) => period).join();
    // Two cycles show the trend that the first one's shape was mistaken for, and known inputs keep changing what is left.
    const improvable = whole && (known !== undefined || periods.some((period) => count === Math.ceil(2 * period)));
    if (changed || improvable) this.replay(periods, rows, position, whole);
    this.simple.rhythm.follow(rhythmsOf(this.found, position.millis));
    this.usual = new Usual(this.simple, this.found);
  }

  /** The kept rows, less the effects of days, and of known inputs as they are fitted anew. */
  private restOf(past: HistoryView, position: Position): KeptRows {
    const { values, ticks } =
      this.known?.refit(this.usual, this.found) ?? keptRows(past, this.series, this.unit, this.simple.habits.sparse);
    return { values: values.map((value, i) => value - this.daysEffectAt(position, ticks[i] - position.tick)), ticks };
  }

  /** Has new periods learn the kept rows. If those are the `whole` past, everything learns them afresh. */
  private replay(
    periods: readonly number[],
    rows: KeptRows,
    position: Position,
    whole: boolean,
    shapes: readonly Shape[] = [],
  ): void {
    const wanted = periods.map((period, i) => ({
      period,
      monday: mondayOf(position, period),
      known: shapes[i]?.known,
    }));
    if (whole) this.simple = SimpleForecasters.of(wanted, rows, rhythmsOf(this.found, position.millis));
    else this.simple.runPeriods(wanted, rows);
    this.usual = new Usual(this.simple, this.found);
    this.describer.description = undefined;
  }

  save(): SavedPast {
    const { unit, millis, review, simple, days, known } = this;
    const { news, description } = this.describer;
    const parts = { review: review.save(), simple: simple.save(), days: days?.save(), known: known?.save() };
    return { unit, millis, news, description, ...parts };
  }
}
