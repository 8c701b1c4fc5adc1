import { LIMITS } from '../../limits.js';
import { requireWithin } from '../../options.js';
import type { LaggedInput } from '../../records.js';
import type { WindowSettings } from './window-options.js';

/** A series, read `delay` rows before its feature's own row. */
interface Source {
  series: number;
  delay: number;
}

/** A feature at a lag. */
export interface Candidate {
  feature: number;
  lag: number;
}

/** The layouts that have been made from some settings, up to this many, so that a fleet's keys share theirs. */
const MOST_SHARED = 64;
const shared = new WeakMap<WindowSettings, Map<string, Layout>>();

export function layoutOf(settings: WindowSettings, series: readonly string[], resting: readonly number[] = []): Layout {
  const made = shared.get(settings) ?? new Map<string, Layout>();
  const name = JSON.stringify([series, resting]);
  if (!made.has(name) && made.size >= MOST_SHARED) made.clear();
  const layout = made.get(name) ?? new Layout(settings, series, resting);
  shared.set(settings, made.set(name, layout));
  return layout;
}

/**
 * Which series there are, and which terms they offer. A feature is what gets expanded once for each row: an
 * interaction or a series. New series are appended, so the number of a series or feature never changes.
 */
export class Layout {
  readonly targets: number[];
  readonly features: Source[][] = [];
  readonly terms: Candidate[] = [];
  /** The longest lag of any series. */
  readonly reach: number;
  /** Whether a term reads the current row, so that the next one can't be forecast. */
  readonly instant: boolean;
  private readonly pairs: number;

  constructor(
    settings: WindowSettings,
    readonly series: readonly string[],
    /** The numbers of the series that have no terms for now, though they are inputs. */
    readonly resting: readonly number[] = [],
  ) {
    const { target, inputs, lags, interactions } = settings;
    const targets = target === 'all' ? series : target === 'only' ? series.slice(0, 1) : target;
    this.targets = targets.map((name) => series.indexOf(name));
    this.pairs = interactions.length;
    for (const pair of interactions) {
      const lag = Math.min(...pair.map((half) => half.lag));
      this.terms.push({ feature: this.features.length, lag });
      this.features.push(pair.map((half) => ({ series: series.indexOf(half.input), delay: half.lag - lag })));
    }
    const lagsByInput = new Map(settings.lagsByInput);
    series.forEach((name, index) => {
      const feature = this.features.push([{ series: index, delay: 0 }]) - 1;
      if ((inputs && !inputs.includes(name)) || resting.includes(index)) return;
      for (const lag of lagsByInput.get(name) ?? lags) {
        if (lag > 0 || !targets.includes(name)) this.terms.push({ feature, lag });
      }
    });
    this.reach = longestLag(settings);
    this.instant = this.terms.some((term) => term.lag === 0);
  }

  featureOf(series: number): number {
    return this.pairs + series;
  }

  /** The one or two lagged inputs of a term, `shift` rows further back. */
  halves(term: number, shift = 0): LaggedInput[] {
    const { feature, lag } = this.terms[term];
    return this.features[feature].map(({ series, delay }) => ({
      input: this.series[series],
      lag: lag + delay + shift,
    }));
  }

  requireWithinLimits(operator: string): void {
    requireWithin(operator, 'the number of series', this.series.length, LIMITS.series, 'name fewer inputs');
    const terms = this.series.length > 1 ? `${this.series.length} series × their lags` : 'the number of lags';
    requireWithin(operator, terms, this.terms.length, LIMITS.terms, 'lower lags or name fewer inputs');
  }
}

function longestLag({ inputs, lags, lagsByInput, interactions }: WindowSettings): number {
  const lists = lagsByInput.map(([, list]) => list);
  if (!inputs || inputs.length > lagsByInput.length) lists.push(lags);
  return Math.max(...lists.map((list) => list[list.length - 1]), ...interactions.flat().map((half) => half.lag));
}
