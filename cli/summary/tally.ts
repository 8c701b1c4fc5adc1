import type { ConfirmedForecast } from '../../src/records.js';
import { SeriesCounts } from './series-counts.js';
import { EACH_KEY, ONE_SERIES } from './step-errors.js';

const ANOMALIES_KEPT = 3;

interface Anomaly {
  record: ConfirmedForecast;
  line: number;
}

/** What the summary needs to know of one series. */
export class Tally extends SeriesCounts {
  /** The largest anomalies, in falling order. */
  readonly worst: Anomaly[] = [];

  constructor(public last: ConfirmedForecast) {
    super(last.key === undefined ? ONE_SERIES : EACH_KEY);
  }

  add(record: ConfirmedForecast, line: number): void {
    this.last = record;
    this.count(record);
    if (!record.anomaly) return;
    this.worst.push({ record, line });
    this.worst.sort((a, b) => (b.record.score ?? 0) - (a.record.score ?? 0)).splice(ANOMALIES_KEPT);
  }
}
