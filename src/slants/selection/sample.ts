import type { LaggedInput } from '../../records.js';
import type { Tiers } from './backward.js';
import type { Nominee } from './nominee.js';
import { centre } from './span.js';
import { Scaled, type Stretch, type Track } from './stretch.js';

/** Rows with a missing input are left out, unless that leaves under this share. */
const LEAST_COMPLETE = 0.3;

/** The powers of its two halves in each column of a product, by tier. */
export const PRODUCT_POWERS = [
  [[1, 1]],
  [
    [2, 1],
    [1, 2],
    [2, 2],
  ],
];

/** The rows of a stretch in which one series can be regressed on some nominees, and the columns to do it with. */
export class Sample {
  readonly track: Track;
  /** The series less its seasons. */
  readonly target: Scaled;
  /** Which of the stretch's rows are used. */
  readonly used: number[] = [];

  constructor(
    readonly stretch: Stretch,
    series: number,
    nominees: readonly Nominee[],
  ) {
    this.track = stretch.track(series);
    const values = stretch.lagged(this.track.adjusted.values, 0);
    const inputs = nominees.flatMap(({ halves }) => halves.map((half) => this.valuesOf(half, false)));
    for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) this.used.push(row);
    const complete = this.used.filter((row) => inputs.every((input) => !Number.isNaN(input[row])));
    if (complete.length >= LEAST_COMPLETE * this.used.length) this.used = complete;
    this.target = new Scaled(Float64Array.from(this.used, (row) => values[row]));
  }

  /** A track's values `lag` rows before each used row, at mean 0. Missing ones are at the mean. */
  column(values: Float64Array, lag: number): Float64Array {
    const { used } = this;
    const lagged = this.stretch.lagged(values, lag);
    const column = new Float64Array(used.length);
    for (let row = 0; row < used.length; row++) column[row] = lagged[used[row]];
    return centre(column);
  }

  /** Values of the used rows, spread over all the stretch's rows, with 0 in the others. */
  spread(values: Float64Array): Float64Array {
    const all = new Float64Array(this.stretch.rows);
    this.used.forEach((row, i) => (all[row] = values[i]));
    return all;
  }

  /** A nominee's first `most` tiers. */
  tiers(nominee: Nominee, most = Infinity): Tiers {
    const { halves, curved, offSeason } = nominee;
    if (halves.length > 1) return this.productTiers(nominee, curved ? most : 1);
    const track = this.stretch.trackOf(halves[0].input);
    const form = track.form(offSeason);
    return form.curves
      .slice(0, curved ? most : 1)
      .map((_, tier) => track.columns(form, tier).map((values) => this.column(values, halves[0].lag)));
  }

  /** Enough of a nominee's columns to take most of its effect out of a fit. */
  coarse(nominee: Nominee): Float64Array[] {
    return this.tiers(nominee, nominee.halves.length > 1 ? 1 : 2).flat();
  }

  private productTiers({ halves, offSeason }: Nominee, most: number): Tiers {
    const [a, b] = halves.map((half) => this.valuesOf(half, offSeason));
    const product = ([i, j]: number[]): Float64Array => {
      const values = new Float64Array(this.track.plain.values.length).fill(NaN);
      const rows = this.stretch.lagged(values, 0);
      for (let row = 0; row < rows.length; row++)
        rows[row] = a[row] * b[row] * (i > 1 ? a[row] : 1) * (j > 1 ? b[row] : 1);
      return this.column(this.track.cycles.takenOff(values), 0);
    };
    return PRODUCT_POWERS.slice(0, most).map((tier) => tier.map(product));
  }

  private valuesOf({ input, lag }: LaggedInput, offSeason: boolean | undefined): Float64Array {
    return this.stretch.lagged(this.stretch.trackOf(input).form(offSeason).values, lag);
  }
}
