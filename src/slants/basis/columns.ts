import { LIMITS } from '../../limits.js';
import { requireWithin } from '../../options.js';
import type { Candidate, Layout } from '../../feed/rows/layout.js';
import { type Grid, support } from './bspline.js';
import { type Shape, shapeOf } from './shape.js';

/** A feature at a lag, with its place among the columns of A. */
export interface Slot extends Candidate {
  column: number;
  size: number;
}

/** Consecutive lags, whose frames are one run of entries. */
interface LagStretch {
  nearest: number;
  farthest: number;
  /** The column of each of their splines, oldest frame first; -1 where there is no slot. */
  columns: Int32Array;
}

export function requireModelWithinLimits(operator: string, layout: Layout, grid: Grid, horizon: number): void {
  layout.requireWithinLimits(operator);
  const sizeOf = (feature: number): number => shapeOf(grid, layout.features[feature].length > 1).size;
  const columns = layout.terms.reduce((sum, { feature }) => sum + sizeOf(feature), 0);
  const remedy = 'lower lags or splines, or name fewer inputs';
  requireWithin(operator, 'series × lags × splines', columns, LIMITS.columns, remedy);
  const coefficients = columns * horizon * layout.targets.length;
  const what = 'series × lags × splines × horizon × targets';
  requireWithin(operator, what, coefficients, LIMITS.coefficients, `lower horizon, ${remedy}`);
  // Each step brings up to one more lag of every term's feature, and A holds their products with the columns.
  const added = layout.features.length * grid.splines * (horizon - 1);
  const limit = LIMITS.columns ** 2;
  requireWithin(operator, 'the size of the moments', columns * (columns + added), limit, `lower horizon, ${remedy}`);
}

/**
 * How the spline coefficients are numbered. Step h of the horizon uses the layout's terms h - 1 rows further back, so
 * all steps draw on one list of slots and one set of moments.
 */
export class Columns {
  readonly shapes: Shape[];
  /** Where each feature's splines start within one row's expansion; a series that is no input has none. */
  readonly featureAt: number[] = [0];
  /** Splines in one row's expansion, and how many of them are nonzero when nothing is missing. */
  readonly width: number;
  readonly nonzeros: number = 0;
  /** Whether a cell that was not filled is always three splines, as with the default quadratics. */
  readonly triples: boolean;
  /** By lag, then by feature. */
  readonly slots: Slot[] = [];
  readonly count: number = 0;
  readonly stretches: LagStretch[];
  /** For each step from 0, the slot of each of the layout's terms. */
  readonly steps: Slot[][];
  /** Where each of the layout's terms starts in one step's coefficients, and their total last. */
  readonly termAt: number[] = [0];
  /** For each term, whether the one before it is the same feature one lag nearer. */
  readonly follows: boolean[] = [];
  /** The longest lag of a slot, and the largest difference between two lags of one step. */
  readonly depth: number;
  readonly spread: number;
  /** The position at which a cell's line is zero. */
  readonly middle: number;

  constructor(
    readonly layout: Layout,
    grid: Grid,
    horizon: number,
  ) {
    const { features, terms } = layout;
    const used = new Set(terms.map((term) => term.feature));
    this.shapes = features.map((sources) => shapeOf(grid, sources.length > 1));
    for (const [feature, shape] of this.shapes.entries()) {
      this.featureAt.push(this.featureAt[feature] + (used.has(feature) ? shape.size : 0));
      if (used.has(feature)) this.nonzeros += features[feature].length > 1 ? shape.size : support(grid);
    }
    this.width = this.featureAt[features.length];
    this.triples = support(grid) === 3 && features.every((sources) => sources.length === 1);

    const slotsByCell = new Map<number, Slot>();
    const slotOf = (feature: number, lag: number): Slot => {
      const cell = lag * features.length + feature;
      const slot = slotsByCell.get(cell) ?? { feature, lag, column: 0, size: this.shapes[feature].size };
      slotsByCell.set(cell, slot);
      return slot;
    };
    this.steps = Array.from({ length: horizon }, (_, step) =>
      terms.map(({ feature, lag }) => slotOf(feature, lag + step)),
    );
    for (const [, slot] of [...slotsByCell].sort(([a], [b]) => a - b)) {
      slot.column = this.count;
      this.count += slot.size;
      this.slots.push(slot);
    }
    terms.forEach(({ feature, lag }, term) => {
      this.termAt.push(this.termAt[term] + this.shapes[feature].size);
      this.follows.push(term > 0 && terms[term - 1].feature === feature && terms[term - 1].lag === lag - 1);
    });
    this.stretches = stretchesOf(this);
    this.middle = grid.splines === 1 ? 0 : 0.5;
    this.depth = this.slots.at(-1)?.lag ?? 0;
    this.spread = terms.length > 0 ? this.depth - (horizon - 1) - this.slots[0].lag : 0;
  }
}

function stretchesOf({ slots, width, featureAt }: Columns): LagStretch[] {
  const groups: Slot[][] = [];
  slots.forEach((slot, i) => {
    if (i === 0 || slot.lag > slots[i - 1].lag + 1) groups.push([]);
    groups[groups.length - 1].push(slot);
  });
  return groups.map((group) => {
    const [nearest, farthest] = [group[0].lag, group[group.length - 1].lag];
    const columns = new Int32Array((farthest - nearest + 1) * width).fill(-1);
    for (const { feature, lag, column, size } of group) {
      for (let j = 0; j < size; j++) columns[(farthest - lag) * width + featureAt[feature] + j] = column + j;
    }
    return { nearest, farthest, columns };
  });
}
