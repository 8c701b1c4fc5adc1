import type { OperatorFunction } from 'rxjs';
import { SLANTS_OPTIONS } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import type { Forecast, Row } from '../src/records.js';
import { KEY_OPTIONS, keyedStage, type KeyOptions } from './keyed.js';
import { memberNames } from './members.js';
import type { SlantsOptions } from './slants.js';
import { firstStage } from './stage.js';

export interface SlantsByKeyOptions<T = unknown> extends SlantsOptions<T>, KeyOptions<T> {}

/**
 * `slants` with one model for each key. A bad row is reported to `onWarning` and counts as a row of missing values,
 * so one series never stops the others. Until a row has fitted, though, records are held back, and if none does it fails.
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
  const known = [...KEY_OPTIONS, 'members', ...SLANTS_OPTIONS] as const;
  const reader = new OptionReader('slantsByKey', options as SlantsByKeyOptions, known);
  return firstStage(reader, keyedStage<T>(reader, { guests: memberNames(reader) }));
}
