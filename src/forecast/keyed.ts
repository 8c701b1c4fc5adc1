import { show, SlantsError } from '../errors.js';
import type { Forecast, Row } from '../records.js';
import type { Window } from '../feed/rows/lagger.js';
import { type WarningCounts, type WarningHandler, Warnings } from '../warnings.js';
import type { Forecaster, SavedForecaster } from './forecaster.js';
import type { Host } from './members/guest.js';

export interface KeyPolicy {
  keyOf(row: Row): unknown;
  maxKeys: number;
  idleRows: number;
  onWarning: WarningHandler;
  host?: Host;
}

export interface SavedKeyed {
  rows: number;
  warnings: WarningCounts;
  models: { key: string; seenAt: number; model: SavedForecaster }[];
}

interface Keyed {
  key: string;
  seenAt: number;
  model: Forecaster;
}

const isKey = (value: unknown): boolean => ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

/** One forecaster for each key. A bad row is reported and counts as a row of missing values, so the rest carry on. */
export class KeyedForecaster {
  /** Until a row has fitted: what was wrong with the first. */
  misfit: SlantsError | undefined;
  private fitted: boolean;
  /** Least recently seen first. */
  private readonly models = new Map<string, Keyed>();
  private readonly evictions = new Warnings();
  private rows = 0;
  private latest: Keyed | undefined;
  /** No key was last seen before this row. */
  private oldestSeenAt = 0;

  /** `make` gives a key's forecaster, from its saved form if it has one. */
  constructor(
    private readonly make: (key: string, saved?: SavedForecaster) => Forecaster,
    saved?: SavedKeyed,
  ) {
    this.rows = saved?.rows ?? 0;
    this.evictions.counts = saved?.warnings ?? {};
    for (const { key, seenAt, model } of saved?.models ?? [])
      this.models.set(key, { key, seenAt, model: make(key, model) });
    this.fitted = [...this.models].some(([, { model }]) => model.lagger.fitted);
  }

  get keys(): string[] {
    return [...this.models.keys()];
  }

  modelOf(key: string): Forecaster | undefined {
    return this.models.get(key)?.model;
  }

  push(row: Row, policy: KeyPolicy): Forecast {
    const given = policy.keyOf(row);
    const model = this.modelFor(isKey(given) ? String(given) : '', policy);
    const { lagger } = model;
    let window: Window;
    let fits = true;
    try {
      if (!isKey(given))
        throw new SlantsError(
          'row',
          `slantsByKey: a row's key must be text or a number, got ${show(given)} in ${show(row)}`,
        );
      window = lagger.push(row);
      this.fitted ||= lagger.fitted;
    } catch (error) {
      // If the only key is too large, so will the others be.
      if (!(error instanceof SlantsError) || (error.code === 'limit' && this.models.size === 1)) throw error;
      fits = false;
      this.misfit ??= error;
      lagger.warnings.add('bad-row', lagger.index, error.message);
      window = lagger.pushMissing(row);
    }
    if (this.fitted) this.misfit = undefined;
    const [record] = model.advance(window, fits ? { row, host: policy.host } : null);
    this.evictions.deliver(policy.onWarning);
    lagger.warnings.deliver(policy.onWarning);
    return record;
  }

  private modelFor(key: string, policy: KeyPolicy): Forecaster {
    const { models } = this;
    this.rows++;
    if (this.rows - this.oldestSeenAt > policy.idleRows) this.evict(policy, 0);
    let keyed = models.get(key);
    if (!keyed || keyed !== this.latest) {
      if (keyed) models.delete(key);
      else if (models.size >= policy.maxKeys) this.evict(policy, 1);
      keyed ??= { key, seenAt: 0, model: this.make(key) };
      models.set(key, keyed);
    }
    keyed.seenAt = this.rows;
    this.latest = keyed;
    return keyed.model;
  }

  /** Evicts the idle keys, and as many more as it takes to leave `room`. */
  private evict({ maxKeys, idleRows, host }: KeyPolicy, room: number): void {
    for (const { key, seenAt, model } of this.models.values()) {
      this.oldestSeenAt = seenAt;
      const idle = this.rows - seenAt > idleRows;
      if (!idle && this.models.size + room <= maxKeys) return;
      const cause = idle ? `it was in none of the last ${idleRows} rows` : `maxKeys is ${maxKeys}`;
      this.models.delete(key);
      for (const guest of model.guests) host?.dismiss(guest);
      this.evictions.add(
        'evicted-key',
        model.lagger.index - 1,
        `the model of key ${show(key)} is dropped, since ${cause}`,
        key,
      );
    }
  }

  save(): SavedKeyed {
    const models = [...this.models.values()].map(({ key, seenAt, model }) => ({ key, seenAt, model: model.save() }));
    return { rows: this.rows, warnings: this.evictions.counts, models };
  }
}
