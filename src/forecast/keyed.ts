import { show, SlantsError } from '../errors.js';
import { fateOf } from '../key-fate.js';
import { type Evictions, KeyLimit, type Place } from '../key-limit.js';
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
  evictions?: Evictions;
  /** Least recently seen first. A state from before version 3 has no `absence`. */
  models: { key: string; seenAt: number; absence?: number; model: SavedForecaster }[];
}

const isKey = (value: unknown): boolean => ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

/** One forecaster for each key. A bad row is reported and counts as a row of missing values, so the rest carry on. */
export class KeyedForecaster {
  /** Until a row has fitted: what was wrong with the first. */
  misfit: SlantsError | undefined;
  private fitted: boolean;
  private readonly models = new KeyLimit<string, Forecaster>();
  private readonly warnings = new Warnings();
  private rows = 0;
  /** No key was last seen before this row. */
  private oldestSeenAt = 0;

  /** `make` gives a key's forecaster, from its saved form if it has one. */
  constructor(
    private readonly make: (key: string, saved?: SavedForecaster) => Forecaster,
    saved?: SavedKeyed,
  ) {
    this.rows = saved?.rows ?? 0;
    this.warnings.counts = saved?.warnings ?? {};
    this.models.history = saved?.evictions;
    for (const { key, seenAt, absence = 0, model } of saved?.models ?? [])
      this.models.set(key, make(key, model), { seenAt, absence });
    this.fitted = this.models.all().some(({ value }) => value.lagger.fitted);
  }

  get keys(): string[] {
    return this.models.all().map(({ key }) => key);
  }

  modelOf(key: string): Forecaster | undefined {
    return this.models.get(key)?.value;
  }

  push(row: Row, policy: KeyPolicy): Forecast {
    const given = policy.keyOf(row);
    const key = isKey(given) ? String(given) : '';
    const kept = this.modelFor(key, row, policy);
    // A key that is turned away has a new model for each row, so that later operators can take its records.
    const model = kept ?? this.make(key);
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
      if (!(error instanceof SlantsError) || (error.code === 'limit' && kept && this.models.size === 1)) throw error;
      fits = false;
      this.misfit ??= error;
      lagger.warnings.add('bad-row', lagger.index, error.message);
      window = lagger.pushMissing(row);
    }
    if (this.fitted) this.misfit = undefined;
    const [record] = model.advance(window, fits && kept ? { row, host: policy.host } : null);
    if (!kept) {
      record.next.length = 0;
      delete record.crossing;
    }
    this.warnings.deliver(policy.onWarning);
    lagger.warnings.deliver(policy.onWarning);
    return record;
  }

  /** Nothing, if the key is turned away. */
  private modelFor(key: string, row: Row, policy: KeyPolicy): Forecaster | undefined {
    const { models } = this;
    const { maxKeys } = policy;
    const [now, fate] = [++this.rows, fateOf(row)];
    if (now - this.oldestSeenAt > policy.idleRows) this.dropIdle(policy);
    if (fate === 'turned-away') return this.turnAway(key, 'maxKeys others were active when its events came');
    const known = models.see(key, now, fate === 'evicted');
    if (known) return known;
    if (!models.admits(key, now, maxKeys)) return this.turnAway(key, `maxKeys is ${maxKeys} and all those are active`);
    while (models.size >= maxKeys) this.drop(models.evict(now), `maxKeys is ${maxKeys}`, policy);
    const model = this.make(key);
    models.set(key, model, { seenAt: now, absence: 0 });
    return model;
  }

  private turnAway(key: string, cause: string): undefined {
    this.warnings.add('turned-away-key', 0, `key ${show(key)} gets no forecast, since ${cause}`, key);
  }

  private dropIdle(policy: KeyPolicy): void {
    for (let oldest; (oldest = this.models.oldest());) {
      this.oldestSeenAt = oldest.seenAt;
      if (this.rows - oldest.seenAt <= policy.idleRows) return;
      this.models.delete(oldest.key);
      this.drop(oldest, `it was in none of the last ${policy.idleRows} rows`, policy);
    }
  }

  /** Every model that has lost its place ends here. */
  private drop({ key, value: model }: Place<string, Forecaster>, cause: string, { host }: KeyPolicy): void {
    for (const guest of model.guests) host?.dismiss(guest);
    const message = `the model of key ${show(key)} is dropped, since ${cause}`;
    this.warnings.add('evicted-key', model.lagger.index - 1, message, key);
  }

  save(): SavedKeyed {
    const models = this.models
      .all()
      .map(({ key, seenAt, absence, value }) => ({ key, seenAt, absence, model: value.save() }));
    return { rows: this.rows, warnings: this.warnings.counts, evictions: this.models.history, models };
  }
}
