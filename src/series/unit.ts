// A series' own past holds its values in a unit, a power of two. These say when that unit, and all that was learned in
// it, must be given up.
import type { Habits } from './simple/habits.js';

/** The unit keeps values within this factor of 1, so that they fit in 32 bits. */
export const UNIT_REACH = 1e25;
/** After every so many rows, all starts afresh from them if the range that it remembers is this many times theirs. */
export const RECOVERY_ROWS = 256;
const LOST = 1e6;
/** The guard can't tell a glitch in the first rows, and a young series has little to lose, so it looks sooner and for less. */
const YOUNG = { rows: [16, 32, 64], lost: 100 };

export const unitOf = (value: number): number => 2 ** Math.min(Math.floor(Math.log2(Math.abs(value))), 1023);

export function outgrowsUnit(value: number, unit: number, habits: Habits): boolean {
  const size = Math.abs(value) / unit;
  return size > UNIT_REACH || (value !== 0 && Math.max(size, habits.size) < 1 / UNIT_REACH);
}

/**
 * How many times the range of the latest rows the remembered one may be, or Infinity if it is not time to look. Values of
 * another order of magnitude would weigh on the long means for ever.
 */
export function widestRange({ rows, sparse }: Habits): number {
  if (rows % RECOVERY_ROWS === 0) return LOST;
  return YOUNG.rows.includes(rows) && !sparse ? YOUNG.lost : Infinity;
}
