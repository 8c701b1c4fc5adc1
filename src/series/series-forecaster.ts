// The forecaster of a series' own past. Simple forecasters learn each row (own-past.ts), a trained network weighs them
// (network/), and any step is worked out from those when it is asked for (project.ts).
import type { Position } from '../feed/calendar/position.js';
import { DAY_MS } from '../feed/time/zone.js';
import { normalScore } from '../normal.js';
import { isSame, saturate } from '../numbers.js';
import { Calibration, farTrialsAt, type SavedCalibration } from './calibration.js';
import { OwnPast, type SavedPast, type SeriesOptions, type SeriesRow } from './own-past.js';
import { nameOf } from './periods/calendar-periods.js';
import { project } from './project.js';
import { HOLIDAY, MONTH_DAY, Projection, TREND } from './projection.js';
import type { Cycle } from './simple/cycle.js';
import { Weightings } from './weightings.js';

/** A weak forecaster runs its network and tries its intervals less often, and an idle one forecasts only when it does. */
export type Effort = 'full' | 'weak' | 'idle';
/** How many times less often. */
const WEAK_SLOWNESS = 13;
/** Daily and slower rows leave time to spare, so it runs its network this many times as often. */
const DAILY_HASTE = 5;
const NONE: readonly number[][] = [];

export interface ForecasterOptions extends SeriesOptions {
  /** Of the intervals that it corrects its widths by. */
  readonly level: number;
  /** The least that the series may be. Without it, that is 0 until the series has been negative. */
  readonly min: number | null;
}

export interface SavedSeries extends SavedPast {
  calibration?: SavedCalibration;
  negative: boolean;
}

export class SeriesForecaster {
  readonly own: OwnPast;
  private readonly calibration: Calibration;
  /** The normal score of the interval's upper end. */
  private readonly score: number;
  private negative: boolean;
  private weightings: Weightings | undefined = undefined;
  /** The names of a forecast's parts, and what they were made from. */
  private named: { cycles?: readonly Cycle[]; millis: number; names: string[] } = { millis: NaN, names: [] };

  constructor(
    private readonly options: ForecasterOptions,
    private readonly series: number,
    saved?: SavedSeries,
  ) {
    this.own = new OwnPast(options, series, saved);
    this.calibration = new Calibration(saved?.calibration);
    this.score = normalScore((1 + options.level) / 2);
    this.negative = saved?.negative ?? false;
  }

  /** Learns a row, and forecasts so many after it. Null until there has been a value. */
  learn(row: SeriesRow, horizon: number, effort: Effort = 'full'): Projection | null {
    const { own, calibration, series } = this;
    const { past, position } = row;
    const value = past.raw(series, 0);
    const stray = past.isStray(series);
    this.negative ||= value < 0 && !stray;
    calibration.learn(position.tick, stray ? NaN : value);
    const slowness = effort === 'full' ? 1 : WEAK_SLOWNESS;
    own.describer.slowness = position.millis >= DAY_MS ? slowness / DAILY_HASTE : slowness;
    own.learn(row);
    const tried = past.count % slowness === 0;
    const projection = tried || effort !== 'idle' ? this.forecast(position, horizon) : null;
    if (!projection || !tried) return projection;
    this.try(projection, 1, 1, position);
    for (const step of farTrialsAt(past.count / slowness))
      if (step <= horizon) this.try(projection, step, step, position);
      else this.try(this.project(position, step, step), 1, step, position);
    return projection;
  }

  /** It changes nothing. `told`: for each known input, a later word on its values from step 1 on. */
  forecast(position: Position, horizon: number, told?: readonly (readonly number[])[]): Projection | null {
    return this.own.simple.habits.rows > 0 ? this.project(position, 1, horizon, told) : null;
  }

  /** The usual value at each tick of a period's first cycle, with the shorter seasons that fit in it whole. */
  shapeOf(period: number): number[] {
    const { simple, usual, unit } = this.own;
    const at = simple.cycles.findIndex((cycle) => cycle.period === period);
    const shapeAt = (cycle: Cycle, tick: number): number => cycle.steady.shapeAt(tick) - cycle.steady.meanShape;
    return Array.from({ length: at < 0 ? 0 : Math.round(period) }, (_, tick) => {
      const under = simple.cycles[at].overlaid ? shapeAt(simple.cycles[at - 1], tick) : 0;
      return saturate(unit * (usual.level + shapeAt(simple.cycles[at], tick) - under));
    });
  }

  private get floor(): number {
    return this.options.min ?? (this.negative ? -Infinity : 0);
  }

  private project(position: Position, first: number, last: number, told?: readonly (readonly number[])[]): Projection {
    const { own } = this;
    const { known, unit, usual } = own;
    const { description } = own.describer;
    if (description !== this.weightings?.description) this.weightings = description && new Weightings(description);
    const floor = this.floor / unit;
    const effects = known?.effectsOn(position, last, usual, told) ?? NONE;
    return new Projection(project(own, this.weightings, { position, first, last, known: effects, floor }), {
      names: this.namesAt(position),
      unit,
      base: own.simple.habits.mean,
      floor,
      weightings: this.weightings,
      calibration: this.calibration.factors,
    });
  }

  private namesAt(position: Position): string[] {
    const { cycles } = this.own.simple;
    if (cycles !== this.named.cycles || !isSame(position.millis, this.named.millis)) {
      const seasons = cycles.map(({ period }) => nameOf(period, position));
      this.named = {
        cycles,
        millis: position.millis,
        names: [TREND, ...seasons, HOLIDAY, MONTH_DAY, ...this.options.known],
      };
    }
    return this.named.names;
  }

  /** Has the interval in a projection's `slot` judged when its row comes. */
  private try(projection: Projection, slot: number, step: number, position: Position): void {
    const { score, floor, options } = this;
    const value = projection.valueAt(slot);
    const lower = value + projection.offsetAt(slot, -score);
    const upper = value + projection.offsetAt(slot, score);
    // An interval that reaches the floor can only be missed on one side.
    const atFloor = lower - floor <= 1e-9 * (upper - lower);
    const missRate = (1 - options.level) / (atFloor ? 2 : 1);
    this.calibration.enter(
      step,
      projection.isQuietAt(slot),
      position.tickAt(step),
      atFloor ? -Infinity : lower,
      upper,
      missRate,
    );
  }

  save(): SavedSeries {
    return { ...this.own.save(), calibration: this.calibration.save(), negative: this.negative };
  }
}
