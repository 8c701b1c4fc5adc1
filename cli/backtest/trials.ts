// The forecasts that a backtest makes as it learns, and the values that then came. They are judged at the end (scores.ts).
import type { Horizon } from '../../src/forecast/horizon.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import { ask, type Forecast, type ModelState, type Season, SlantsError, type Step } from '../../src/index.js';
import { unitOf } from '../summary/wording.js';

/** The forecast that was made at one row, by step. */
export interface Trial {
  /** That row's position among its series' rows, its tick, and the last value up to it. */
  row: number;
  tick: number;
  lastValue: number;
  /** That of the first row which it forecasts. */
  time: Step['time'];
  ticks: Float64Array;
  values: Float64Array;
  lowers: Float64Array;
  uppers: Float64Array;
  /** From 0 to 1. The trials with the highest are the first to be left out. */
  draw: number;
}

export interface Series {
  key?: string;
  rows: number;
  /** Rows that a forecast could have been made at. */
  offered: number;
  lastValue: number;
  /** By tick, since rows may be absent. */
  actuals: Map<number, number>;
  seasons: readonly Season[];
  unit: string;
  trials: Trial[];
}

/** The most trials that are held: for one series, for each of many, and their steps in all. */
const MOST = { trials: 600, eachKey: 60, steps: 2_000_000 };
/** Its multiples spread evenly from 0 to 1 and follow no cycle, so trials fall at all points of every season. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
const THINNING = 0.75;

export class Trials {
  /** An evicted key that comes back is a new series. */
  readonly series: Series[] = [];
  /** Why a model could not be asked, if one could not. */
  refusal?: SlantsError;
  private readonly current = new Map<string | undefined, Series>();
  /** The share of the rows at which a forecast is made. It falls as the rows grow. */
  private share = 1;
  private held = { trials: 0, steps: 0 };

  /** `isDue` says whether the row after a record is one to forecast. */
  constructor(
    private readonly state: ModelState,
    private readonly horizon: Horizon,
    private readonly isDue: (record: Forecast) => boolean,
  ) {}

  /** Takes a record while its model stands at that row. */
  add(record: Forecast): void {
    const { key, index, actual, model } = record;
    const { position } = provenanceOf('backtest', record);
    if (index === 0) this.current.delete(key);
    // A key that has no model, or no value yet, has nothing to judge.
    if (!this.current.has(key) && record.next.length === 0 && record.predicted === null) return;
    const series = this.seriesOf(key);
    Object.assign(series, { rows: series.rows + 1, seasons: model.seasons ?? [], unit: unitOf(position) });
    if (actual !== null) series.actuals.set(position.tick, (series.lastValue = actual));
    if (!this.isDue(record)) return;
    const draw = (series.offered++ * GOLDEN_RATIO) % 1;
    const next = draw < this.share && this.forecastOf(key);
    if (!next) return;
    series.trials.push({
      row: series.rows - 1,
      tick: position.tick,
      lastValue: series.lastValue,
      time: next[0].time,
      ticks: Float64Array.from(next, ({ step }) => position.tickAt(step)),
      values: Float64Array.from(next, ({ value }) => value),
      lowers: Float64Array.from(next, ({ lower }) => lower ?? NaN),
      uppers: Float64Array.from(next, ({ upper }) => upper ?? NaN),
      draw,
    });
    this.held.trials++;
    this.held.steps += next.length;
    if (this.isFull) this.thin();
  }

  private seriesOf(key: string | undefined): Series {
    let series = this.current.get(key);
    if (series) return series;
    series = { key, rows: 0, offered: 0, lastValue: NaN, actuals: new Map(), seasons: [], unit: 'row', trials: [] };
    this.current.set(key, series);
    this.series.push(series);
    return series;
  }

  /** Nothing where there can be no answer yet, as for a duration before the rows have shown their step. */
  private forecastOf(key: string | undefined): Step[] | undefined {
    try {
      return ask(this.state, { key, horizon: this.horizon }).next;
    } catch (error) {
      if (!(error instanceof SlantsError)) throw error;
      this.refusal = error;
      return undefined;
    }
  }

  /** Each series keeps a few trials, however many steps that comes to. */
  private get isFull(): boolean {
    const { held, series } = this;
    const tooLong = held.steps > MOST.steps && held.trials > 8 * series.length;
    return tooLong || held.trials > Math.max(MOST.trials, MOST.eachKey * series.length);
  }

  private thin(): void {
    this.share *= THINNING;
    for (const series of this.series) series.trials = series.trials.filter(({ draw }) => draw < this.share);
    const trials = this.series.flatMap((series) => series.trials);
    this.held = { trials: trials.length, steps: trials.reduce((sum, { values }) => sum + values.length, 0) };
  }
}
