import { clamp, quantile } from '../../../src/numbers.js';
import type { Values } from '../chart-spec.js';

export type Range = [number, number];

/** A value this many times the bulk's span away from it is left off the chart, so that the rest stays readable. */
const FAR = 30;
const BULK: Range = [0.02, 0.98];
const MARGIN = 0.06;
/** Relative to the values. On a narrower axis the ticks would fall on the same doubles. */
const NARROWEST = 1e-12;
/** A canvas drops lines to points that are further off than about this many charts. */
const OFF_CHART = 1000;

/** An axis in a unit that brings its ends near 1, since uPlot finds no ticks for very large or small numbers. */
export interface Scale {
  unit: number;
  /** In that unit. */
  range: Range;
  place(value: number | null): number | null;
}

export function scaleOf([from, to]: Range, { margin = MARGIN, scaled = true } = {}): Scale {
  const size = Math.max(Math.abs(from), Math.abs(to));
  const unit = scaled && size > 0 ? 10 ** Math.max(-307, Math.floor(Math.log10(size))) : 1;
  const [low, high] = [from / unit, to / unit];
  const room = high === low ? 1 : Math.max(margin * (high - low), high - low < NARROWEST ? NARROWEST : 0);
  const range: Range = [low === 0 && high > 0 ? 0 : low - room, high + room];
  const reach = OFF_CHART * (range[1] - range[0]);
  return { unit, range, place: (value) => (value === null ? null : clamp(value / unit, low - reach, high + reach)) };
}

/** From the least value to the greatest, but for wild ones. */
export function extent(columns: Values[]): Range {
  const sorted = Float64Array.from(columns.flat().filter((value) => value !== null)).sort();
  if (sorted.length === 0) return [0, 1];
  const [low, high] = BULK.map((share) => quantile(sorted, share));
  const reach = FAR * (high - low) || Infinity;
  const tame = sorted.filter((value) => value >= low - reach && value <= high + reach);
  return [tame[0], tame[tame.length - 1]];
}
