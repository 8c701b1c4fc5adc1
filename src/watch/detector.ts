// What is odd about a row. There are two tests, and both judge a series by the peaks of its own past: the forecast
// missed by far more than it usually does (surprise.ts), or a gauge has left its routine range (gauges.ts, routine.ts).
// Its habits (habits.ts) and its first week (first-week.ts) excuse some of that.
import { DAY_MS } from '../feed/time/zone.js';
import type { Forecast } from '../records.js';
import { diagnose, type Diagnosis, type Finding } from './diagnosis.js';
import { isNewKindOfDay, isOnTheHour, mayBeTheDay } from './first-week.js';
import {
  CHANGE,
  GAUGES,
  isRun,
  LEVEL,
  LONGEST_WINDOW,
  SLOW_LEVEL,
  MISS,
  Recent,
  type SavedRecent,
  SUDDEN_ROWS,
  VALUE,
} from './gauges.js';
import { Habits, type SavedHabits } from './habits.js';
import { DEFAULT_ROWS_A_DAY, isDate, periodRows } from './pace.js';
import { PERIODS, Routine, type SavedRoutine } from './routine.js';
import type { Moment } from './schedule.js';
import type { Sighting } from './sighting.js';
import { MEASURES, type SavedSurprise, Surprise } from './surprise.js';

/** A row is surprising when it is past the usual peak by this share of it. */
const BEYOND_USUAL = 1;
/** A run that fails to come is missed if it is this share of the series' routine range. */
const PROMINENT = 0.5;
/** Periods start this short, and double each time that they are all full. */
const FIRST_PERIOD = 4;
/** A gauge's mean and deviation are of about this many periods. */
const MEAN_PERIODS = 4;
/** A difference under this share of the value is rounding. */
const ROUNDING = 1e-9;
/** An error under this share of the series' own deviation matters to nobody, however good the other forecasts were. */
const NEGLIGIBLE = 0.05;
/** Nor does a change of level under this share of the mean change from row to row, however sure it is. */
const FAINT = 0.1;
/** A series with no noise at all would otherwise have an infinite one. */
const GREATEST_SEVERITY = 1e6;

interface Progress {
  rows: number;
  rowsADay: number;
  /** The instant of the first row that had a date: NaN before it, and -Infinity if that is long ago. */
  start: number;
  period: { length: number; filled: number; startedAt: number };
  /** The latest odd row. */
  oddAt: number;
  sensitivity: number;
}

export interface SavedDetector extends Progress {
  recent: SavedRecent;
  routines: SavedRoutine[];
  surprise: SavedSurprise;
  habits?: SavedHabits;
}

/** Shared, since they are only used from one row's `judge` to its `learn`. */
export const readings = new Float64Array(GAUGES.length);
const measures = new Float64Array(MEASURES);

export class Detector {
  readonly now: Progress;
  readonly routines: Routine[];
  private readonly habits: Habits;
  private readonly recent: Recent;
  private readonly surprise: Surprise;

  constructor(saved?: SavedDetector) {
    this.recent = new Recent(saved?.recent);
    this.routines = GAUGES.map((gauge, i) => new Routine(gauge, saved?.routines[i]));
    this.surprise = new Surprise(saved?.surprise);
    this.habits = new Habits(saved?.habits);
    this.now = {
      rows: saved?.rows ?? 0,
      rowsADay: saved?.rowsADay ?? DEFAULT_ROWS_A_DAY,
      start: saved?.start ?? NaN,
      period: saved?.period ?? { length: FIRST_PERIOD, filled: 0, startedAt: 0 },
      oddAt: saved?.oddAt ?? 0,
      sensitivity: saved?.sensitivity ?? 1,
    };
  }

  /** Takes a row, with its instant and the usual time between rows. Gives nothing if it is normal. */
  judge({ record, doubt }: Sighting, instant: number, spacing: number | undefined): Finding | null {
    const { now, recent, routines } = this;
    const { actual, predicted } = record;
    now.rows++;
    const moment = this.momentOf(record, instant, spacing);
    recent.push(actual, (actual ?? NaN) - (predicted ?? NaN), readings);
    measures[0] = Number.isNaN(recent.error) ? NaN : (record.score ?? NaN);
    measures[1] = Math.abs(recent.error);
    // An odd row counts once: a mean that still holds it has no say.
    measures[2] =
      Number.isNaN(recent.error) || now.rows - now.oddAt < SUDDEN_ROWS ? NaN : Math.abs(recent.meanError(SUDDEN_ROWS));
    const surprise = this.surprise.of(measures, this.negligible) / (1 + (BEYOND_USUAL * doubt) / now.sensitivity);
    const gauge = this.oddGauge();
    const isOdd = surprise > 1 || gauge >= 0;
    const side = surprise > 1 ? recent.error : gauge === VALUE ? readings[VALUE] - routines[VALUE].mean : 0;
    const change = now.rows > LONGEST_WINDOW ? routines[CHANGE].mean : NaN;
    const missed = this.habits.push(actual, recent.levelBefore(1), change, Math.sign(side), moment);
    const lapse = missed && missed.size > PROMINENT * routines[VALUE].range ? missed : undefined;
    if (!isOdd && !lapse) return null;
    const isExcusable = !isRun(GAUGES[gauge]);
    if (isExcusable && this.mayBeTheDay(instant, moment, surprise > 1)) {
      for (const routine of routines) routine.accept();
      return null;
    }
    now.oddAt = now.rows;
    const { low, high } = routines[VALUE];
    if (isExcusable && !lapse && this.habits.excuses(readings[VALUE], low, high)) return null;
    const severity = Math.max(1, surprise, (gauge >= 0 && routines[gauge].severityOf(readings[gauge])) || 1);
    return { gauge, surprising: surprise > 1, lapse, severity: Math.min(severity, GREATEST_SEVERITY) };
  }

