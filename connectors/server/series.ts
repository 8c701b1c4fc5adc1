// One target of one key's model, as it stands now.
import { SlantsError } from '../../src/errors.js';
import type { HistoryView } from '../../src/feed/guard/history-view.js';
import type { Forecaster } from '../../src/forecast/forecaster.js';
import { ask, type Question } from '../../src/forecast/questions/ask.js';
import type { Answer, Forecast, Incident } from '../../src/records.js';
import type { ModelState } from '../../src/state/model-state.js';
import { type Expectation, orNull, type Trail } from './trail.js';

/** A record as a sink writes it. `series` is there if the model has several targets. */
export type LatestRecord = Omit<Forecast, 'model' | 'evicted'> & { series?: string };

export interface PastRow extends Expectation, Pick<Forecast, 'time' | 'actual'> {
  row: number;
}

/** Gives nothing where the model can't yet, or can't at all. */
export function ifAble<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SlantsError) return undefined;
    throw error;
  }
}

export class Series {
  /** The target's name. `series` is the same, if the model has several. */
  readonly target: string;
  readonly series: string | undefined;
  private readonly column: number;

  /** `position` is its place among the model's targets. */
  constructor(
    readonly key: string | undefined,
    private readonly state: ModelState,
    readonly forecaster: Forecaster,
    position: number,
    readonly trail: Trail,
  ) {
    const { series, targets } = forecaster.lagger.layout;
    this.column = targets[position];
    this.target = series[this.column];
    this.series = targets.length > 1 ? this.target : undefined;
  }

  /** The latest record, less what is to come. Until a restored model has had a row, it has only the time and the value. */
  get reading(): Omit<LatestRecord, 'next'> {
    const { key, series, forecaster, trail } = this;
    const { lagger } = forecaster;
    const { predicted = null, lower = null, upper = null, error = null, mse = null, score = null } = trail.latest ?? {};
    const { index, time, actual, anomaly, crossing } = trail.latest ?? {
      index: lagger.index - 1,
      time: lagger.calendar.latestTime,
      actual: this.values(1)[0] ?? null,
      anomaly: false,
    };
    return { index, time, key, series, actual, predicted, lower, upper, error, mse, score, anomaly, crossing };
  }

  get record(): LatestRecord {
    const { horizon, target } = this.forecaster.plan;
    const { next = [], crossing } = this.trail.latest ?? ifAble(() => this.ask({ horizon, ...target.limit })) ?? {};
    return { ...this.reading, next, crossing };
  }

  has({ key, series = this.target }: Incident): boolean {
    return key === this.key && series === this.target;
  }

  ask(question: Omit<Question, 'key' | 'series'>): Answer {
    const { key, series, state, forecaster } = this;
    const { time, next, total, crossing } = ask(state, { ...question, key: forecaster.key, series });
    return { key, time, next, total, crossing };
  }

  /** The latest values, the oldest first. */
  values(rows: number): (number | null)[] {
    const { kept } = this;
    return backs(kept, rows).map((back) => orNull(kept.raw(this.column, back)));
  }

  /** The latest rows, the oldest first. They have times if those are evenly spaced dates. */
  past(rows: number): PastRow[] {
    const { kept, trail } = this;
    const now = this.forecaster.lagger.calendar.latest;
    return backs(kept, rows).map((back) => ({
      row: kept.index(back),
      time: Number.isNaN(now.millis) ? undefined : now.timeAt(kept.tick(back) - kept.tick(0)),
      actual: orNull(kept.raw(this.column, back)),
      ...trail.expectationAt(kept.index(back)),
    }));
  }

  private get kept(): HistoryView {
    const { history, lagger } = this.forecaster;
    return history.past(lagger.layout);
  }
}

/** How far back each of the latest rows is, the oldest first. Those that are kept only as lags are left out. */
function backs(kept: HistoryView, rows: number): number[] {
  const length = Math.min(rows, kept.length);
  return Array.from({ length }, (_, i) => length - 1 - i).filter((back) => !Number.isNaN(kept.index(back)));
}
