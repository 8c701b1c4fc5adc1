import type { Past } from '../guard/past.js';
import { between, saturate } from '../numbers.js';
import type { OptionReader } from '../options.js';
import { ORIGIN } from '../origin.js';
import type { Forecast, Model, Step } from '../records.js';
import type { Window } from '../rows/lagger.js';
import { Conformal, type SavedConformal } from './conformal.js';
import { echoOf, type Surprise } from './echo.js';
import type { Issue } from './issue.js';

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
/** A score above this leaves an echo, and this share of an echo is added to the standard deviation. */
const SURPRISING = 4;
const ECHO_SHARE = 0.5;
/** An error under this share of the value is rounding, however small the other errors are. */
const ROUNDING = 1e-13;
/** Warm-up errors that are kept, so that there are intervals until the model has errors of its own. */
const WARM_UP_ERRORS = 10;

/** Makes plain objects, but unlike `{}` with room for all of a record's fields, which is a good part of a row's cost. */
const Blank = Object.assign(function () {}, { prototype: Object.prototype }) as unknown as new () => Forecast & {
  [ORIGIN]?: unknown;
};

export interface SavedScorer {
  mse: number;
  scored: number;
  surprises: Surprise[];
  steps: SavedConformal[];
  issued: Float64Array;
}

/** The last stage: scores forecasts against what came, gives them intervals, and writes the record. */
export class Scorer {
  private mse = 0;
  private scored = 0;
  private surprises: Surprise[] = [];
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

  /** The robust standard deviation of the one-step errors. */
  get scale(): number {
    return this.steps[0].scale;
  }

  /** The row's record, with `next` still to fill. `issue` is its forecast, if there was one. */
  record(window: Window, past: Past, series: number, issue: Issue | null, model: Model, key?: string): Forecast {
    const actual = past.raw(series, 0);
    const predicted = issue ? issue.value : NaN;
    const { radius } = this.steps[0];
    const known = !Number.isNaN(actual - predicted);
    const error = saturate(actual - predicted);
    const score = issue && known ? this.score(past, series, issue, error) : NaN;
    const wild = past.isStray(series);
    if (known) this.mse = between(this.mse, saturate(error * error), 1 / ++this.scored);
    if (known && !wild) this.steps[0].add(Math.abs(error), radius);
    if (this.horizon > 1) this.scoreLaterSteps(past.count, wild ? NaN : actual);

    const bounded = !Number.isNaN(predicted + radius);
    const record = new Blank();
    record.index = window.index;
    if (window.time !== undefined) record.time = window.time;
    if (key !== undefined) record.key = key;
    record.actual = Number.isNaN(actual) ? null : actual;
    record.predicted = Number.isNaN(predicted) ? null : predicted;
    record.lower = bounded ? saturate(predicted - radius) : null;
    record.upper = bounded ? saturate(predicted + radius) : null;
    record.error = known ? error : null;
    record.mse = this.scored > 0 ? this.mse : null;
    record.score = score >= 0 ? score : null;
    record.anomaly = wild || score > this.settings.anomalyThreshold;
    record.next = [];
    record.model = model;
    if (window.origin !== undefined) record[ORIGIN] = window.origin;
    return record;
  }

  /** The error in robust standard deviations; NaN while there are too few errors to tell. */
  private score(past: Past, series: number, issue: Issue, error: number): number {
    const { surprises } = this;
    while (surprises.length > 0 && surprises[0][0] + past.layout.reach < past.count) surprises.shift();
    const echo = surprises.length > 0 ? saturate(echoOf(surprises, issue, series, past.count)) : 0;
    const scale = Math.max(this.steps[0].scale + ECHO_SHARE * echo, ROUNDING * Math.abs(past.raw(series, 0)));
    const score = error === 0 && scale >= 0 ? 0 : Math.min(Math.abs(error) / scale, LARGEST_SCORE);
    // A stray is never an input, so it has no echo.
    if (score > SURPRISING && !past.isStray(series)) surprises.push([past.count, error]);
    return score;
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
    return {
      mse: this.mse,
      scored: this.scored,
      surprises: this.surprises,
      steps: this.steps.map((step) => step.save()),
      issued: this.issued,
    };
  }

  restore({ mse, scored, surprises, steps, issued }: SavedScorer): void {
    this.mse = mse;
    this.scored = scored;
    this.surprises = surprises;
    steps.forEach((saved, step) => this.steps[step].restore(saved));
    this.issued.set(issued);
  }
}
