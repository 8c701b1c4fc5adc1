import { map, type OperatorFunction } from 'rxjs';
import type { SeriesName } from '../src/feed/rows/names.js';
import { provenanceOf } from '../src/forecast/scoring/provenance.js';
import { forecasting } from '../src/forecast/forecasting.js';
import { forecasterPlan } from '../src/forecast/plan.js';
import { SLANTS_OPTIONS, type SlantsOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Forecast, Row } from '../src/records.js';
import { isNameList, nameSet } from '../src/feed/rows/window-options.js';
import { firstStage } from './stage.js';

export interface SlantsVectorOptions<T = unknown> extends Omit<SlantsOptions<T>, 'target'> {
  /** The series to forecast. By default, all of them. */
  targets?: readonly SeriesName<T>[];
}

const KNOWN = ['targets', ...SLANTS_OPTIONS.filter((name) => name !== 'target')] as const;

/**
 * `slants` for several series at once. They share most of the work on their inputs, so it costs less than a model for
 * each. Every row gives an object with a record for each series, by name.
 *
 * ```text
 * rows  -a-------b-------|     slantsVector()
 * out   -{x, y}--{x, y}--|
 * ```
 *
 * @example
 * rows$.pipe(slantsVector({ lags: 3 })).subscribe(({ cpu, memory }) => console.log(cpu.next[0], memory.next[0]));
 */
export function slantsVector<T extends Row>(
  options: NoInfer<SlantsVectorOptions<T>> = {},
): OperatorFunction<T, Record<string, Forecast>> {
  const reader = new OptionReader('slantsVector', options as SlantsVectorOptions, KNOWN);
  const targets = reader.checked('targets', 'a non-empty list of names', isNameList);
  const plan = forecasterPlan(reader, { targets: targets ? nameSet(targets) : 'all' });
  const named = (record: Forecast): [string, Forecast] => {
    const { past, series } = provenanceOf('slantsVector', record);
    return [past.layout.series[series], record];
  };
  return firstStage(reader, (run) => {
    const forecast = forecasting(plan, run);
    return map((row: T) =>
      withOrigin(Object.fromEntries(forecast(row).map((record) => named(run.model.sign(record)))), originOf(row)),
    );
  });
}
