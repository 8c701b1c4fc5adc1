import { Position } from '../../feed/calendar/position.js';
import { saturate } from '../../numbers.js';
import type { Season } from '../../records.js';
import { HOLIDAY, LEVEL, MONTH_DAY, type Projection, TREND } from '../../series/projection.js';
import {
  type Effort,
  type ForecasterOptions,
  type SavedSeries,
  SeriesForecaster,
} from '../../series/series-forecaster.js';
import type { Member, MemberPlan, Observation, Outlook, Reason, Seat } from '../blend/member.js';
import { frozen, type FrozenOutlook, thawed } from '../blend/outlooks.js';
import { isTrouble } from '../splines/sleep.js';

/** With less weight than this one step ahead, and no further step to forecast, it spares its network. */
const WEAK = 0.02;
/** With less than this, it has had none for hundreds of rows. */
const IDLE = 1e-5;
/** A shape from an older state is passed over where the kept rows hold this many cycles, which teach it better. */
const ENOUGH_CYCLES = 8;

interface SavedMember {
  series?: SavedSeries;
  /** Of a state that had another forecaster: what that had learned of each season. */
  shapes?: { period: number; cycles: number; values: ArrayLike<number> }[];
  /** With an input at lag 0: the forecast that waits for the next row. */
  waiting?: FrozenOutlook | null;
}

/** Gives each part of a projection an input and a lag, as every term has. */
class SeriesOutlook implements Outlook {
  constructor(
    readonly distribution: Projection,
    private readonly input: string,
    private readonly found: readonly Season[],
    private readonly known: readonly string[],
  ) {}

  valueAt(step: number): number {
    return this.distribution.valueAt(step);
  }

  explain(step: number): Reason {
    const { input, found, known } = this;
    const { base, parts } = this.distribution.explain(step);
    const terms = parts.map(({ name, contribution }) => {
      if (known.includes(name)) return { input: name, lag: 0, name, contribution };
      const period = found.find((season) => season.name === name)?.period;
      return { input, lag: period === undefined ? step : Math.round(period), name, contribution };
    });
    return { base, terms };
  }
}

/** Some of what a whole forecast is made of, for a spline model to add its own to. It is explained by those parts. */
class PartOutlook implements Outlook {
  constructor(
    readonly valueAt: (step: number) => number,
    private readonly whole: Outlook | null,
    private readonly isPart: (name: string) => boolean,
    /** The target's name, if the level is among the parts. */
    private readonly input?: string,
  ) {}

  explain(step: number): Reason {
    const { base, terms } = this.whole?.explain(step) ?? { base: 0, terms: [] };
    const parts = terms.filter(({ name = '' }) => this.isPart(name));
    if (this.input === undefined) return { base: 0, terms: parts };
    const contribution = parts.reduce((level, term) => saturate(level - term.contribution), this.valueAt(step) - base);
    return { base, terms: [...parts, { input: this.input, lag: step, name: LEVEL, contribution }] };
  }
}

/** The forecaster of the target's own past, as a member. */
export class SeriesMember implements Member {
  readonly forecaster: SeriesForecaster;
  readonly reach = 0;
  private latest: Outlook | null;
  private instant: boolean;
  /** Until it has caught up with a model that already had rows: the shapes that it is to start from. */
  private behind: SavedMember['shapes'];
  /** The serial of the latest row that was learned, and what the seasons had expected of it. */
  private serial = NaN;
  private expected = NaN;

  constructor(
    private readonly options: ForecasterOptions,
    private readonly seat: Seat,
    saved?: SavedMember | null,
  ) {
    this.forecaster = new SeriesForecaster(options, seat.series, saved?.series);
    this.latest = thawed(saved?.waiting);
    this.instant = this.latest !== null;
    this.behind = saved === null ? [] : saved?.shapes;
  }

  get found(): readonly Season[] {
    return this.forecaster.own.found;
  }

  get hasKnown(): boolean {
    return this.options.known.length > 0;
  }

  /** Whether there is anything for the target to have an offset from. */
  get explainsAny(): boolean {
    return this.hasKnown || this.found.length > 0;
  }

