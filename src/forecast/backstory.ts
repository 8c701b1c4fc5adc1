import { SlantsError } from '../errors.js';
import type { Past } from '../guard/past.js';
import type { Forecast } from '../records.js';
import type { Confirmer } from '../selection/confirmer.js';
import type { Issue } from './issue.js';

/** What a record was made from. */
export interface Backstory {
  predicted: Issue | null;
  next: readonly Issue[];
  past: Past;
  series: number;
  /** The state of `confirmTerms` for this model and target, which is saved and evicted with them. */
  confirmer: Confirmer;
}

/** A constructor that returns its argument lets a subclass put a private field on a plain object. */
const Plain = function (record: object): object {
  return record;
} as unknown as new (record: object) => object;

/** The backstory is a private field, so records stay plain data: it is never printed, compared or copied. */
class Told extends Plain {
  readonly #backstory: Backstory;

  constructor(record: Forecast, backstory: Backstory) {
    super(record);
    this.#backstory = backstory;
  }

  static read(record: unknown): Backstory | undefined {
    return typeof record === 'object' && record !== null && #backstory in record ? record.#backstory : undefined;
  }
}

export function withBackstory<Made extends Forecast>(record: Made, backstory: Backstory): Made {
  new Told(record, backstory);
  return record;
}

export function backstoryOf(reader: string, record: Forecast): Backstory {
  const backstory = Told.read(record);
  if (backstory) return backstory;
  throw new SlantsError(
    'row',
    `${reader}: it needs the very record that slants or predictError emitted, and not a copy`,
  );
}
