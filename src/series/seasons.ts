// The seasonal forecaster. For each period of a series it keeps a few profiles of the usual value by phase
// (profile.ts). A predictor adds to one profile as much of the series' present offset from it as tends to last
// (predictor.ts), and a bank weighs the predictors by their errors at each step (bank.ts). The effects of known inputs
// and holidays are taken out before the bank sees a row, and put back into its forecasts. Now and then the periods
// are reviewed on the kept rows (period-review.ts). The cost of a row doesn't depend on the length of a period.
import type { Position } from '../feed/calendar/position.js';
import { clamp, rangeOf, saturate } from '../numbers.js';
import type { Season } from '../records.js';
import { Bank, type SavedBank } from './bank.js';
import { Decomposition, HOLIDAY } from './decomposition.js';
import { Holidays, type SavedHolidays } from './holidays.js';
import { type KeptRows, latest, LEARNED_REACH, LEAST_ROWS, tame } from './kept-rows.js';
import { KnownInputs, type SavedKnown } from './known.js';
import { PeriodReview, type SavedReview } from './period-review.js';
import { TrialAnchors } from './trial-anchors.js';
import { inUnit, isTiny, UNIT } from './unit.js';

/** A forecast lies at most this many times the range of the kept rows beyond it, and more while they are few. */
const FORECAST_REACH = 2;
/** The effects of known inputs are fitted again after this many rows. */
const REFIT_ROWS = 250;
/** The bank starts afresh from this many of the latest rows when it stands this many of their ranges from them. */
const RECOVERY_ROWS = 300;
const LOST = 100;

/** A step has changed when it differs by this factor from the one before, after this many rows. */
const STEP_CHANGE = 1.4;
const SETTLED_ROWS = 32;

export interface SeasonsOptions {
  readonly horizon: number;
  /** In rows. Without them they are found. */
  readonly periods?: readonly number[];
  /** The names of the inputs whose future is known. */
  readonly known: readonly string[];
}

interface SeasonsRow {
  /** NaN when it is missing. */
  readonly value: number;
  readonly position: Position;
  /** For each known input, its value now, a step ahead, and so on, as far as is given. */
  readonly known?: readonly ArrayLike<number>[];
  /** The kept rows, oldest first, ending with this one. */
  readonly past: () => KeptRows;
}

export interface SavedSeasons {
  rows: number;
  unit: number;
  missed: number;
  millis: number;
  low: number;
  high: number;
  review: SavedReview;
  bank: SavedBank;
  holidays?: SavedHolidays;
  known?: SavedKnown;
}

export class Seasons {
  /** What the known inputs added to the row last learned. */
  knownEffect = 0;
  private readonly anchors: TrialAnchors;
  private review: PeriodReview;
  private readonly holidays: Holidays | undefined;
  private known: KnownInputs | undefined;
  private bank: Bank;
  private unit: number;
  /** The rows with a value, and the range of the kept ones. */
  private rows: number;
  private low: number;
  private high: number;
  /** The rows with none since the last of them. */
  private missed: number;
  /** The length of the step that they were counted in. */
  private millis: number;
  private position: Position | undefined;
  /** The names of a forecast's parts, and its cells, all 0. */
  private names: (string | undefined)[] = [];
  private blank: number[] = [];

  constructor(
    private readonly options: SeasonsOptions,
    saved?: SavedSeasons,
  ) {
    const { horizon, periods, known } = options;
    this.anchors = new TrialAnchors(horizon);
    this.review = new PeriodReview(periods, saved?.review);
    this.holidays = periods?.length === 0 ? undefined : new Holidays(saved?.holidays);
    this.known = known.length > 0 ? new KnownInputs(known.length, horizon, saved?.known) : undefined;
    this.bank = new Bank(saved?.bank.periods ?? this.review.given ?? [], this.anchors, saved?.bank);
    this.unit = saved?.unit ?? UNIT;
    this.rows = saved?.rows ?? 0;
    this.missed = saved?.missed ?? 0;
    this.millis = saved?.millis ?? NaN;
    this.low = saved?.low ?? Infinity;
    this.high = saved?.high ?? -Infinity;
    this.position = undefined;
    this.nameParts();
  }

  /** The seasons, from the shortest. It is the same array until they are next reviewed and have changed. */
  get found(): readonly Season[] {
    return this.review.found;
  }

  learn(row: SeasonsRow): void {
    const { position } = row;
    if (position.millis !== this.millis && !Number.isNaN(position.millis)) this.changeStep(position.millis);
    const { bank, holidays, known } = this;
    this.position = position;
    if (isTiny(row.value) && this.low >= 0 && this.high <= 0) this.unit = 1 / UNIT;
    const reach = this.rows >= LEAST_ROWS && this.high > this.low ? LEARNED_REACH * (this.high - this.low) : Infinity;
    const value = clamp(inUnit(row.value, this.unit), this.low - reach, this.high + reach);
    const effect = known ? known.learn(position, value, row.known, bank) : 0;
    const rest = value - effect;
    this.knownEffect = this.unit * effect;
    this.missed = Number.isNaN(value) ? this.missed + 1 : 0;
    if (Number.isNaN(value)) return;
    if (value < this.low) this.low = value;
    if (value > this.high) this.high = value;
    holidays?.learn(position, rest, bank);
    bank.learn(position.tick, rest - (holidays?.effectAt(position, 0, bank) ?? 0));
    this.review.see(position, rest);
    if (++this.rows >= this.review.due) this.reviewPeriods(row);
    else if (known && (this.rows % REFIT_ROWS === 0 || known.stirred)) known.refit(bank, this.found);
  }

