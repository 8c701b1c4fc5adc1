import { addScaled } from '../../numbers.js';
import { centre } from './span.js';

/** A period has a mean for each phase if the rows cover it this often. A longer one is cut into straight pieces. */
const FEWEST_CYCLES = 3;
/** With fewer, a piece's line follows the noise, and makes each row seem to undo the one before. */
const ROWS_PER_PIECE = 50;
/** Taking off one period, or the growth, disturbs the others' means, so all are taken off this many times. */
const PASSES = 2;
/** In standard errors. A growth that is only noise would leave a wave of its own behind. */
const CLEAR_GROWTH = 3.5;

/** A period cut into pieces, each with a line of its own. */
interface Pieces {
  count: number;
  /** For each row, its piece and how far into that it lies. */
  of: Int32Array;
  into: Float64Array;
}

/** The seasons of a series over some rows, as something to be taken off it by least squares. */
export class Cycles {
  /** How many numbers are fitted. */
  readonly parameters: number = 0;
  private readonly pieces: Pieces[] = [];

  /** `ticks` are the rows' places in the calendar, in the unit of `periods`. */
  constructor(periods: readonly number[], ticks: Float64Array) {
    const most = Math.max(1, Math.floor(ticks.length / FEWEST_CYCLES));
    const byPhase = (period: number): boolean => Number.isInteger(period) && period <= most;
    for (const period of periods) {
      if (periods.some((longer) => longer > period && byPhase(longer) && longer % period === 0)) continue;
      const count = byPhase(period)
        ? period
        : Math.ceil(Math.min(period, Math.max(period, ticks.length) / ROWS_PER_PIECE));
      const places = ticks.map((tick) => ((((tick % period) + period) % period) * count) / period);
      this.pieces.push({ count, of: Int32Array.from(places), into: places.map((place) => place % 1) });
      this.parameters += byPhase(period) ? count : 2 * Math.ceil(count * Math.min(1, ticks.length / period));
    }
  }

  /** The values less what is usual at their phase. Missing ones stay NaN. */
  takenOff(values: Float64Array): Float64Array {
    if (this.pieces.length === 0) return values;
    const rest = values.slice();
    for (let pass = 0; pass < PASSES; pass++) {
      for (const pieces of this.pieces) subtractLines(rest, pieces);
      if (pass === 0) subtractGrowth(rest, values);
    }
    return rest;
  }
}

/** Seasons often grow or shrink with the series: takes off their shape times the row's distance from the middle. */
function subtractGrowth(rest: Float64Array, values: Float64Array): void {
  const growth = centre(values.map((value, row) => value - rest[row]));
  let [product, square, left] = [0, 0, 0];
  for (let row = 0; row < rest.length; row++) {
    growth[row] *= row / rest.length - 0.5;
    product += growth[row] * rest[row] || 0;
    square += growth[row] * growth[row];
    left += rest[row] * rest[row] || 0;
  }
  const plain = product * product * rest.length > CLEAR_GROWTH ** 2 * square * left;
  if (plain) addScaled(rest, 0, -product / square, growth, 0, rest.length);
}

function subtractLines(values: Float64Array, { count, of, into }: Pieces): void {
  const [n, x, y, xx, xy] = Array.from({ length: 5 }, () => new Float64Array(count));
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const piece = of[row];
    n[piece]++;
    x[piece] += into[row];
    y[piece] += values[row];
    xx[piece] += into[row] * into[row];
    xy[piece] += into[row] * values[row];
  }
  const slopes = n.map((rows, i) => {
    const spread = xx[i] - (x[i] * x[i]) / rows;
    return spread > 1e-9 ? (xy[i] - (x[i] * y[i]) / rows) / spread : 0;
  });
  for (let row = 0; row < values.length; row++) {
    const piece = of[row];
    values[row] -= y[piece] / n[piece] + slopes[piece] * (into[row] - x[piece] / n[piece]);
  }
}
