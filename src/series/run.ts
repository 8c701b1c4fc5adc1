// The forecasts of a run of ticks between two anchors, worked out a family at a time.
import { LIMITS } from '../limits.js';
import type { Anchor } from './anchor.js';
import { CELLS } from './projection.js';
import { RUN as LONGEST } from './simple/family.js';
import { SHORTLIST, type SimpleForecasters } from './simple/simple-forecasters.js';
import { MASS } from './weightings.js';

// Copies, since V8 looks an import up at each use.
const [RUN, { VALUE, CENTRE, WIDTH, PLACE, RHYTHM, PARTS }] = [LONGEST, CELLS];
/** The most that a width grows with the size of the forecast, beside the series' usual size. */
const LARGEST_SIZE = 30;
/** Growth by less than this share from one anchor to the next is as good as a straight line. */
const STRAIGHT = 0.05;

// By tick of a run: its way from the nearer anchor to the further, and the sums over the families.
const [ways, shapes, centres, withins, betweens] = [0, 1, 2, 3, 4].map(() => new Float64Array(RUN));
/** By family and tick, its weighted forecast. By part and tick, the trend and then each cycle. */
const [forecasts, parts] = [SHORTLIST, LIMITS.seasons + 1].map((count) => new Float64Array(count * RUN));

export interface Run {
  near: Anchor;
  far: Anchor;
  /** The first of its ticks, how far ahead that is, and their count. */
  tick: number;
  ahead: number;
  count: number;
  /** The projection's cells, where those of the run begin, and how many each step has. */
  cells: number[];
  at: number;
  stride: number;
  floor: number;
  scale: number;
}

export function writeRun(simple: SimpleForecasters, run: Run): void {
  const { near, far, ahead, count } = run;
  const perTick = 1 / (3 * near.ticks);
  for (let i = 0; i < count; i++) {
    ways[i] = (ahead + i - near.ticks) * perTick;
    parts[i] = near.trend + ways[i] * (far.trend - near.trend);
    centres[i] = withins[i] = betweens[i] = 0;
  }
  for (let cycle = 1; cycle <= simple.cycles.length; cycle++)
    for (let i = 0; i < count; i++) parts[cycle * RUN + i] = 0;
  const { weights } = near.choice;
  const further = far.choice.weights;
  for (let place = 0; place < weights.length; place++)
    if (weights[place] + further[place] > 0) addFamily(simple, run, place);
  for (let place = 0; place < weights.length; place++) {
    const weight = weights[place];
    const more = further[place] - weight;
    if (weight === 0 && more === 0) continue;
    for (let i = 0, row = place * RUN; i < count; i++)
      betweens[i] += Math.abs(forecasts[row + i] - (weight + ways[i] * more) * centres[i]);
  }
  writeParts(simple, run);
  writeDistributions(simple, run);
}

function addFamily({ families, cycleOf }: SimpleForecasters, run: Run, place: number): void {
  const { near, far, count } = run;
  const number = near.choice.numbers[place];
  const family = families[number];
  const level = near.levels[place];
  const gain = near.gains[place];
  const spread = near.spreads[place];
  const moreLevel = far.levels[place] - level;
  const moreGain = far.gains[place] - gain;
  const moreSpread = far.spreads[place] - spread;
  const mean = family.meanShape;
  const multiplies = family.adds ? 0 : 1;
  const row = place * RUN;
  const part = cycleOf[number] * RUN;
  family.shapesFrom(run.tick, count, shapes);
  for (let i = 0; i < count; i++) {
    const way = ways[i];
    const shape = shapes[i];
    const own = gain + way * moreGain;
    centres[i] += forecasts[row + i] = level + way * moreLevel + own * shape;
    withins[i] += (spread + way * moreSpread) * Math.abs(1 + multiplies * shape);
    parts[part + i] += own * (shape - mean);
  }
  if (family.grows) bend(run, place);
}

/** Takes from the straight line between two anchors what puts a family's level on its exponential curve. */
function bend({ near, far, count }: Run, place: number): void {
  const weight = near.choice.weights[place];
  const further = far.choice.weights[place];
  const level = near.levels[place] / weight;
  const ratio = far.levels[place] / further / level;
  if (!(Math.abs(ratio - 1) > STRAIGHT && ratio < Infinity)) return;
  for (let i = 0; i < count; i++) {
    const way = ways[i];
    const sag = Math.min(weight, further) * level * (1 + way * (ratio - 1) - ratio ** way) * (1 + shapes[i]);
    forecasts[place * RUN + i] -= sag;
    centres[i] -= sag;
    parts[i] -= sag;
  }
}

function writeParts({ cycles, cycleOf }: SimpleForecasters, run: Run): void {
  const { near, far, cells, at, stride, count } = run;
  const { numbers } = near.choice;
  // A week's shape holds the day's. That much of it is the day's part.
  for (let cycle = cycles.length, from = 0, to = 0; cycle > 1; cycle--) {
    for (let place = 0; place < numbers.length; place++) {
      if (cycleOf[numbers[place]] !== cycle) continue;
      from += near.choice.weights[place];
      to += far.choice.weights[place];
    }
    if (from + to === 0) continue;
    const { steady } = cycles[cycle - 2];
    const mean = steady.meanShape;
    steady.shapesFrom(run.tick, count, shapes);
    for (let i = 0; i < count; i++) {
      const inner = (from + ways[i] * (to - from)) * (shapes[i] - mean);
      parts[cycle * RUN + i] -= inner;
      parts[(cycle - 1) * RUN + i] += inner;
    }
  }
  for (let part = 0; part <= cycles.length; part++)
    for (let i = 0, cell = at + PARTS + part; i < count; i++, cell += stride) cells[cell] = parts[part * RUN + i];
}

function writeDistributions({ habits, rhythm }: SimpleForecasters, run: Run): void {
  const { cells, stride, count, floor, scale, tick } = run;
  const { power, choice: near } = run.near;
  const far = run.far.choice;
  const u = near.widths;
  const v = far.widths;
  const perSize = 1 / habits.size;
  for (let i = 0, at = run.at; i < count; i++, at += stride) {
    // A width grows with about the root of the step, and so does this way.
    const way = Math.sqrt(1 + 3 * ways[i]) - 1;
    const size = Math.min(Math.abs(centres[i]) * perSize, LARGEST_SIZE);
    const factor = rhythm.factorAt(tick + i);
    const nearWidth = scale * (u[0] + u[1] * factor + u[2] * size) + u[3] * betweens[i] + u[4] * withins[i];
    const farWidth = scale * (v[0] + v[1] * factor + v[2] * size) + v[3] * betweens[i] + v[4] * withins[i];
    const width = (cells[at + WIDTH] = nearWidth + way * (farWidth - nearWidth));
    const centre = (cells[at + CENTRE] += centres[i]);
    let mean = centre + width * (near.mean + way * (far.mean - near.mean));
    // The part of the distribution that would lie under the floor lies on it.
    for (let knot = 0; knot < near.knots.length; knot++) {
      const under = floor - centre - width * (near.knots[knot] + way * (far.knots[knot] - near.knots[knot]));
      if (!(under > 0)) break;
      mean += MASS[knot] * under;
    }
    cells[at + VALUE] = mean > floor ? mean : floor;
    cells[at + PLACE] = power + way;
    cells[at + RHYTHM] = factor;
  }
}
