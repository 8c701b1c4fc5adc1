import { clamp, saturate } from '../numbers.js';
import { type Calibration, placeOf } from './calibration.js';
import { KNOT_GAP, KNOTS } from './network/network.js';
import type { Weightings } from './weightings.js';

// A step's cells. Its place is the number of the anchor before it, plus its way to the next. After these come its parts,
// which with the base and the level add up to the value.
export const CELLS = { VALUE: 0, CENTRE: 1, WIDTH: 2, PLACE: 3, RHYTHM: 4, PARTS: 5 } as const;
const { VALUE, CENTRE, WIDTH, PLACE, RHYTHM, PARTS } = CELLS;
export const [LEVEL, TREND, HOLIDAY, MONTH_DAY] = ['level', 'trend', 'holiday', 'day of the month'];

const [MIDDLE, LAST_GAP, PER_SCORE] = [KNOTS >> 1, KNOTS - 2, 1 / KNOT_GAP];
/** An hour is quiet if its errors are under this share of the usual. */
const QUIET = 0.5;
const single = [0.5];

/** What a projection's steps have in common. */
export interface Frame {
  /** Of the parts. */
  names: readonly string[];
  unit: number;
  /** In that unit: the series' long-run mean, and the least that it may be. */
  base: number;
  floor: number;
  /** There are none until the series has changed. */
  weightings: Weightings | undefined;
  calibration: Calibration['factors'];
}

/** The forecasts made at one moment from a series' own past, with their distributions and their parts. It never changes. */
export class Projection {
  private readonly stride: number;

  constructor(
    private readonly cells: readonly number[],
    private readonly frame: Frame,
  ) {
    this.stride = PARTS + frame.names.length;
  }

  /** The mean. NaN beyond the horizon. */
  valueAt(step: number): number {
    const at = (step - 1) * this.stride;
    return at < this.cells.length ? saturate(this.frame.unit * this.cells[at + VALUE]) : NaN;
  }

  /** How far from the mean the quantile of a normal score lies. NaN while there are too few rows to tell. */
  offsetAt(step: number, score: number): number {
    this.writeOffsets(step, step, score, single);
    return single[0];
  }

  /** Writes `offsetAt` for each step from one to another. */
  writeOffsets(first: number, last: number, score: number, out: number[]): void {
    const { cells, stride } = this;
    const { weightings, calibration, unit, floor } = this.frame;
    const place = MIDDLE + score * PER_SCORE;
    const knot = clamp(Math.floor(place), 0, LAST_GAP) | 0;
    // At the anchor before a step, and what the next adds to that: the median, and how far from it the quantile lies.
    let power = -1;
    let end = -1;
    let median = 0;
    let moreMedian = 0;
    let distance = 0;
    let moreDistance = 0;
    for (let i = 0, at = (first - 1) * stride; i <= last - first; i++, at += stride) {
      const width = cells[at + WIDTH];
      if (!(width > 0) || !weightings) {
        out[i] = width;
        continue;
      }
      const here = cells[at + PLACE];
      if ((here | 0) !== power || here > end) {
        power = here | 0;
        end = here > power ? power + 1 : power;
        const near = weightings.at(power).knots;
        const far = weightings.at(end).knots;
        median = near[MIDDLE];
        moreMedian = far[MIDDLE] - median;
        distance = near[knot] + (place - knot) * (near[knot + 1] - near[knot]) - median;
        moreDistance = far[knot] + (place - knot) * (far[knot + 1] - far[knot]) - far[MIDDLE] - distance;
      }
      const way = here - power;
      const quiet = cells[at + RHYTHM] < QUIET;
      const factor = calibration[placeOf(power, quiet)] * (1 - way) + calibration[placeOf(end, quiet)] * way;
      const quantile =
        cells[at + CENTRE] + width * (median + way * moreMedian + factor * (distance + way * moreDistance));
      out[i] = saturate(unit * ((quantile > floor ? quantile : floor) - cells[at + VALUE]));
    }
  }

  /** Whether a step falls in hours whose errors are much smaller than most. */
  isQuietAt(step: number): boolean {
    return this.cells[(step - 1) * this.stride + RHYTHM] < QUIET;
  }

  /** The share of a step's error variance that goes with the errors of other steps, and how fast their correlation fades. */
  lastingAt(step: number): number {
    const { cells, frame } = this;
    const at = (step - 1) * this.stride;
    const place = cells[at + PLACE];
    const [near, far] = [Math.floor(place), Math.ceil(place)].map((each) => frame.weightings?.at(each).lasting ?? 0);
    return near + (place % 1) * (far - near);
  }

  get fading(): readonly [number, number] {
    return this.frame.weightings?.network.fading ?? [0, 0];
  }

  /** The sum of the parts from one on, up to another. */
  partsAt(step: number, from: string, before?: string): number {
    const { names, unit } = this.frame;
    const [at, end] = [(step - 1) * this.stride + PARTS, before === undefined ? -1 : names.indexOf(before)];
    let sum = 0;
    for (let i = names.indexOf(from); i >= 0 && i < (end < 0 ? names.length : end); i++) sum += this.cells[at + i];
    return saturate(unit * sum);
  }

  /** The long-run mean of the series, and the parts that add up with it to the value. */
  explain(step: number): { base: number; parts: { name: string; contribution: number }[] } {
    const { names, unit, base } = this.frame;
    const at = (step - 1) * this.stride;
    const parts = names.map((name, i): [string, number] => [name, this.cells[at + PARTS + i]]);
    parts.push([LEVEL, parts.reduce((level, [, part]) => level - part, this.cells[at + VALUE] - base)]);
    return {
      base: saturate(unit * base),
      parts: parts.map(([name, part]) => ({ name, contribution: saturate(unit * part) })),
    };
  }
}
