import { type ConfirmedForecast, explain, type Forecast, type Row } from '../../../src/index.js';
import type { Incident, RowPlace, Step } from '../../../src/records.js';
import type { ReportTally } from './report-tally.js';
import { Extremes, Latest, Spaced } from './thinning.js';

/** Where a row stands: its position, which unlike `index` doesn't start over when a key is evicted, and its time. */
export interface Place {
  row: number;
  time: Forecast['time'];
}

export type Point = Place & Pick<Forecast, 'actual' | 'predicted' | 'lower' | 'upper' | 'score' | 'anomaly'>;

/** How things stood after a row. */
export interface Reading extends Place {
  errors: { model: number; lastValue: number; linear: number } | null;
  lambda: number | null;
  tau: number | null;
  weights: Map<string, number>;
}

/** One incident. Its `last` odd row is known once it has closed. */
interface Episode extends Pick<Incident, 'reason' | 'message'> {
  first: Place;
  last?: Place;
  closed?: Place;
}

/** How much of a series is kept. */
export interface Budget {
  /** A series up to this long is drawn whole. */
  whole: number;
  /** A longer one is drawn by the extremes of this many stretches at most, its latest rows and its largest anomalies. */
  stretches: number;
  latest: number;
  anomalies: number;
  readings: number;
  incidents: number;
}

const NONE = -Infinity;
const sizeOf = ({ score }: Point): number => score ?? NONE;
const MEASURES = [
  ({ actual }: Point): number => actual ?? NONE,
  ({ actual }: Point): number => (actual === null ? NONE : -actual),
  (point: Point): number => (point.anomaly ? sizeOf(point) : NONE),
];

/** All that the report keeps of one series. */
export class SeriesLog {
  /** Rows that a saved state had seen before this run. */
  readonly earlier: number;
  readonly recentRows: Latest<Row>;
  readonly episodes: Latest<Episode>;
  /** By whether it warns of a limit, since that stands beside any other. */
  private readonly open = new Map<boolean, Episode>();
  private readonly recent: Latest<Point>;
  private readonly extremes: Extremes<Point>;
  private readonly spaced: Spaced<Reading>;
  private readonly flagged: Point[] = [];

  constructor(
    public last: ConfirmedForecast,
    readonly tally: ReportTally,
    private readonly linear: (row: Row) => number | null,
    private readonly budget: Budget,
  ) {
    this.earlier = last.index;
    this.recentRows = new Latest(budget.latest);
    this.episodes = new Latest(budget.incidents);
    this.recent = new Latest(budget.whole);
    this.extremes = new Extremes(budget.stretches, MEASURES);
    this.spaced = new Spaced(budget.readings);
  }

  add(record: ConfirmedForecast, row: Row): void {
    const { time, actual, predicted, lower, upper, score, anomaly } = (this.last = record);
    this.tally.add(record, this.linear(row));
    const point = { row: this.lastRow, time, actual, predicted, lower, upper, score, anomaly };
    this.recentRows.add(row);
    this.recent.add(point);
    this.extremes.add(point);
    this.spaced.add(() => this.reading());
    if (anomaly && this.flagged.push(point) >= 2 * this.budget.anomalies) this.dropLesserAnomalies();
  }

  /** Takes an event of the latest record. One that an earlier run opened is first seen as it closes. */
  addIncident(event: Incident): void {
    const { status, reason, message, first, last } = event;
    const warns = reason === 'will-cross';
    const placeOf = ({ index, time }: RowPlace): Place => ({
      row: Math.min(index - this.last.index, 0) + this.lastRow,
      time,
    });
    let episode = status === 'open' ? undefined : this.open.get(warns);
    if (!episode) this.episodes.add((episode = { reason, message, first: placeOf(first) }));
    if (status === 'open') return void this.open.set(warns, episode);
    Object.assign(episode, { reason, last: placeOf(last), closed: placeOf(event) });
    this.open.delete(warns);
  }

  /** The latest rows, with none left out. */
  latest(rows: number): Point[] {
    return this.recent.items.slice(-rows);
  }

  /** The forecasts of the rows to come. */
  get coming(): (Place & Omit<Step, 'time'>)[] {
    return this.last.next.map((step) => ({ ...step, row: this.lastRow + step.step, time: step.time }));
  }

  get lastRow(): number {
    return this.earlier + this.tally.rows - 1;
  }

  /** How the points were thinned, if they were. */
  get thinning(): { stretch: number; latest: number } | null {
    return this.tally.rows > this.budget.whole ? { stretch: this.extremes.width, latest: this.budget.latest } : null;
  }

  /** The largest first. */
  get anomalies(): readonly Point[] {
    this.dropLesserAnomalies();
    return this.flagged;
  }

  get points(): Point[] {
    if (!this.thinning) return this.recent.items;
    const kept = new Set([...this.extremes.items, ...this.anomalies, ...this.recent.items.slice(-this.budget.latest)]);
    return [...kept].sort((a, b) => a.row - b.row);
  }

  get readings(): Reading[] {
    return [...this.spaced.items.filter(({ row }) => row < this.lastRow), this.reading()];
  }

  private dropLesserAnomalies(): void {
    this.flagged.sort((a, b) => sizeOf(b) - sizeOf(a)).splice(this.budget.anomalies);
  }

  private reading(): Reading {
    const { time, model: fit } = this.last;
    const { model, lastValue, linear } = this.tally;
    const errors = { model: model.rootMeanSquare, lastValue: lastValue.rootMeanSquare, linear: linear.rootMeanSquare };
    return {
      row: this.lastRow,
      time,
      errors: model.rows > 0 ? errors : null,
      lambda: fit.lambda || null,
      tau: fit.tau,
      weights: new Map(explain(this.last)?.members.map(({ name, weight }) => [name, weight])),
    };
  }
}
