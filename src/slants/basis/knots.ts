import type { HistoryView } from '../../feed/guard/history-view.js';
import { between, countWithin, position, quantile, type Range } from '../../numbers.js';
import type { SplineSettings } from './spline-options.js';

/** Adaptive knots also cover most of this many latest values, so that they keep up with a trend. */
const RECENT_ROWS = 20;
/** The share of recent values that may lie well outside the knots, and the weight of the latest in that share. */
const MOST_OUTSIDE = 0.15;
const OUTSIDE_STEP = 0.03;
/** Well outside is by this share of the range: one interval of the default basis. */
const MARGIN = 0.125;
/** Moving the knots costs a rebuild and the older rows, so an end must want to move by this share of the range. */
const WORTH_MOVING = 0.2;
/** A new series, and new knots, get this many rows before the knots move again. */
const SETTLING_ROWS = 8;
/** Drifting series may cost this many rebuilt rows for each new one, saved up for at most this many rebuilds. */
const REBUILD_RATE = 4;
const REBUILDS_SAVED = 3;

/** A stuck sensor says nothing about where the values lie, so a run of equal ones counts once. */
function withoutRepeats(values: Float64Array): Float64Array {
  let count = Math.min(1, values.length);
  for (let i = 1; i < values.length; i++) if (values[i] !== values[count - 1]) values[count++] = values[i];
  return values.subarray(0, count);
}

/** Where a series' knots belong, from its trusted past. */
function rangeFrom(past: HistoryView, series: number, { history, quantiles, knots }: SplineSettings): Range {
  const values = withoutRepeats(past.column(series, history + past.layout.reach, 'trusted'));
  if (values.length === 0) return [0, 0];
  const recent = values.slice(-RECENT_ROWS).sort();
  values.sort();
  let [low, high] = quantiles.map((share) => quantile(values, share));
  if (knots === 'adaptive') {
    low = Math.min(low, quantile(recent, Math.max(0.1, quantiles[0])));
    high = Math.max(high, quantile(recent, Math.min(0.9, quantiles[1])));
  }
  return low < high ? [low, high] : [values[0], values[values.length - 1]];
}

/** Whether both quantiles are still near the range's ends. Counting tells that without the cost of a sort. */
function stillFits(past: HistoryView, series: number, { history, quantiles }: SplineSettings, range: Range): boolean {
  const values = withoutRepeats(past.column(series, history + past.layout.reach, 'trusted'));
  const shareBelow = (place: number): number =>
    countWithin(values, -Infinity, between(range[0], range[1], place)) / values.length;
  return quantiles.every(
    (share, end) => shareBelow(end - WORTH_MOVING) <= share && shareBelow(end + WORTH_MOVING) >= share,
  );
}

export interface SavedKnots {
  /** Rows since the knots were placed. */
  age: number;
  /** Rows that may be rebuilt. */
  credit: number;
  /** By series: values seen, the count at which to look at its knots again, and the recent share well outside them. */
  seen: number[];
  lookAt: number[];
  outside: number[];
}

/** Decides where the knots lie, and when they should move. */
export class Knots implements SavedKnots {
  age = 0;
  credit = 0;
  seen: number[] = [];
  lookAt: number[] = [];
  outside: number[] = [];
  readonly #settings: SplineSettings;
  readonly #given: Map<string, Range>;

  constructor(settings: SplineSettings) {
    this.#settings = settings;
    this.#given = new Map(settings.range);
  }

  /** Whether `range` covers every input, so that no warm-up is needed. */
  allGiven({ layout }: HistoryView): boolean {
    const isGiven = (feature: number): boolean =>
      layout.features[feature].every(({ series }) => this.#given.has(layout.series[series]));
    return this.#given.size > 0 && layout.terms.every((term) => isGiven(term.feature));
  }

  place(past: HistoryView, before: readonly Range[] | undefined): Range[] {
    const settings = this.#settings;
    this.age = 0;
    this.credit = before ? Math.max(0, this.credit - this.costOf(past)) : REBUILD_RATE * settings.warmup;
    return past.layout.series.map((name, series) => {
      const old = before?.[series];
      const stays = old && settings.knots === 'fixed' && this.lookAt[series] === Infinity;
      const range = this.#given.get(name) ?? (stays ? old : this.rangeOf(past, series));
      this.seen[series] ??= past.column(series, Infinity, 'trusted').length;
      this.outside[series] = 0;
      this.schedule(past, series, range);
      return range;
    });
  }

  private costOf(past: HistoryView): number {
    return Math.min(past.length, this.#settings.history);
  }

  private rangeOf(past: HistoryView, series: number): Range {
    const [low, high] = rangeFrom(past, series, this.#settings);
    // With no warm-up, a target that is no input has one value so far; any range around that serves as its unit.
    const width = Math.abs(low) / 2 || 1;
    return low === high && this.allGiven(past) ? [low - width, low] : [low, high];
  }

  /** Looks again whenever the values have doubled, and at least twice in each length of the history. */
  private schedule(past: HistoryView, series: number, [low, high]: Range): void {
    const { knots, history, warmup } = this.#settings;
    const seen = this.seen[series];
    const settled = knots === 'fixed' && low < high && seen >= warmup;
    const final = settled || this.#given.has(past.layout.series[series]) || this.allGiven(past);
    this.lookAt[series] = final ? Infinity : seen + Math.max(SETTLING_ROWS, Math.min(seen, history / 2));
  }

  /** Takes the latest row, and says whether the knots should move. */
  outgrown(past: HistoryView, ranges: readonly Range[], resting: readonly number[]): boolean {
    let move = false;
    let woken = false;
    this.age++;
    this.credit = Math.min(this.credit + REBUILD_RATE, REBUILDS_SAVED * this.#settings.history);
    for (let series = 0; series < ranges.length; series++) {
      if (this.lookAt[series] === Infinity || (resting.length > 0 && resting.includes(series))) continue;
      const value = past.trusted(series, 0);
      if (Number.isNaN(value)) continue;
      const low = ranges[series][0];
      const high = ranges[series][1];
      const isOutside = low === high ? value !== low : Math.abs(position(value, low, high) - 0.5) > 0.5 + MARGIN;
      this.outside[series] += OUTSIDE_STEP * ((isOutside ? 1 : 0) - this.outside[series]);
      if (low === high) woken ||= this.outside[series] > 0;
      else move ||= this.outside[series] > MOST_OUTSIDE;
      if (++this.seen[series] >= this.lookAt[series]) move = this.hasDrifted(past, series, ranges[series]) || move;
    }
    const affordable = this.credit >= this.costOf(past) || this.#settings.knots === 'fixed';
    return this.age >= SETTLING_ROWS && (woken || (move && affordable));
  }

  private hasDrifted(past: HistoryView, series: number, range: Range): boolean {
    this.schedule(past, series, range);
    if (this.#settings.knots === 'adaptive' && stillFits(past, series, this.#settings, range)) return false;
    const [low, high] = rangeFrom(past, series, this.#settings);
    if (range[0] === range[1]) return low < high;
    if (this.#settings.knots === 'fixed') return true;
    return Math.max(Math.abs(position(low, ...range)), Math.abs(position(high, ...range) - 1)) > WORTH_MOVING;
  }
}
