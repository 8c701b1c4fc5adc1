// What `slantsByKey` and a keyed `slantsVector` are made of: a forecaster for each key, in one part of the state.
import { concatWith, defer, EMPTY, mergeMap, type OperatorFunction, pipe } from 'rxjs';
import { SlantsError } from '../src/errors.js';
import { field, type Fields } from '../src/feed/rows/fields.js';
import type { SeriesName } from '../src/feed/rows/names.js';
import { isName, namedSeries } from '../src/feed/rows/window-options.js';
import { Forecaster, type SavedForecaster } from '../src/forecast/forecaster.js';
import { KeyedForecaster, type KeyPolicy, type SavedKeyed } from '../src/forecast/keyed.js';
import { forecasterPlan, type Variant } from '../src/forecast/plan.js';
import { onMismatch, relearned } from '../src/forecast/relearn.js';
import { DEFAULT_MAX_KEYS, LIMITS } from '../src/limits.js';
import type { OptionReader } from '../src/options.js';
import type { Forecast, Row, Warning } from '../src/records.js';
import type { Settings } from '../src/state/part.js';
import { mapHosting } from './members.js';
import type { SlantsOptions } from './slants.js';
import type { StageRun } from './stage.js';

export interface KeyOptions<T = unknown> {
  /** The field that says which series a row belongs to, or a function that does. */
  key: SeriesName<T> | ((row: T) => string | number | null | undefined);
  /** The most models kept. Beyond it, a new key has no forecasts until another goes quiet. Default 10,000. */
  maxKeys?: number;
  /** Evicts a key that was in none of this many latest rows, of all keys. By default keys never go idle. */
  idleRows?: number;
}

export const KEY_OPTIONS = ['key', 'maxKeys', 'idleRows'] as const;

/** With this many rows and none that fits, it is the options that are wrong. */
const MOST_MISFITS = 100;

/** Checks the options, and gives the stage for a run. It emits the first record of each row. `Model` is a key's forecaster. */
export function keyedStage<T extends Row>(
  reader: OptionReader<SlantsOptions & KeyOptions>,
  variant: Pick<Variant, 'guests' | 'targets'>,
  Model = Forecaster,
): (run: StageRun) => OperatorFunction<T, Forecast> {
  const { key } = reader.given;
  if (typeof key !== 'function' && !isName(key)) reader.refuse('key', 'the name of a field, or a function', key);
  const keyField = typeof key === 'function' ? undefined : String(key);
  const plan = forecasterPlan(reader, { keyField, ...variant });
  if (keyField !== undefined && namedSeries(plan.lagger.window).includes(keyField)) {
    reader.refuse('key', 'a field that is neither the target nor an input', key);
  }
  const policy: Omit<KeyPolicy, 'onWarning'> = {
    keyOf: typeof key === 'function' ? key : (row) => field(Object(row) as Fields, String(key)),
    maxKeys: reader.whole('maxKeys', 1, LIMITS.keys) ?? DEFAULT_MAX_KEYS,
    idleRows: reader.whole('idleRows', 1) ?? Infinity,
  };

  const make = (name: string, saved?: SavedForecaster): Forecaster => new Model(plan, saved, name);
  const relearn = (name: string, saved: SavedForecaster, was: Settings): Forecaster => {
    const model = relearned(plan, saved, was, name);
    return Model === Forecaster ? model : make(name, model.save());
  };
  const remake = (keyed: SavedKeyed | undefined, was: Settings): KeyedForecaster =>
    new KeyedForecaster((name, saved) => (saved ? relearn(name, saved, was) : make(name)), keyed);

  return (run) => {
    const models = run.lease.acquire(
      'slantsByKey',
      { key: keyField, ...plan.settings },
      (saved?: SavedKeyed) => new KeyedForecaster(make, saved),
      onMismatch(plan, run, remake),
    );
    const forecasts = mapHosting(reader, run, (host) => {
      const evicted: string[] = [];
      const onWarning = (warning: Warning): void => {
        if (warning.kind === 'evicted-key') evicted.push(warning.key as string);
        run.onWarning(warning);
      };
      const own = { ...policy, onWarning, host };
      return (row: T) => {
        const record = models.push(row, own);
        if (evicted.length > 0) record.evicted = evicted.splice(0);
        return record;
      };
    });
    return pipe(forecasts, onceOneFits(models));
  };
}

/** Holds records back while no row has fitted, so that a misspelt name consumes nothing. */
function onceOneFits(models: KeyedForecaster): OperatorFunction<Forecast, Forecast> {
  const held: Forecast[] = [];
  const giveUp = (): never => {
    throw new SlantsError(
      'row',
      `${models.misfit?.message}. None of the first ${held.length} rows fits: check the names in the options`,
    );
  };
  return pipe(
    mergeMap((record: Forecast) => {
      held.push(record);
      return !models.misfit ? held.splice(0) : held.length < MOST_MISFITS ? EMPTY : giveUp();
    }),
    concatWith(defer(() => (held.length > 0 ? giveUp() : EMPTY))),
  );
}
