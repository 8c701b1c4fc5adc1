import { clamp, saturate } from '../numbers.js';
import { type Calibration, placeOf } from './calibration.js';
import { KNOT_GAP, KNOTS } from './network/network.js';
import type { Weightings } from './weightings.js';

// A step's cells. After these come its parts, which with the base and the level add up to the value.
export const CELLS = { VALUE: 0, CENTRE: 1, WIDTH: 2, POWER: 3, WAY: 4, RHYTHM: 5, PARTS: 6 } as const;
const { VALUE, CENTRE, WIDTH, POWER, WAY, RHYTHM, PARTS } = CELLS;
export const [LEVEL, TREND, HOLIDAY, MONTH_DAY] = ['level', 'trend', 'holiday', 'day of the month'];

const [MIDDLE, LAST_GAP, PER_SCORE] = [KNOTS >> 1, KNOTS - 2, 1 / KNOT_GAP];
/** An hour is quiet if its errors are under this share of the usual. */
const QUIET = 0.5;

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
    const { cells, frame } = this;
    const at = (step - 1) * this.stride;
    const width = cells[at + WIDTH];
    if (!(width > 0) || !frame.weightings) return width;
    const power = cells[at + POWER] | 0;
    const way = cells[at + WAY];
    const near = frame.weightings.at(power).knots;
    const far = way > 0 ? frame.weightings.at(power + 1).knots : near;
    const place = MIDDLE + score * PER_SCORE;
    const knot = clamp(Math.floor(place), 0, LAST_GAP) | 0;
    const below = near[knot] + way * (far[knot] - near[knot]);
    const above = near[knot + 1] + way * (far[knot + 1] - near[knot + 1]);
    const median = near[MIDDLE] + way * (far[MIDDLE] - near[MIDDLE]);
    const factor = frame.calibration[placeOf(power, cells[at + RHYTHM] < QUIET)];
    const quantile =
      cells[at + CENTRE] + width * (median + factor * (below + (place - knot) * (above - below) - median));
    return saturate(frame.unit * (Math.max(quantile, frame.floor) - cells[at + VALUE]));
  }

  /** Whether a step falls in hours whose errors are much smaller than most. */
  isQuietAt(step: number): boolean {
    return this.cells[(step - 1) * this.stride + RHYTHM] < QUIET;
  }

  /** The share of a step's error variance that goes with the errors of other steps, and how fast their correlation fades. */
  lastingAt(step: number): number {
    const { cells, frame } = this;
    const at = (step - 1) * this.stride;
    const [power, way] = [cells[at + POWER], cells[at + WAY]];
    const [near, far] = [power, power + Math.ceil(way)].map((each) => frame.weightings?.at(each).lasting ?? 0);
    return near + way * (far - near);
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
