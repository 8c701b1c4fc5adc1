import { saturate } from '../numbers.js';

/** The part that comes of how far the latest rows stand from the usual, and of their trend. */
export const RECENT = 'recent level and trend';
export const HOLIDAY = 'holiday';

interface Contribution {
  name: string;
  contribution: number;
}

/** The forecasts made at one moment, each split into its seasons and other parts. It never changes. */
export class Decomposition {
  /**
   * For each step, `cells` has its value, its base, and a part for each of `names`. A season on trial has no name yet,
   * and its part counts among the recent rows'.
   */
  constructor(
    private readonly cells: readonly number[],
    private readonly names: readonly (string | undefined)[],
    private readonly unit: number,
  ) {}

  /** NaN before the first value, and beyond the horizon. */
  valueAt(step: number): number {
    const value = this.cells[(step - 1) * (this.names.length + 2)] ?? NaN;
    return Number.isNaN(value) ? NaN : saturate(this.unit * value);
  }

  /** The sum of the last `count` parts, which are the known inputs'. */
  knownEffectAt(step: number, count: number): number {
    const end = step * (this.names.length + 2);
    let sum = 0;
    for (let at = end - count; at < end; at++) sum += this.cells[at];
    return this.unit * sum;
  }

  /** The mean level of the series, and the parts that add up with it to the value. */
  explain(step: number): { base: number; parts: Contribution[] } {
    const { cells, names } = this;
    if (Number.isNaN(this.valueAt(step))) return { base: NaN, parts: [] };
    const at = (step - 1) * (names.length + 2);
    const parts: Contribution[] = [];
    let recent = cells[at] - cells[at + 1];
    names.forEach((name, i) => {
      const part = cells[at + 2 + i];
      if (name === undefined || (name === HOLIDAY && part === 0)) return;
      parts.push({ name, contribution: saturate(this.unit * part) });
      recent -= part;
    });
    parts.push({ name: RECENT, contribution: saturate(this.unit * recent) });
    return { base: saturate(this.unit * cells[at + 1]), parts };
  }
}
