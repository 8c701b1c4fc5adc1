import { map, type OperatorFunction } from 'rxjs';
import { KeyedForecaster, type KeyPolicy, type SavedKeyed } from '../src/forecast/keyed.js';
import { forecasterPlan, SLANTS_OPTIONS, type SlantsOptions } from '../src/forecast/slants-options.js';
import { LIMITS } from '../src/limits.js';
import { OptionReader } from '../src/options.js';
import type { Forecast, Row } from '../src/records.js';
import { field, type Fields } from '../src/rows/row-reader.js';
import { isName, namedSeries, type SeriesName } from '../src/rows/window-options.js';
import { firstStage } from './stage.js';

export interface SlantsByKeyOptions<T = unknown> extends SlantsOptions<T> {
  /** The field that says which series a row belongs to, or a function that does. */
  key: SeriesName<T> | ((row: T) => string | number | null | undefined);
  /** The most models kept. A new key beyond it evicts the one seen least recently. Default 10,000. */
  maxKeys?: number;
  /** Evicts a key that was in none of this many latest rows, of all keys. By default keys never go idle. */
  idleRows?: number;
}

const DEFAULT_MAX_KEYS = 10_000;

/**
 * `slants` with one model for each key. A bad row is reported to `onWarning` and counts as a row of missing values,
 * so one series never stops the others.
 *
 * ```text
 * rows  -a1--b1--a2--|     slantsByKey({ key })
 * out   -A1--B1--A2--|     A2.index is 1
 * ```
 *
 * @example
 * rows$.pipe(slantsByKey({ key: 'host', target: 'cpu' })).subscribe(({ key, anomaly }) => console.log(key, anomaly));
 */
export function slantsByKey<T extends Row>(options: NoInfer<SlantsByKeyOptions<T>>): OperatorFunction<T, Forecast> {
  const reader = new OptionReader('slantsByKey', options as SlantsByKeyOptions, [
    'key',
    'maxKeys',
    'idleRows',
    ...SLANTS_OPTIONS,
  ]);
  const { key } = reader.given;
  if (typeof key !== 'function' && !isName(key)) reader.refuse('key', 'the name of a field, or a function', key);
  const keyField = typeof key === 'function' ? undefined : String(key);
  const plan = forecasterPlan(reader, { keyField });
  if (keyField !== undefined && namedSeries(plan.lagger.window).includes(keyField)) {
    reader.refuse('key', 'a field that is neither the target nor an input', key);
  }
  const policy: KeyPolicy = {
    keyOf: typeof key === 'function' ? key : (row) => field(Object(row) as Fields, String(key)),
    maxKeys: reader.whole('maxKeys', 1, LIMITS.keys) ?? DEFAULT_MAX_KEYS,
    idleRows: reader.whole('idleRows', 1) ?? Infinity,
  };

  return firstStage(reader, ({ lease, onWarning }) => {
    const settings = { key: keyField, ...plan.settings };
    const models = lease.claim('slantsByKey', settings, (saved?: SavedKeyed) => new KeyedForecaster(plan, saved));
    return map((row: T) => models.push(row, policy, onWarning));
  });
}
