import { show, SlantsError } from '../../errors.js';
import type { OptionReader } from '../../options.js';

export interface MemoryOptions {
  /** A row's weight is forgetting^age. 1, the default, is the paper's γ = 1/t, and 0.99 is its γ = 0.01. */
  forgetting?: number;
  /** The paper's γ for the t-th learned row, from t = 1, in place of `forgetting`. It needs a name to be saved. */
  stepSize?: (t: number) => number;
}

export const STATS_OPTIONS = ['forgetting', 'stepSize'] as const;

export interface StatsSettings {
  forgetting: number;
  stepSize: MemoryOptions['stepSize'];
  /** Whether rows come with weights of their own. */
  weighted?: true;
}

export function statsSettings(reader: OptionReader<MemoryOptions>): StatsSettings {
  const forgetting = reader.number('forgetting', 'a number above 0 and at most 1', (f) => f > 0 && f <= 1);
  const stepSize = reader.callback('stepSize');
  if (stepSize && forgetting !== undefined) reader.refuse('forgetting', 'left out when stepSize is given', forgetting);
  return { forgetting: forgetting ?? 1, stepSize };
}

/** Everything is scaled back when a weight passes this. */
export const LARGEST_WEIGHT = 1e30;

export interface SavedWeights {
  rows: number;
  total: number;
  squares: number;
  growth: number;
  turnover: number;
}

/** The paper's w. Old rows fade because each new row weighs more, so forgetting needs no pass over the sums. */
export class Weights implements SavedWeights {
  /** The paper's t: rows learned. */
  rows = 0;
  total = 0;
  squares = 0;
  /** One over what is left of a weight given at the start. */
  growth = 1;
  /** The sum of each row's share of the total when it came: a measure of how much the data has changed. */
  turnover = 0;
  readonly #settings: StatsSettings;

  constructor(settings: StatsSettings) {
    this.#settings = settings;
  }

  /** The effective sample size. */
  get size(): number {
    return this.total > 0 ? (this.total * this.total) / this.squares : 0;
  }

  /** The next row's weight, given its `own`. `rescale` is called first if the sums must be multiplied by a factor. */
  next(sums: { rescale(factor: number): void }, own: number): number {
    const { forgetting, stepSize } = this.#settings;
    const step = stepSize ? checkedStep(stepSize, this.rows + 1) : 1;
    this.growth /= stepSize ? 1 - step : forgetting;
    if (this.growth > LARGEST_WEIGHT) {
      const factor = 1 / this.growth;
      sums.rescale(factor);
      this.total *= factor;
      this.squares *= factor * factor;
      this.growth = 1;
    }
    const weight = own * step * this.growth;
    this.rows++;
    this.total += weight;
    this.squares += weight * weight;
    this.turnover += weight / this.total;
    return weight;
  }

  /** Starts the sums afresh, to learn again the last `rows` of `learned` rows. */
  rewind(learned: number, rows: number): void {
    Object.assign(this, { rows: Math.max(0, learned - rows), total: 0, squares: 0, growth: 1 });
  }
}

function checkedStep(stepSize: (t: number) => number, t: number): number {
  const step = stepSize(t);
  if (typeof step === 'number' && step > 0 && step <= 1) return step;
  throw new SlantsError('option', `stepSize must give a number above 0 and at most 1, got ${show(step)} for t = ${t}`);
}
