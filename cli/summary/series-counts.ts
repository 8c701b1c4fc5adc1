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
  private readonly byStep: StepErrors;
  private compared?: Comparison;

  constructor(
    readonly horizon: number,
    coverage: Coverage,
  ) {
    this.byStep = new StepErrors(horizon, coverage);
  }

  /** The error by step, beside repeating the last season. */
  get comparison(): Comparison {
    return (this.compared ??= this.byStep.compare());
  }

  /** At the horizon, if any forecast for that step has come due. */
  get farthest(): StepError | undefined {
    return this.comparison.steps.find(({ step }) => step === this.horizon);
  }

  protected count(record: Forecast): void {
    const { actual, error, lower, upper, anomaly } = record;
    this.byStep.add(record, provenanceOf('the summary', record).position);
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
