// Works out a series' forecasts for any number of steps, from the weighted simple forecasters at a few anchors. The steps
// between two anchors are taken together, a family at a time. Nothing here outlasts one call.
import type { Position } from '../feed/calendar/position.js';
import { Anchor } from './anchor.js';
import { hasDays } from './days/days.js';
import type { OwnPast } from './own-past.js';
import { CELLS } from './projection.js';
import type { SimpleForecasters } from './simple/simple-forecasters.js';
import { type Choice, MASS, type Weightings } from './weightings.js';

const { VALUE, CENTRE, WIDTH, POWER, WAY, RHYTHM, PARTS } = CELLS;
/** A series that has had one value for this many rows is forecast to keep it, with no doubt. */
const CONSTANT_ROWS = 5;
/** The most that a width grows with the size of the forecast, beside the series' usual size. */
const LARGEST_SIZE = 30;
const FURTHEST_TICKS = 2 ** 24;
/** The most steps that are taken together. */
const RUN = 128;

// By step of a run: its tick, its way from the nearer anchor to the further, and the sums over the families.
const [ticks, ways, shapes, centres, withins, betweens] = [0, 1, 2, 3, 4, 5].map(() => new Float64Array(RUN));
/** By family and step, its weighted forecast; by cycle and step, its part. */
const [forecasts, parts] = [64, 8].map((count) => new Float64Array(count * RUN));
/** By cycle, its weight at each of the two anchors. */
const [nearShares, farShares] = [0, 1].map(() => new Float64Array(8));
const anchors = [new Anchor(), new Anchor()];
const ZEROS = Array.from({ length: 16_384 }, () => 0.5).fill(0);

/** The steps to work out. `known` has each known input's effect on every step from 1. */
export interface Steps {
  position: Position;
  first: number;
  last: number;
  known: readonly (readonly number[])[];
  floor: number;
}

/** The cells of a projection. Its parts are the trend, each cycle, the holiday, the month's day and each known input. */
export function project(own: OwnPast, weightings: Weightings | undefined, steps: Steps): number[] {
  const { simple } = own;
  const { position, first, last, floor } = steps;
  const stride = PARTS + 3 + simple.cycles.length + own.options.known.length;
  const size = (last - first + 1) * stride;
  const cells = size <= ZEROS.length ? ZEROS.slice(0, size) : new Array<number>(size).fill(0.5).fill(0);
  if (steps.known.length > 0 || (own.days?.ready && hasDays(position))) addEffects(own, steps, cells, stride);
  if (!weightings) {
    for (let at = 0; at < size; at += stride) {
      cells[at + VALUE] = Math.max(simple.habits.last + cells[at + CENTRE], floor);
      cells[at + WIDTH] = simple.habits.rows > CONSTANT_ROWS ? 0 : NaN;
    }
    return cells;
  }
  const latest = simple.tick;
  // The power that each of the two anchors stands at: even ones take the first.
  const held = [-1, -1];
  const anchorAt = (power: number): Anchor => {
    if (held[power & 1] !== power) anchors[power & 1].set(1 << power, weightings.at(power), simple.families);
    held[power & 1] = power;
    return anchors[power & 1];
  };
  for (let step = first; step <= last;) {
    const at = (step - first) * stride;
    let power = -1;
    let count = 0;
    let between = false;
    for (; step <= last && count < RUN; step++) {
      const tick = position.tickAt(step);
      const ahead = tick - latest > 1 ? Math.min(tick - latest, FURTHEST_TICKS) : 1;
      if (power < 0) power = 31 - Math.clz32(ahead);
      else if (ahead >> power !== 1) break;
      ticks[count] = tick;
      between = (ways[count++] = ahead / (1 << power) - 1) > 0 || between;
    }
    const further = between ? power + 1 : power;
    const near = anchorAt(power);
    const far = anchorAt(further);
    sumFamilies(simple, near, far, count);
    const run = { cells, at, stride, count, power, floor, scale: weightings.description.scale };
    writeParts(simple, near, far, run);
    writeDistributions(simple, weightings.at(power), weightings.at(further), run);
  }
  return cells;
}

/** Writes the parts of days and known inputs, and their sum as each step's centre. */
function addEffects({ simple, days, usual }: OwnPast, steps: Steps, cells: number[], stride: number): void {
  const { position, first, last, known } = steps;
  const dated = days?.ready && hasDays(position) ? days : undefined;
  for (let step = first, at = 0; step <= last; step++, at += stride) {
    const part = at + PARTS + 1 + simple.cycles.length;
    if (dated) cells[part] = dated.holidayAt(position, step, usual);
    if (dated) cells[part + 1] = dated.monthDayAt(position, step);
    for (let i = 0; i < known.length; i++) cells[part + 2 + i] = known[i][step - 1];
    for (let i = part; i < at + stride; i++) cells[at + CENTRE] += cells[i];
  }
}

