import { MINUTE_MS } from '../calendar/step.js';
import { quantile, type Range } from '../../numbers.js';
import { DAY_MS } from '../time/zone.js';
import { spikesOf } from './coincidence.js';
import type { HistoryView } from './history-view.js';

/** Spikes keep time if there are this many, and this share of their gaps are whole periods, to within a share of one. */
const [FEWEST_SPIKES, MOST_GAPS, JITTER] = [3, 0.7, 0.01];
/** A spike this many times as far out as most is a fault that happened to come on time. */
const LARGEST = 4;

/** Whether a length of time is one that people schedule by: whole days, or whole minutes that divide a day. */
const isScheduled = (millis: number): boolean =>
  millis % DAY_MS === 0 || (millis % MINUTE_MS === 0 && DAY_MS % millis === 0);

/**
 * Widens a range to the spikes that keep time, as a nightly job's do: the seasons can foresee those. Spikes that all
 * read the same may be a code for "missing", so they must also come by the clock.
 */
export function withRegularSpikes(past: HistoryView, series: number, range: Range): Range {
  const spikes = spikesOf(past, series, range);
  if (spikes.length < FEWEST_SPIKES) return range;
  const gaps = spikes.slice(1).map((back, i) => past.tick(spikes[i]) - past.tick(back));
  const period = gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
  const onTime = gaps.filter((gap) => Math.abs(gap - period * Math.round(gap / period)) <= JITTER * period);
  if (!(period > 0) || onTime.length < MOST_GAPS * gaps.length) return range;
  const values = spikes.map((back) => past.raw(series, back));
  if (values.every((value) => value === values[0]) && !isScheduled(period * past.context.millis)) return range;
  const excessOf = (value: number): number => Math.max(range[0] - value, value - range[1]);
  const usual = quantile(Float64Array.from(values, excessOf).sort(), 0.5);
  const kept = values.filter((value) => excessOf(value) <= LARGEST * usual);
  return [Math.min(range[0], ...kept), Math.max(range[1], ...kept)];
}
