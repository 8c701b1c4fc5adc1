import type { SimpleForecasters } from './simple/simple-forecasters.js';
import { MEDIUM_LEVEL } from './simple/smoothers.js';
import type { Family } from './simple/family.js';

/** What the steadiest shapes of a series' seasons expect, with no regard to the latest rows. */
export class Usual {
  /** Of the longest season, and of the longest that holds the shorter ones whole: a week, but not a year of days. */
  private readonly longest: Family;
  private readonly week: Family;
  private readonly plain: Family;
  readonly seasonal: boolean;

  constructor(simple: SimpleForecasters, seasons: readonly { period: number }[]) {
    const cycles = simple.cycles.filter((cycle) => seasons.some(({ period }) => period === cycle.period));
    const week = cycles.findLast(({ period }) => period % cycles[0].period === 0);
    this.plain = simple.families[0];
    this.longest = cycles.at(-1)?.steady ?? this.plain;
    this.week = week?.steady ?? this.plain;
    this.seasonal = week !== undefined;
  }

  /** The mean over a cycle, at today's level. */
  get level(): number {
    const { smoothers, meanShape } = this.longest.smoothers.rows > 0 ? this.longest : this.plain;
    return smoothers.level(MEDIUM_LEVEL) + meanShape;
  }

  /** How far all the seasons put a tick from that. */
  shapeAt(tick: number): number {
    return this.longest.shapeAt(tick) - this.longest.meanShape;
  }

  /** The same of the seasons up to the week. */
  weekAt(tick: number): number {
    return this.week.shapeAt(tick) - this.week.meanShape;
  }
}
