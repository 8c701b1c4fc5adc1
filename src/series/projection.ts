import { clamp, saturate } from '../numbers.js';
import type { Anchor } from './anchor.js';
import type { Calibration } from './calibration.js';
import { KNOT_GAP, KNOTS } from './network/network.js';

// A step's cells. After these come its parts, which with the base and the level add up to the value.
export const [VALUE, CENTRE, WIDTH, POWER, WAY, PARTS] = [0, 1, 2, 3, 4, 5];
export const [LEVEL, TREND, HOLIDAY, MONTH_DAY] = ['level', 'trend', 'holiday', 'day of the month'];

const MIDDLE = KNOTS >> 1;

/** What a projection's steps have in common. */
export interface Frame {
  /** Of the parts. */
  names: readonly string[];
  unit: number;
  /** In that unit: the series' long-run mean, and the least that it may be. */
  base: number;
  floor: number;
  /** By power of two. There are none until the series has changed. */
  anchors: readonly Anchor[];
  calibration: Calibration['factors'];
  fading: readonly [number, number];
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
    if (!(width > 0)) return width;
    const power = cells[at + POWER];
    const way = cells[at + WAY];
    const near = frame.anchors[power].weighting.knots;
    const far = way > 0 ? frame.anchors[power + 1].weighting.knots : near;
    const place = MIDDLE + score / KNOT_GAP;
    const knot = clamp(Math.floor(place), 0, KNOTS - 2);
    const below = near[knot] + way * (far[knot] - near[knot]);
    const above = near[knot + 1] + way * (far[knot + 1] - near[knot + 1]);
    const median = near[MIDDLE] + way * (far[MIDDLE] - near[MIDDLE]);
    const factor = frame.calibration[Math.min(power, frame.calibration.length - 1)];
    const quantile =
      cells[at + CENTRE] + width * (median + factor * (below + (place - knot) * (above - below) - median));
    return saturate(frame.unit * (Math.max(quantile, frame.floor) - cells[at + VALUE]));
  }

  /** The share of a step's error variance that goes with the errors of other steps, and how fast their correlation fades. */
  lastingAt(step: number): number {
    const { cells, frame } = this;
    const at = (step - 1) * this.stride;
    const [near, way] = [frame.anchors[cells[at + POWER]]?.weighting.lasting ?? 0, cells[at + WAY]];
    return way > 0 ? near + way * (frame.anchors[cells[at + POWER] + 1].weighting.lasting - near) : near;
  }

  get fading(): readonly [number, number] {
    return this.frame.fading;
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
