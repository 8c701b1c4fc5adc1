// Works out a series' forecasts for any number of steps, from the weighted simple forecasters at a few anchors.
import type { Position } from '../feed/calendar/position.js';
import { clamp } from '../numbers.js';
import { Anchor, APART, GAIN, LEVEL, SUMS, WEIGHT } from './anchor.js';
import { hasDays } from './days/days.js';
import { KNOT_GAP, KNOTS } from './network/network.js';
import type { OwnPast } from './own-past.js';
import { CENTRE, PARTS, POWER, VALUE, WAY, WIDTH } from './projection.js';
import type { Family } from './simple/family.js';
import type { Weightings } from './weightings.js';

/** A series that has had one value for this many rows is forecast to keep it, with no doubt. */
const CONSTANT_ROWS = 5;
/** The most that a width grows with the size of the forecast, beside the series' usual size. */
const LARGEST_SIZE = 30;
const FURTHEST_TICKS = 2 ** 24;

/** The share of a distribution that each of its knots stands for. */
const MASS = (() => {
  const heights = Array.from({ length: KNOTS }, (_, i) => Math.exp(-(((i - (KNOTS >> 1)) * KNOT_GAP) ** 2) / 2));
  return heights.map((height) => height / heights.reduce((a, b) => a + b));
})();

/** One step's weight and weighted forecast of each family, and its weight of each cycle. */
const [shares, forecasts, cycleShares] = [64, 64, 8].map((size) => new Float64Array(size));

/** Fills the cells of a projection. Its parts are the trend, each cycle, the holiday, the month's day and each known input. */
export class Projector {
  readonly anchors: Anchor[] = [];
  readonly cells: number[];
  private readonly stride: number;
  private readonly families: Family[];
  /** For each family, the number of its cycle from 1, and its shape's mean. */
  private readonly cycles: number[] = [];
  private readonly means: number[] = [];

  constructor(
    private readonly own: OwnPast,
    private readonly weightings: Weightings | undefined,
    private readonly floor: number,
    steps: number,
  ) {
    const { simple, options } = own;
    this.stride = PARTS + 3 + simple.cycles.length + options.known.length;
    this.cells = new Array<number>(steps * this.stride).fill(0.5).fill(0);
    this.families = [];
    for (const number of weightings?.description.families ?? []) {
      this.families.push(simple.families[number]);
      this.cycles.push(simple.cycleOf[number]);
      this.means.push(simple.families[number].meanShape);
    }
  }

  /** Fills the `slot`th step's cells for the row `step` after a position. `known`: each known input's effect on it. */
  fill(slot: number, position: Position, step: number, known: readonly (readonly number[])[]): void {
    const { own, cells } = this;
    const { simple, days, usual } = own;
    const [at, tick] = [slot * this.stride, position.tickAt(step)];
    let part = at + PARTS + 1 + simple.cycles.length;
    let effect = 0;
    if (days?.ready && hasDays(position)) {
      effect += cells[part] = days.holidayAt(position, step, usual);
      effect += cells[part + 1] = days.monthDayAt(position, step);
    }
    for (const effects of known) effect += cells[2 + part++] = effects[slot];
    if (this.weightings) return this.weigh(at, tick, effect, this.weightings);
    cells[at + VALUE] = Math.max(simple.habits.last + effect, this.floor);
    cells[at + WIDTH] = simple.habits.rows > CONSTANT_ROWS ? 0 : NaN;
  }

  private anchorAt(power: number, weightings: Weightings): Anchor {
    return (this.anchors[power] ??= new Anchor(2 ** power, weightings.at(power), this.families));
  }

  private weigh(at: number, tick: number, effect: number, weightings: Weightings): void {
    const { cells, families, cycles, means } = this;
    const { simple } = this.own;
    const ticks = clamp(tick - simple.tick, 1, FURTHEST_TICKS);
    const power = 31 - Math.clz32(ticks);
    const near = this.anchorAt(power, weightings);
    const way = ticks / near.ticks - 1;
    const far = way > 0 ? this.anchorAt(power + 1, weightings) : near;
    const [a, b] = [near.sums, far.sums];
    let centre = 0;
    let within = 0;
    for (let cycle = simple.cycles.length; cycle > 0; cycle--) cycleShares[cycle] = 0;
    for (let i = 0, j = 0; i < families.length; i++, j += SUMS) {
      const share = (shares[i] = a[j + WEIGHT] + way * (b[j + WEIGHT] - a[j + WEIGHT]));
      if (share === 0) continue;
      const shape = families[i].shapeAt(tick);
      const gain = a[j + GAIN] + way * (b[j + GAIN] - a[j + GAIN]);
      centre += forecasts[i] = a[j + LEVEL] + way * (b[j + LEVEL] - a[j + LEVEL]) + gain * shape;
      within += (a[j + APART] + way * (b[j + APART] - a[j + APART])) * (families[i].adds ? 1 : Math.abs(1 + shape));
      cells[at + PARTS + cycles[i]] += gain * (shape - means[i]);
      cycleShares[cycles[i]] += share;
    }
    let between = 0;
    for (let i = 0; i < families.length; i++) if (shares[i] > 0) between += Math.abs(forecasts[i] - shares[i] * centre);
    cells[at + PARTS] = near.trend + way * (far.trend - near.trend);
    this.creditShorterCycles(at, tick);

    const size = Math.min(Math.abs(centre) / simple.habits.size, LARGEST_SIZE);
    const rhythm = simple.rhythm.factorAt(tick);
    const [u, v] = [near.weighting.widths, far.weighting.widths];
    const { scale } = weightings.description;
    const nearWidth = scale * (u[0] + u[1] * rhythm + u[2] * size) + u[3] * between + u[4] * within;
    const farWidth = scale * (v[0] + v[1] * rhythm + v[2] * size) + v[3] * between + v[4] * within;
    cells[at + CENTRE] = centre + effect;
    cells[at + WIDTH] = nearWidth + way * (farWidth - nearWidth);
    cells[at + POWER] = power;
    cells[at + WAY] = way;
    cells[at + VALUE] = this.meanOf(at, near.weighting.knots, far.weighting.knots);
  }

  /** A week's shape holds the day's. That much of it is the day's part. */
  private creditShorterCycles(at: number, tick: number): void {
    const { cycles } = this.own.simple;
    for (let cycle = cycles.length, share = 0; cycle > 1; cycle--) {
      share += cycleShares[cycle];
      const { steady } = cycles[cycle - 2];
      const inner = share && share * (steady.shapeAt(tick) - steady.meanShape);
      this.cells[at + PARTS + cycle] -= inner;
      this.cells[at + PARTS + cycle - 1] += inner;
    }
  }

  private meanOf(at: number, near: readonly number[], far: readonly number[]): number {
    const { cells, floor } = this;
    const centre = cells[at + CENTRE];
    const width = cells[at + WIDTH];
    const way = cells[at + WAY];
    let sum = 0;
    for (let i = 0; i < KNOTS; i++) {
      const offset = width * (near[i] + way * (far[i] - near[i]));
      sum += MASS[i] * (centre + offset > floor ? offset : floor - centre);
    }
    return Math.max(centre + sum, floor);
  }
}