  /** The forecasts from the last row learned. After a restore there are none until a row has come. */
  forecast(): Decomposition {
    const { bank, holidays, known, names, low, high, position } = this;
    if (!position || this.rows === 0) return new Decomposition([], names, this.unit);
    const cells = this.blank.slice();
    const width = names.length + 2;
    const holiday = bank.periods.length + 2;
    bank.forecast(position, this.missed, cells, width);
    known?.forecast(position, bank, cells, holiday + 1, width);
    const reach = FORECAST_REACH * (high - low) * (1 + this.anchors.horizon / this.rows);
    const least = low >= 0 && low < reach ? 0 : low - reach;
    for (let at = 0, step = 1; at < cells.length; at += width, step++) {
      if (holidays?.ready) cells[at + holiday] = holidays.effectAt(position, step, bank);
      let value = cells[at];
      for (let part = holiday; part < width; part++) value += cells[at + part];
      cells[at] = clamp(value, least, high + reach);
    }
    return new Decomposition(cells, names, this.unit);
  }

  /** What the seasons alone expect at a tick, at today's level. NaN before the first value. */
  usualAt(tick: number): number {
    return this.usualOf(this.found.at(-1)?.period ?? 0, tick);
  }

  /** The usual value at each tick of a period's first cycle, with the shorter seasons that fit in it whole. */
  shapeOf(period: number): number[] {
    const { bank } = this;
    const layer = bank.periods.indexOf(period) + 1;
    const apart = layer > 1 && period % bank.periods[layer - 2] !== 0;
    return Array.from({ length: Math.round(period) }, (_, tick) =>
      saturate(this.usualOf(period, tick) - (apart ? this.unit * bank.shapeAt(tick, layer - 1) : 0)),
    );
  }

  save(): SavedSeasons {
    const { rows, unit, missed, millis, low, high, review, bank, holidays, known } = this;
    return {
      rows,
      unit,
      missed,
      millis,
      low,
      high,
      review: review.save(),
      bank: bank.save(),
      holidays: holidays?.save(),
      known: known?.save(),
    };
  }

  /** What was learned by phase in one step is wrong in another, so all starts again. */
  private changeStep(millis: number): void {
    const ratio = Math.max(millis / this.millis, this.millis / millis);
    this.millis = millis;
    if (!(ratio > STEP_CHANGE) || this.rows < SETTLED_ROWS) return;
    const { horizon, periods, known } = this.options;
    this.review = new PeriodReview(periods);
    this.bank = new Bank(this.review.given ?? [], this.anchors);
    this.known &&= new KnownInputs(known.length, horizon);
    this.rows = 0;
    this.nameParts();
  }

  private usualOf(period: number, tick: number): number {
    const { bank } = this;
    const layer = bank.periods.indexOf(period) + 1;
    return this.rows === 0 ? NaN : saturate(this.unit * (bank.baseOf(layer) + bank.shapeAt(tick, layer)));
  }

  private reviewPeriods({ position, past }: SeasonsRow): void {
    const { bank, known } = this;
    const kept = latest(past(), this.rows);
    const values = tame(kept.values, this.unit);
    [this.low, this.high] = rangeOf(values, this.low, this.high);
    const rows = known?.refit(bank, this.found) ?? { values, ticks: kept.ticks };
    const periods = this.review.choose(rows, this.rows, position, bank);
    const whole = rows.values.length >= this.rows;
    const changed = periods.join() !== bank.periods.join();
    const [low, high] = rangeOf(rows.values.subarray(-RECOVERY_ROWS), NaN, NaN);
    if (high > low && Math.max(bank.scale, Math.abs(bank.baseOf(0) - low)) > LOST * (high - low)) {
      this.replay(periods, rows, position, rows.values.length - RECOVERY_ROWS);
    } else if (changed || (known && whole)) {
      this.replay(periods, changed && known ? known.refit(bank, this.found) : rows, position, 0);
      if (!whole) this.bank.inherit(bank);
    }
    this.nameParts();
  }

  /** Starts a bank on the kept rows from `first` on. */
  private replay(periods: readonly number[], { values, ticks }: KeptRows, position: Position, first: number): void {
    const fresh = new Bank(periods, this.anchors);
    for (let i = Math.max(first, 0); i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      fresh.learn(ticks[i], values[i] - (this.holidays?.effectAt(position, ticks[i] - position.tick, this.bank) ?? 0));
    }
    this.bank = fresh;
  }

  private nameParts(): void {
    const seasons = this.bank.periods.map((period) => this.found.find((season) => season.period === period)?.name);
    this.names = [...seasons, HOLIDAY, ...this.options.known];
    // Made of doubles from the start, so that no copy has to change its kind.
    this.blank = Array.from({ length: this.anchors.horizon * (this.names.length + 2) }, () => 0.5).fill(0);
  }
}