function sumFamilies({ families, cycleOf, cycles }: SimpleForecasters, near: Anchor, far: Anchor, count: number): void {
  for (let i = 0; i < count; i++) centres[i] = withins[i] = betweens[i] = 0;
  for (let cycle = 0; cycle <= cycles.length; cycle++) {
    nearShares[cycle] = farShares[cycle] = 0;
    for (let i = 0; i < count; i++) parts[cycle * RUN + i] = 0;
  }
  for (let number = 0; number < families.length; number++) {
    if (near.weights[number] === 0 && far.weights[number] === 0) continue;
    const family = families[number];
    const level = near.levels[number];
    const gain = near.gains[number];
    const spread = near.spreads[number];
    const moreLevel = far.levels[number] - level;
    const moreGain = far.gains[number] - gain;
    const moreSpread = far.spreads[number] - spread;
    const mean = family.meanShape;
    const multiplies = family.adds ? 0 : 1;
    const row = number * RUN;
    const part = cycleOf[number] * RUN;
    family.shapesAt(ticks, count, shapes);
    for (let i = 0; i < count; i++) {
      const way = ways[i];
      const own = gain + way * moreGain;
      centres[i] += forecasts[row + i] = level + way * moreLevel + own * shapes[i];
      withins[i] += (spread + way * moreSpread) * Math.abs(1 + multiplies * shapes[i]);
      parts[part + i] += own * (shapes[i] - mean);
    }
    nearShares[cycleOf[number]] += near.weights[number];
    farShares[cycleOf[number]] += far.weights[number];
  }
  for (let number = 0; number < families.length; number++) {
    const weight = near.weights[number];
    const more = far.weights[number] - weight;
    if (weight === 0 && more === 0) continue;
    for (let i = 0, row = number * RUN; i < count; i++)
      betweens[i] += Math.abs(forecasts[row + i] - (weight + ways[i] * more) * centres[i]);
  }
}

/** Some steps between the same two anchors, and where their cells begin. */
interface Run {
  cells: number[];
  at: number;
  stride: number;
  count: number;
  power: number;
  floor: number;
  scale: number;
}

function writeParts({ cycles }: SimpleForecasters, near: Anchor, far: Anchor, { cells, at, stride, count }: Run): void {
  // A week's shape holds the day's. That much of it is the day's part.
  for (let cycle = cycles.length, from = 0, to = 0; cycle > 1; cycle--) {
    from += nearShares[cycle];
    to += farShares[cycle];
    const { steady } = cycles[cycle - 2];
    const mean = steady.meanShape;
    steady.shapesAt(ticks, count, shapes);
    for (let i = 0; i < count; i++) {
      const inner = (from + ways[i] * (to - from)) * (shapes[i] - mean);
      parts[cycle * RUN + i] -= inner;
      parts[(cycle - 1) * RUN + i] += inner;
    }
  }
  for (let i = 0, cell = at + PARTS; i < count; i++, cell += stride) {
    cells[cell] = near.trend + ways[i] * (far.trend - near.trend);
    for (let cycle = 1; cycle <= cycles.length; cycle++) cells[cell + cycle] = parts[cycle * RUN + i];
  }
}

function writeDistributions({ habits, rhythm }: SimpleForecasters, near: Choice, far: Choice, run: Run): void {
  const { cells, stride, count, power, floor, scale } = run;
  const u = near.widths;
  const v = far.widths;
  for (let i = 0, at = run.at; i < count; i++, at += stride) {
    const way = ways[i];
    const size = Math.min(Math.abs(centres[i]) / habits.size, LARGEST_SIZE);
    const factor = rhythm.factorAt(ticks[i]);
    const nearWidth = scale * (u[0] + u[1] * factor + u[2] * size) + u[3] * betweens[i] + u[4] * withins[i];
    const farWidth = scale * (v[0] + v[1] * factor + v[2] * size) + v[3] * betweens[i] + v[4] * withins[i];
    const width = (cells[at + WIDTH] = nearWidth + way * (farWidth - nearWidth));
    const centre = (cells[at + CENTRE] += centres[i]);
    let mean = centre + width * (near.mean + way * (far.mean - near.mean));
    // The part of the distribution that would lie under the floor lies on it.
    for (let knot = 0; knot < MASS.length; knot++) {
      const under = floor - centre - width * (near.knots[knot] + way * (far.knots[knot] - near.knots[knot]));
      if (!(under > 0)) break;
      mean += MASS[knot] * under;
    }
    cells[at + VALUE] = mean > floor ? mean : floor;
    cells[at + POWER] = power;
    cells[at + WAY] = way;
    cells[at + RHYTHM] = factor;
  }
}
