// Values are held in a unit that is a power of two, so exactly, and that leaves room for sums of the largest doubles.
import { clamp } from '../numbers.js';

export const UNIT = 2 ** 64;

/** Whether a series that starts with this value needs the inverse unit, since `UNIT` would round it away. */
export const isTiny = (value: number): boolean => value !== 0 && Math.abs(value) < 1e-250;

/** A value in a unit, or NaN for one that isn't finite. */
export function inUnit(value: number, unit: number): number {
  const most = Number.MAX_VALUE / UNIT;
  return Number.isFinite(value) ? clamp(value / unit, -most, most) : NaN;
}
