// A long, coarse memory of a series, which shows the periods that are too long or too smooth for the kept rows to.
import { LONGEST_FOUND } from './calendar-periods.js';
import { type Period, weighPeriods } from './find-periods.js';

/** Ticks in a block, and blocks kept: three weeks of minutes. Most days and weeks are whole blocks. */
const BLOCK = 24;
const BLOCKS = 1300;
/** Shorter periods are found in the kept rows. */
const SHORTEST = 120;
/** Blocks before any is looked for. */
const LEAST_BLOCKS = 30;
/** The days, weeks and years of common steps. A period within this share of one, or of a multiple of a season, is that. */
const COMMON = [168, 288, 365.25, 720, 1008, 1440, 2016, 2880, 5040, 5760, 8640, 10_080];
const SNAP = 0.02;

export interface SavedOverview {
  means: Float64Array;
  block: number;
  count: number;
}

export class Overview {
  /** The mean of each block, NaN if it had no row. The last is still filling. */
  private readonly means: number[];
  private block: number;
  private count: number;

  constructor(saved?: SavedOverview) {
    this.means = [...(saved?.means ?? [])];
    this.block = saved?.block ?? NaN;
    this.count = saved?.count ?? 0;
  }

  add(tick: number, value: number): void {
    const { means } = this;
    const block = Math.floor(tick / BLOCK);
    if (block !== this.block) {
      const passed = block > this.block ? Math.min(block - this.block, BLOCKS) : 1;
      for (let i = 0; i < passed; i++) means.push(NaN);
      if (means.length > BLOCKS + 64) means.splice(0, means.length - BLOCKS);
      this.block = block;
      this.count = 0;
    }
    const at = means.length - 1;
    means[at] = ++this.count === 1 ? value : means[at] + (value - means[at]) / this.count;
  }

  /** The long periods that it shows, among the `expected` or not, beside the `seasons` of the kept rows. */
  periods(expected: readonly number[], seasons: readonly number[]): Period[] {
    if (this.means.length < LEAST_BLOCKS) return [];
    const values = Float64Array.from(this.means);
    const blocks = expected.filter((period) => period >= SHORTEST).map((period) => period / BLOCK);
    const ticks = values.map((_, i) => i);
    return weighPeriods(
      values,
      ticks,
      blocks.sort((a, b) => a - b),
      [],
    ).flatMap(({ period: length, strength, found }) => {
      const rows = length * BLOCK;
      if (!found || rows < SHORTEST || rows > LONGEST_FOUND * (1 + SNAP)) return [];
      if (seasons.some((season) => isAlias(length, season, values.length))) return [];
      const multiples = seasons.filter(Number.isInteger).map((season) => season * Math.round(rows / season));
      const round = [...expected, ...COMMON, ...multiples.reverse()].find((near) => Math.abs(near / rows - 1) < SNAP);
      return { period: round ?? Math.round(rows), strength };
    });
  }

  save(): SavedOverview {
    return { means: Float64Array.from(this.means), block: this.block, count: this.count };
  }
}

/** Whether a period of `length` blocks is how one of a season's first harmonics looks in `count` blocks. */
function isAlias(length: number, season: number, count: number): boolean {
  return [1, 2, 3].some((harmonic) => {
    const turns = (harmonic * BLOCK) / season;
    return Math.abs(Math.abs(turns - Math.round(turns)) - 1 / length) < 1 / count;
  });
}