  /** Takes up the rows of a model that was saved before it had this member. */
  catchUp(row: Observation): void {
    if (!this.behind) return;
    const shapes = this.behind.map(({ period, cycles, values }) => {
      const shapeAt = (phase: number): number => values[Math.round((phase * values.length) / period) % values.length];
      return { period, known: row.past.length < ENOUGH_CYCLES * period ? { cycles, shapeAt } : undefined };
    });
    this.forecaster.own.catchUp(row, shapes);
    this.behind = undefined;
  }

  learn(row: Observation): void {
    const { forecaster } = this;
    const { past, position, horizon } = row;
    const { own } = forecaster;
    this.serial = past.count;
    this.expected = this.usualAt(position.tick) + own.unit * own.daysEffectAt(position, 0);
    this.latest = this.outlookOf(forecaster.learn(row, horizon, this.effortAt(row)), row);
    this.instant = past.layout.instant;
    // Such a forecast waits for the next row, so it must be no more than what can be saved.
    if (this.instant) this.latest = thawed(frozen(this.latest));
    else this.expected += own.unit * own.knownEffect;
  }

  private effortAt({ horizon, trouble }: Observation): Effort {
    const [weight] = this.seat.weights;
    if (horizon > 1 || weight >= WEAK) return 'full';
    // The spline models build on its seasons and its days.
    return weight >= IDLE || this.explainsAny || this.forecaster.own.days?.ready || isTrouble(trouble)
      ? 'weak'
      : 'idle';
  }

  forecast(row: Observation): Outlook | null {
    const { position, horizon, question } = row;
    return question
      ? (question.series ??= this.outlookOf(this.forecaster.forecast(position, horizon, question.known), row))
      : this.latest;
  }

  /** How much more it expects of the row at one tick than of that at another. */
  changeBetween(from: number, to: number): number {
    const valueAt = (tick: number): number => this.forecaster.forecast(new Position(tick - 1), 1)?.valueAt(1) ?? 0;
    return saturate(valueAt(to) - valueAt(from));
  }

  /** What the seasons alone expect at a tick, at today's level. */
  usualAt(tick: number): number {
    const { usual, unit } = this.forecaster.own;
    return saturate(unit * (usual.level + usual.shapeAt(tick)));
  }

  /** What the seasons, the calendar and known inputs alone expected of a row, before they had learned it. */
  usualBefore({ past, position }: Observation): number {
    return this.serial === past.count ? this.expected : this.usualAt(position.tick);
  }

  /** What they expect of so many rows to be forecast: those after the latest, or with an input at lag 0 that one. */
  usual(row: Observation, steps: number): Outlook {
    const { past, position } = row;
    const whole = this.forecast(row);
    const projection = !past.layout.instant && whole instanceof SeriesOutlook ? whole.distribution : null;
    const first = past.layout.instant ? 0 : 1;
    const values: number[] = [];
    for (let step = 1; step <= Math.min(steps, row.horizon); step++)
      values.push(this.usualAt(position.tickAt(first + step - 1)) + (projection?.partsAt(step, HOLIDAY) ?? 0));
    const isPart = (name: string): boolean => name !== LEVEL && name !== TREND;
    return new PartOutlook((step) => values[step - 1] ?? NaN, whole, isPart, past.layout.series[this.seat.series]);
  }

  /** What holidays and days of the month add to the rows to come, which lags can't foresee. Null if there are none yet. */
  days(row: Observation): Outlook | null {
    const whole = this.forecaster.own.days?.ready && !row.past.layout.instant ? this.forecast(row) : null;
    if (!(whole instanceof SeriesOutlook)) return null;
    const valueAt = (step: number): number => whole.distribution.partsAt(step, HOLIDAY, this.options.known[0]);
    return new PartOutlook(valueAt, whole, (name) => name === HOLIDAY || name === MONTH_DAY);
  }

  private outlookOf(projection: Projection | null, { past }: Observation): Outlook | null {
    return (
      projection && new SeriesOutlook(projection, past.layout.series[this.seat.series], this.found, this.options.known)
    );
  }

  save(): SavedMember {
    return { series: this.forecaster.save(), waiting: this.instant ? frozen(this.latest) : null };
  }
}

export function seriesMember(options: ForecasterOptions): MemberPlan {
  return {
    name: 'seasons',
    favourite: true,
    make: (seat, saved?: SavedMember | null) => new SeriesMember(options, seat, saved),
  };
}
