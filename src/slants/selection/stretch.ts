import type { HistoryView } from '../../feed/guard/history-view.js';
import { addScaled, position, quantile, type Range, rangeOf } from '../../numbers.js';
import { Cycles } from './cycles.js';
import { centre, Span } from './span.js';

/** Where each tier after the line adds its knots, as quantiles. */
const COARSE_KNOTS = [1 / 3, 2 / 3];
const FINE_KNOTS = [1 / 8, 1 / 2, 7 / 8];
/** A spread under this share of a series' range is rounding, as when a series is nothing but its seasons. */
const ROUNDING = 1e-9;

export type Curve = (x: number) => number;

/** Values at mean 0 and variance 1, with NaN where they are missing. */
export class Scaled {
  readonly values: Float64Array;
  readonly mean: number = 0;
  /** 0 if they are all the same. */
  readonly spread: number = 0;
  /** Of `values`. */
  readonly range: Range;
  private tiers: Curve[][] | undefined;

  constructor(given: Float64Array) {
    const [least, most] = rangeOf(given, 0, 0);
    let [count, sum, squares] = [0, 0, 0];
    for (const value of given) {
      if (Number.isNaN(value)) continue;
      count++;
      sum += value;
    }
    const mean = sum / count || 0;
    for (const value of given) if (!Number.isNaN(value)) squares += (value - mean) ** 2;
    const spread = Math.sqrt(squares / count);
    this.mean = mean;
    this.spread = spread > ROUNDING ? spread : 0;
    const scale = this.spread && 1 / spread;
    this.values = given.map((value) => (value - mean) * scale);
    this.range = [(least - mean) * scale, (most - mean) * scale];
  }

  /**
   * A line, what makes it a spline of 5 coefficients, and what makes that one of 8. They are quadratic splines as
   * truncated powers, which nest, and which a far value can't bend as it would a straight tail.
   */
  get curves(): Curve[][] {
    if (this.tiers) return this.tiers;
    const sorted = this.values.filter((value) => !Number.isNaN(value)).sort();
    const bend = (share: number): Curve => {
      const knot = sorted.length > 0 ? quantile(sorted, share) : 0;
      return share >= 0.5 ? (x) => Math.max(0, x - knot) ** 2 : (x) => Math.min(0, x - knot) ** 2;
    };
    return (this.tiers = [[(x) => x], [(x) => x * x, ...COARSE_KNOTS.map(bend)], FINE_KNOTS.map(bend)]);
  }
}

/** One series over a stretch, oldest first. It is scaled to its range first, so that no sum overflows. */
export class Track {
  readonly range: Range;
  readonly plain: Scaled;
  /** Its departure from what is usual at each phase. With no seasons, the same as `plain`. */
  readonly adjusted: Scaled;
  private readonly made: Float64Array[][][] = [[], []];
  private orthonormal: Float64Array[] | undefined;

  constructor(
    values: Float64Array,
    readonly cycles: Cycles,
  ) {
    const [low, high] = (this.range = rangeOf(values, 0, 0));
    const positions = values.map((value) => (Number.isNaN(value) ? NaN : position(value, low, high)));
    this.plain = new Scaled(positions);
    this.adjusted = this.seasonal ? new Scaled(cycles.takenOff(positions)) : this.plain;
  }

  get seasonal(): boolean {
    return this.cycles.parameters > 0;
  }

  form(offSeason: boolean | undefined): Scaled {
    return offSeason ? this.adjusted : this.plain;
  }

  /** An orthonormal basis of the adjusted form's coarse curves, the line first, with 0 where a value is missing. */
  get probes(): Float64Array[] {
    if (this.orthonormal) return this.orthonormal;
    const columns = [0, 1].flatMap((tier) => this.columns(this.adjusted, tier)).map((values) => centre(values.slice()));
    return (this.orthonormal = new Span(columns[0]).beyond(columns));
  }

  /** One tier of a form's curves at each row, less what the seasons explain of them. */
  columns(form: Scaled, tier: number): Float64Array[] {
    return (this.made[form === this.plain ? 0 : 1][tier] ??= form.curves[tier].map((curve) =>
      this.cycles.takenOff(form.values.map(curve)),
    ));
  }
}

/** A series in the latest rows, oldest first, with NaN where it is missing or wild. */
export const valuesOf = (past: HistoryView, series: number, rows: number): Float64Array =>
  new Float64Array(rows).map((_, row) => past.trusted(series, rows - 1 - row));

export const ticksOf = (past: HistoryView, rows: number): Float64Array =>
  new Float64Array(rows).map((_, row) => past.tick(rows - 1 - row));

/** The latest rows and the lags behind them, as a trial or a search reads them. */
export class Stretch {
  /** The rows that have all their lags. They are the last of each track. */
  readonly rows: number;
  private readonly ticks: Float64Array;
  private readonly tracks: Track[] = [];

  constructor(
    readonly past: HistoryView,
    rows: number,
    private readonly periodsOf: (series: number) => readonly number[],
  ) {
    this.rows = Math.max(0, Math.min(rows, past.length - past.layout.reach));
    this.ticks = ticksOf(past, Math.min(past.length, this.rows + past.layout.reach));
  }

  track(series: number): Track {
    const { past, ticks } = this;
    return (this.tracks[series] ??= new Track(
      valuesOf(past, series, ticks.length),
      new Cycles(this.periodsOf(series), ticks),
    ));
  }

  trackOf(input: string): Track {
    return this.track(this.past.layout.series.indexOf(input));
  }

  /** Of some series less their seasons, each in shares of its range. A missing value counts as the mean. */
  weightedSum(series: readonly number[], weights: readonly number[]): Scaled {
    const sum = new Float64Array(this.ticks.length);
    series.forEach((each, i) => {
      const { values, spread } = this.track(each).adjusted;
      addScaled(
        sum,
        0,
        weights[i] * spread,
        values.map((value) => value || 0),
        0,
        sum.length,
      );
    });
    return new Scaled(sum);
  }

  /** What each of the rows sees of a track's values, `lag` rows back. */
  lagged(values: Float64Array, lag: number): Float64Array {
    const end = values.length - lag;
    return values.subarray(end - this.rows, end);
  }
}
