import { saturate } from '../../../src/numbers.js';
import type { Forecast } from '../../../src/records.js';

/** The root mean square error of one way to forecast. It neither overflows nor vanishes, whatever the units. */
export class Errors {
  rootMeanSquare = 0;
  rows = 0;
  /** Rows in which the model's forecast was nearer than this one. */
  lost = 0;

  add(error: number, modelError: number): void {
    const n = ++this.rows;
    this.rootMeanSquare = saturate(
      Math.hypot(this.rootMeanSquare * Math.sqrt(1 - 1 / n), saturate(error) / Math.sqrt(n)),
    );
    if (Math.abs(modelError) < Math.abs(error)) this.lost++;
  }
}

/** The counts and errors of one series, in constant memory. */
export class Tally {
  rows = 0;
  missing = 0;
  intervals = 0;
  covered = 0;
  anomalies = 0;
  readonly model = new Errors();
  /** The model's, in the rows that are no anomalies. */
  readonly ordinary = new Errors();
  readonly lastValue = new Errors();
  readonly linear = new Errors();
  private previous: number | null = null;

  /** The rivals' errors are over the model's rows: where the linear model has no forecast, the last value stands in. */
  add({ actual, error, lower, upper, anomaly }: Forecast, linear: number | null): void {
    this.rows++;
    if (anomaly) this.anomalies++;
    if (actual === null) return void this.missing++;
    if (error !== null && this.previous !== null) {
      this.model.add(error, error);
      if (!anomaly) this.ordinary.add(error, error);
      this.lastValue.add(actual - this.previous, error);
      this.linear.add(actual - (linear ?? this.previous), error);
    }
    this.previous = actual;
    if (lower === null || upper === null) return;
    this.intervals++;
    if (lower <= actual && actual <= upper) this.covered++;
  }
}
