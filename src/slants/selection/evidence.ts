import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Factor } from './factors.js';
import type { Nominee } from './nominee.js';
import type { Sample } from './sample.js';
import { Stretch, ticksOf, valuesOf } from './stretch.js';

/** A series' periods, from its kept values and their ticks, oldest first. */
export type PeriodFinder = (values: Float64Array, ticks: Float64Array) => readonly number[];

/** What the kept rows show as of one row. The targets of a graph share it, and nothing is worked out until asked for. */
export class Evidence {
  private readonly periods: (readonly number[])[] = [];
  private readonly stretches: Record<number, Stretch> = {};
  private found: Factor[] | undefined;

  constructor(
    readonly past: HistoryView,
    private readonly findPeriods: PeriodFinder,
    private readonly findFactors: (evidence: Evidence) => Factor[] = () => [],
  ) {}

  periodsOf(series: number): readonly number[] {
    const { past } = this;
    return (this.periods[series] ??= this.findPeriods(valuesOf(past, series, past.length), ticksOf(past, past.length)));
  }

  stretch(rows: number): Stretch {
    return (this.stretches[rows] ??= new Stretch(this.past, rows, (series) => this.periodsOf(series)));
  }

  get factors(): Factor[] {
    return (this.found ??= this.findFactors(this));
  }

  /** Whether a term of a series has seasons or a shared cause to allow for, which the lasso's fit knows nothing of. */
  confounds(series: number, { halves }: Nominee): boolean {
    const involved = [series, ...halves.map(({ input }) => this.past.layout.series.indexOf(input))];
    return involved.some((each) => this.periodsOf(each).length > 0) || this.factors.some(({ weights }) => weights);
  }

  /** The estimate of each shared cause: a line at each of these lags, and a coarse curve at the shortest. */
  controls(sample: Sample, lags: readonly number[]): Float64Array[] {
    return this.factors.flatMap(({ members, weights }) => {
      if (!weights) return [];
      const { values, curves } = sample.stretch.weightedSum(members, weights);
      return [
        ...[...new Set(lags)].map((lag) => sample.column(values, lag)),
        ...curves[1].map((curve) => sample.column(values.map(curve), Math.min(...lags))),
      ];
    });
  }
}
