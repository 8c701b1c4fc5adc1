// Works out a series' forecasts for any number of steps, from the weighted simple forecasters at a few anchors. Steps
// that follow each other between two anchors are taken together (run.ts). Nothing here outlasts one call.
import type { Position } from '../feed/calendar/position.js';
import { Anchor } from './anchor.js';
import { hasDays } from './days/days.js';
import type { OwnPast } from './own-past.js';
import { CELLS } from './projection.js';
import { type Run, writeRun } from './run.js';
import { RUN } from './simple/family.js';
import { powerOf, type Weightings } from './weightings.js';

const { VALUE, CENTRE, WIDTH, PARTS } = CELLS;
/** A series that has had one value for this many rows is forecast to keep it, with no doubt. */
const CONSTANT_ROWS = 5;
const FURTHEST_TICKS = 2 ** 24;

/** Even powers take the first, and odd ones the second. */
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
  anchors[0].power = anchors[1].power = -1;
  const { scale } = weightings.description;
  for (let step = first; step <= last;) {
    const tick = position.tickAt(step);
    const ticks = tick - simple.tick;
    const ahead = ticks > 1 ? Math.min(ticks, FURTHEST_TICKS) : 1;
    const power = powerOf(ahead);
    const most = ahead === ticks ? Math.min(RUN, last - step + 1, (4 << (2 * power)) - ahead) : 1;
    let count = 1;
    while (count < most && position.tickAt(step + count) === tick + count) count++;
    const near = anchorAt(power, weightings, own);
    const far = ahead + count - 1 > near.ticks ? anchorAt(power + 1, weightings, own) : near;
    const run: Run = { near, far, tick, ahead, count, cells, at: (step - first) * stride, stride, floor, scale };
    writeRun(simple, run);
    step += count;
  }
  return cells;
}

function anchorAt(power: number, weightings: Weightings, { simple }: OwnPast): Anchor {
  const anchor = anchors[power & 1];
  if (anchor.power !== power) anchor.set(power, weightings.at(power), simple.families);
  return anchor;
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
