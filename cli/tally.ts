import type { ConfirmedForecast } from '../src/records.js';

const ANOMALIES_KEPT = 3;

export interface Anomaly {
  record: ConfirmedForecast;
  line: number;
}

/** A sum of squares that neither overflows nor underflows, whatever the data's units. */
class Squares {
  private scale = 0;
  private sum = 0;

  add(value: number): void {
    const size = Math.min(Math.abs(value), Number.MAX_VALUE);
    if (size > this.scale) [this.sum, this.scale] = [1 + this.sum * (this.scale / size) ** 2, size];
    else if (size > 0) this.sum += (size / this.scale) ** 2;
  }

  rootMean(count: number): number {
    return this.scale * Math.sqrt(this.sum / count);
  }
}

/** What the summary needs to know of one series, in constant memory. */
export class Tally {
  rows = 0;
  missing = 0;
  /** Rows with a value, a forecast and an earlier value to compare with. */
  scored = 0;
  intervals = 0;
  covered = 0;
  anomalies = 0;
  /** The largest, first. */
  readonly worst: Anomaly[] = [];
  private readonly errors = new Squares();
  private readonly lastValueErrors = new Squares();
  private lastValue: number | null = null;

  constructor(public last: ConfirmedForecast) {}

  get error(): number {
    return this.errors.rootMean(this.scored);
  }

  get lastValueError(): number {
    return this.lastValueErrors.rootMean(this.scored);
  }

  add(record: ConfirmedForecast, line: number): void {
    const { actual, error, lower, upper } = record;
    this.last = record;
    this.rows++;
    if (actual === null) return void this.missing++;
    if (error !== null && this.lastValue !== null) {
      this.scored++;
      this.errors.add(error);
      this.lastValueErrors.add(actual - this.lastValue);
    }
    this.lastValue = actual;
    if (lower !== null && upper !== null) {
      this.intervals++;
      if (lower <= actual && actual <= upper) this.covered++;
    }
    if (record.anomaly) this.addAnomaly({ record, line });
  }

  private addAnomaly(anomaly: Anomaly): void {
    this.anomalies++;
    this.worst.push(anomaly);
    this.worst.sort((a, b) => (b.record.score ?? 0) - (a.record.score ?? 0)).splice(ANOMALIES_KEPT);
  }
}
