// Which of a series' values its own forecaster learns. The guard's fence is drawn for spline fits, which one wild value
// bends. Here a wild value that may be real is the first sign of a new level, and must be seen at once.
import type { HistoryView } from '../feed/guard/history-view.js';
import { clamp } from '../numbers.js';
import type { KeptRows } from './kept-rows.js';

/** A sale of a slow item counts as at most this many times the largest that the guard trusts. */
const LARGEST_SALE = 10;

/** The value, or NaN if it is missing or a stray. `sparse`: whether the series is mostly 0, so that no sale is a stray. */
export function believed(past: HistoryView, series: number, value: number, sparse: boolean): number {
  if (past.isPlausible(series, value)) return value;
  const largest = LARGEST_SALE * Math.max(past.high(series), -past.low(series)) || Infinity;
  return sparse ? clamp(value, -largest, largest) : NaN;
}

/** The believed values among a series' kept rows, in a unit. */
export function keptRows(past: HistoryView, series: number, unit: number, sparse: boolean): KeptRows {
  const [values, ticks] = [new Float64Array(past.length), new Float64Array(past.length)];
  let count = 0;
  for (let back = past.length - 1; back >= 0; back--) {
    values[count] = believed(past, series, past.raw(series, back), sparse) / unit;
    ticks[count] = past.tick(back);
    if (Number.isFinite(values[count])) count++;
  }
  return { values: values.subarray(0, count), ticks: ticks.subarray(0, count) };
}
