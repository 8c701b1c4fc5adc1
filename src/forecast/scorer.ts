import { PLAUSIBLE } from '../guard/history.js';
import type { Past } from '../guard/past.js';
import { between, saturate } from '../numbers.js';
import type { OptionReader } from '../options.js';
import { ORIGIN } from '../origin.js';
import type { Forecast, Model, Step } from '../records.js';
import type { Window } from '../rows/lagger.js';
import { Conformal, type SavedConformal } from './conformal.js';

export interface ScoreOptions {
  /** The share of values that the interval is to cover. Default 0.9. */
  level?: number;
  /** The `score` above which a row is an anomaly. Default 4.5. */
  anomalyThreshold?: number;
}

export const SCORE_OPTIONS = ['level', 'anomalyThreshold'] as const;

export type ScoreSettings = Required<ScoreOptions>;

export function scoreSettings(reader: OptionReader<ScoreOptions>): ScoreSettings {
  return {
    level: reader.number('level', 'a number between 0 and 1', (level) => level > 0 && level < 1) ?? 0.9,
    anomalyThreshold: reader.number('anomalyThreshold', 'a finite number above 0', (score) => score > 0) ?? 4.5,
  };
}

const LARGEST_SCORE = 1e6;
/** An error under this share of the value is rounding, however small the other errors are. */
const ROUNDING = 1e-13;
/** Warm-up errors that are kept, so that there are intervals until the model has errors of its own. */
const WARM_UP_ERRORS = 10;

export interface SavedScorer {
  mse: number;
  scored: number;
  steps: SavedConformal[];
  issued: Float64Array;
}

/** The last stage: scores forecasts against what came, gives them intervals, and writes the record. */
export class Scorer {
  private mse = 0;
  private scored = 0;
  private readonly steps: Conformal[];
  /** The value and radius issued for each later step, kept by the row that they are about. */
  private readonly issued: Float64Array;

  constructor(
    private readonly settings: ScoreSettings,
    private readonly horizon: number,
  ) {
    this.steps = Array.from({ length: horizon }, () => new Conformal(settings.level));
    this.issued = new Float64Array(2 * horizon * (horizon - 1)).fill(NaN);
  }

  /** The row's record, with `next` still to fill. `predicted` is NaN if there was no forecast. */
  record(
    window: Window,
    past: Past,
    series: number,
    predicted: number,
    model: Model,
    key: string | undefined,
  ): Forecast {
    const actual = past.raw(series, 0);
    const { radius, scale } = this.steps[0];
    const known = !Number.isNaN(actual - predicted);
    const error = saturate(actual - predicted);
    const size = Math.abs(error);
    const score =
      size === 0 && scale >= 0 ? 0 : Math.min(size / Math.max(scale, ROUNDING * Math.abs(actual)), LARGEST_SCORE);
    const wild = past.excess(series) > PLAUSIBLE;
    if (known) this.mse = between(this.mse, saturate(error * error), 1 / ++this.scored);
    if (known && !wild) this.steps[0].add(size, radius);
    if (this.horizon > 1) this.scoreLaterSteps(past.count, wild ? NaN : actual);

    const bounded = !Number.isNaN(predicted + radius);
    const record = { index: window.index } as Forecast & { [ORIGIN]?: unknown };
    if (window.time !== undefined) record.time = window.time;
    if (key !== undefined) record.key = key;
    record.actual = Number.isNaN(actual) ? null : actual;
    record.predicted = Number.isNaN(predicted) ? null : predicted;
    record.lower = bounded ? saturate(predicted - radius) : null;
    record.upper = bounded ? saturate(predicted + radius) : null;
    record.error = known ? error : null;
    record.mse = this.scored > 0 ? this.mse : null;
    record.score = known && score >= 0 ? score : null;
    record.anomaly = wild || (known && score > this.settings.anomalyThreshold);
    record.next = [];
    record.model = model;
    if (window.origin !== undefined) record[ORIGIN] = window.origin;
    return record;
  }

  private slot(row: number, step: number): number {
    return 2 * ((step - 1) * this.horizon + (row % this.horizon));
  }

  private scoreLaterSteps(row: number, actual: number): void {
    for (let step = 1; step < this.horizon; step++) {
      const at = this.slot(row, step);
      const error = actual - this.issued[at];
      if (!Number.isNaN(error)) this.steps[step].add(Math.abs(saturate(error)), this.issued[at + 1]);
      this.issued[at] = NaN;
    }
  }

  /** Gives the forecast of `step + 1` rows after row number `row` its interval. */
  issue(row: number, step: number, value: number): Step {
    const { radius } = this.steps[step];
    if (step > 0) {
      const at = this.slot(row + step + 1, step);
      this.issued[at] = value;
      this.issued[at + 1] = radius;
    }
    if (Number.isNaN(radius)) return { step: step + 1, value, lower: null, upper: null };
    return { step: step + 1, value, lower: saturate(value - radius), upper: saturate(value + radius) };
  }

  endWarmUp(): void {
    for (const step of this.steps) step.forgetAllBut(WARM_UP_ERRORS);
  }

  save(): SavedScorer {
    return { mse: this.mse, scored: this.scored, steps: this.steps.map((step) => step.save()), issued: this.issued };
  }

  restore({ mse, scored, steps, issued }: SavedScorer): void {
    this.mse = mse;
    this.scored = scored;
    steps.forEach((saved, step) => this.steps[step].restore(saved));
    this.issued.set(issued);
  }
}
