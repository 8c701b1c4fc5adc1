import type { Forecast } from '../../../src/records.js';
import { Errors } from '../../summary/errors.js';
import { SeriesCounts } from '../../summary/series-counts.js';

/** A series' counts, with the errors that only the report gives. */
export class ReportTally extends SeriesCounts {
  /** The model's, in the rows that are no anomalies. */
  readonly ordinary = new Errors();
  readonly linear = new Errors();
  /** How many have opened. */
  incidents = 0;
  /** The latest forecast of the next row. */
  next?: number;

  /** The rivals' errors are over the model's rows: where the linear model has no forecast, the last value stands in. */
  add(record: Forecast, linear: number | null): void {
    const { actual, error, anomaly } = record;
    if (actual !== null && error !== null && this.previous !== null) {
      if (!anomaly) this.ordinary.add(error, error);
      this.linear.add(actual - (linear ?? this.previous), error);
    }
    this.next = record.next[0]?.value;
    this.count(record);
  }
}
