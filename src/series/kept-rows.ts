import { phaseOf } from './simple/profile.js';

/** Earlier rows that have a value, oldest first. */
export interface KeptRows {
  readonly values: Float64Array;
  readonly ticks: Float64Array;
}

export function latest({ values, ticks }: KeptRows, count: number): KeptRows {
  const first = Math.max(0, values.length - count);
  return { values: values.subarray(first), ticks: ticks.subarray(first) };
}

/**
 * Some rows, after one whole cycle of a shape at their level. Rows that are fewer than a cycle can't show which shapes
 * forecast it, and this stands in for those that were not kept.
 */
export function afterCycle(rows: KeptRows, period: number, shapeAt: (phase: number) => number): KeptRows {
  const at = (tick: number): number => shapeAt(phaseOf(tick, period)) || 0;
  const level = rows.values.reduce((sum, value, i) => sum + (value - at(rows.ticks[i])) / rows.values.length, 0);
  const ticks = Float64Array.from({ length: Math.ceil(period) }, (_, i) => rows.ticks[0] - Math.ceil(period) + i);
  return {
    values: Float64Array.from([...ticks.map((tick) => level + at(tick)), ...rows.values]),
    ticks: Float64Array.from([...ticks, ...rows.ticks]),
  };
}
