import { between, saturate, type Range } from '../../numbers.js';
import type { Basis } from '../../records.js';
import { type Layout, layoutOf } from '../../feed/rows/layout.js';
import type { WindowSettings } from '../../feed/rows/window-options.js';
import { basisOf, type Grid } from './bspline.js';
import { Columns } from './columns.js';

export interface SavedDesign {
  series: readonly string[];
  ranges: readonly Range[];
  serial: number;
  resting?: readonly number[];
}

/** What is needed to make a design again from its saved form. */
export interface Blueprint {
  window: WindowSettings;
  grid: Grid;
  horizon: number;
}

const columnsByLayout = new WeakMap<Layout, Map<string, Columns>>();

/** One numbering for all designs of the same series. */
export function columnsFor(layout: Layout, { grid, horizon }: Blueprint): Columns {
  const made = columnsByLayout.get(layout) ?? new Map<string, Columns>();
  const name = [grid.splines, grid.degree, horizon].join();
  const columns = made.get(name) ?? new Columns(layout, grid, horizon);
  columnsByLayout.set(layout, made.set(name, columns));
  return columns;
}

/**
 * One placing of the knots. The model works on each series' position in its range, the target's too, which makes it
 * free of units and keeps the digits of a series far from zero.
 */
export class Design {
  private readonly bases: Basis[][] = [];

  constructor(
    readonly blueprint: Blueprint,
    readonly columns: Columns,
    readonly ranges: readonly Range[],
    /** Tells one placing from the next. */
    readonly serial: number,
  ) {}

  /** The target's value at a position. */
  toTarget(target: number, u: number): number {
    const range = this.ranges[this.columns.layout.targets[target]];
    return between(range[0], range[1], u);
  }

  /** How many of the target's units make one unit of position. */
  unit(target: number): number {
    const range = this.ranges[this.columns.layout.targets[target]];
    return saturate(range[1] - range[0]);
  }

  /** The basis of each half of a feature. */
  basesOf(feature: number): Basis[] {
    const { layout, shapes } = this.columns;
    return (this.bases[feature] ??= layout.features[feature].map(({ series }) =>
      basisOf(shapes[feature].grid, this.ranges[series]),
    ));
  }

  save(): SavedDesign {
    const { series, resting } = this.columns.layout;
    return { series, ranges: this.ranges, serial: this.serial, resting };
  }

  static restore({ series, ranges, serial, resting = [] }: SavedDesign, blueprint: Blueprint, latest: Layout): Design {
    const same = series.length === latest.series.length && resting.join() === latest.resting.join();
    const layout = same ? latest : layoutOf(blueprint.window, series, resting);
    return new Design(blueprint, columnsFor(layout, blueprint), ranges, serial);
  }

  /** A saved design of the same expander: this one, or an earlier one. */
  orEarlier(saved: SavedDesign): Design {
    return saved.serial === this.serial ? this : Design.restore(saved, this.blueprint, this.columns.layout);
  }
}