  diagnose(finding: Finding, record: Forecast, target: string | undefined): Diagnosis {
    return diagnose({ ...finding, record, target, readings, routines: this.routines, recent: this.recent });
  }

  /** Learns the row that was last judged. Gives whether it ended a period. */
  learn(finding: Finding | null): boolean {
    const { now, routines } = this;
    // A dead feed shows how long it can be dead, and nothing else. The rest of the past is kept for when it is back.
    const dead = finding !== null && isRun(GAUGES[finding.gauge]);
    const memory = MEAN_PERIODS * Math.max(now.period.length, LONGEST_WINDOW);
    for (let i = 0; i < routines.length; i++) {
      if (!Number.isNaN(readings[i]) && (!dead || i === finding.gauge)) routines[i].learn(readings[i], memory);
    }
    if (dead) return false;
    if (!Number.isNaN(measures[1])) this.surprise.learn(measures);
    if (now.rows - now.period.startedAt < now.period.length) return false;
    this.turn();
    return true;
  }

  /** Sets the gauges' limits from the past as it now stands. */
  review(): void {
    const rounding = ROUNDING * Math.abs(this.routines[VALUE].mean);
    const faint = FAINT * this.routines[CHANGE].mean;
    this.routines.forEach((routine, i) => {
      const floor = i === MISS ? this.negligible : rounding + (i === LEVEL || i === SLOW_LEVEL ? faint : 0);
      routine.review(this.now.sensitivity, floor);
    });
  }

  private get negligible(): number {
    const { mean, deviation } = this.routines[VALUE];
    return ROUNDING * Math.abs(mean) + NEGLIGIBLE * deviation;
  }

  private momentOf({ time }: Forecast, instant: number, spacing: number | undefined): Moment {
    const { now } = this;
    if (Number.isNaN(now.start) && isDate(time)) now.start = instant;
    const dated = spacing !== undefined && !Number.isNaN(now.start + instant);
    if (dated) now.rowsADay = DAY_MS / spacing;
    return { at: dated ? instant : now.rows, row: dated ? spacing : 1, dated, rowsADay: now.rowsADay };
  }

  /** The first gauge that is past its limit, or -1. An odd row counts once: a gauge that still holds it has no say. */
  private oddGauge(): number {
    const { now, routines } = this;
    const fresh = now.rows - now.oddAt;
    for (let i = 0; i < routines.length; i++) {
      if (GAUGES[i].rows <= fresh && (readings[i] > routines[i].high || readings[i] < routines[i].low)) return i;
    }
    for (let i = 0; i < routines.length; i++) if (GAUGES[i].rows <= fresh) routines[i].pass(readings[i]);
    return -1;
  }

  private mayBeTheDay(instant: number, { row }: Moment, surprising: boolean): boolean {
    const { now, routines, recent } = this;
    if (!isNewKindOfDay(now.start, instant)) return false;
    const { top, range } = routines[VALUE];
    const jumped = surprising && Math.abs(readings[VALUE] - recent.levelBefore(1)) > Math.abs(recent.error) / 2;
    return (!jumped || isOnTheHour(instant, row)) && mayBeTheDay(readings[VALUE], top - range, top, now.start, instant);
  }

  private turn(): void {
    const { period, rows, rowsADay } = this.now;
    period.filled = Math.min(period.filled + 1, PERIODS);
    const merge = period.filled === PERIODS && period.length < periodRows(rowsADay);
    for (const routine of this.routines) routine.turn(merge);
    if (merge) [period.length, period.filled] = [2 * period.length, PERIODS / 2];
    period.startedAt = rows;
  }

  save(): SavedDetector {
    const routines = this.routines.map((routine) => routine.save());
    return {
      ...this.now,
      recent: this.recent.save(),
      routines,
      surprise: this.surprise.save(),
      habits: this.habits.save(),
    };
  }
}
