import type { Forecast } from '../../src/records.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import { Errors } from './errors.js';
import { type Comparison, type Coverage, type StepError, StepErrors } from './step-errors.js';

/** The counts and errors of one series that both the summary and the report give, in bounded memory. */
export class SeriesCounts {
  rows = 0;
  missing = 0;
  intervals = 0;
  covered = 0;
  anomalies = 0;
  /** One row ahead, over the rows with a value, a forecast and an earlier value to compare with. */
  readonly model = new Errors();
  readonly lastValue = new Errors();
  protected previous: number | null = null;
  /** In rows, as the records show it: a duration's is known only once they have shown their step. */
  horizon = 1;
  private closes = false;
  private byStep: StepErrors;
  private compared?: Comparison;

  constructor(private readonly coverage: Coverage) {
    this.byStep = new StepErrors(this.horizon, coverage);
  }

  /** The error by step, beside repeating the last season. */
  get comparison(): Comparison {
    return (this.compared ??= this.byStep.compare());
  }

  /** At the horizon, if any forecast for that step has come due. */
  get farthest(): StepError | undefined {
    return this.comparison.steps.find(({ step }) => step === this.horizon);
  }

  /** Where a feed closes for the night, a duration holds more rows at some times than at others. The most count. */
  private followHorizon(steps: number, closes: boolean): void {
    const horizon = closes && this.closes ? Math.max(this.horizon, steps) : steps;
    this.closes = closes;
    if (horizon !== this.horizon) this.byStep = new StepErrors((this.horizon = horizon), this.coverage);
  }

  protected count(record: Forecast): void {
    const { actual, error, lower, upper, anomaly } = record;
    const { position } = provenanceOf('the summary', record);
    if (record.next.length > 0) this.followHorizon(record.next.length, position.hasClosures);
    this.byStep.add(record, position);
    this.compared = undefined;
    this.rows++;
    if (anomaly) this.anomalies++;
    if (actual === null) return void this.missing++;
    if (error !== null && this.previous !== null) {
      this.model.add(error, error);
      this.lastValue.add(actual - this.previous, error);
    }
    this.previous = actual;
    if (lower === null || upper === null) return;
    this.intervals++;
    if (lower <= actual && actual <= upper) this.covered++;
  }
}
