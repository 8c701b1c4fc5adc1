import { map, type OperatorFunction, pipe } from 'rxjs';
import type { SeriesName } from '../src/feed/rows/names.js';
import { provenanceOf } from '../src/forecast/scoring/provenance.js';
import { Forecaster } from '../src/forecast/forecaster.js';
import { forecasting } from '../src/forecast/forecasting.js';
import { forecasterPlan } from '../src/forecast/plan.js';
import { SLANTS_OPTIONS, type SlantsOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Forecast, Row } from '../src/records.js';
import { isNameList, nameSet } from '../src/feed/rows/window-options.js';
import { KEY_OPTIONS, keyedStage, type KeyOptions } from './keyed.js';
import { firstStage, type StageRun } from './stage.js';

export interface SlantsVectorOptions<T = unknown> extends Omit<SlantsOptions<T>, 'target'>, Partial<KeyOptions<T>> {
  /** The series to forecast. By default, all of them. */
  targets?: readonly SeriesName<T>[];
}

const KNOWN = ['targets', ...KEY_OPTIONS, ...SLANTS_OPTIONS.filter((name) => name !== 'target')] as const;

/** By a row's first record, which is all that a keyed stage emits: the records of all its targets. */
const rows = new WeakMap<Forecast, Forecast[]>();

class RowForecaster extends Forecaster {
  override advance(...given: Parameters<Forecaster['advance']>): Forecast[] {
    const records = super.advance(...given);
    // Until a row has named the series, the one target is a stand-in.
    if (this.lagger.started || this.plan.lagger.window.target !== 'all') rows.set(records[0], records);
    return records;
  }
}

/** What the keyed stage says of a key on its first record holds for the others. */
function rowOf(first: Forecast): Forecast[] {
  const records = rows.get(first) ?? (first.evicted ? [first] : []);
  for (const record of records) {
    if (first.evicted) record.evicted = first.evicted;
    if (first.index > 0 || first.next.length > 0) continue;
    // The key may have been turned away.
    record.next.length = 0;
    delete record.crossing;
  }
  return records;
}

function byName(records: Forecast[], run: StageRun): Record<string, Forecast> {
  const nameOf = (record: Forecast): string => {
    const { past, series } = provenanceOf('slantsVector', record);
    return past.layout.series[series];
  };
  return Object.fromEntries(records.map((record) => [nameOf(record), run.model.sign(record)]));
}

/**
 * `slants` for several series at once. They share most of the work on their inputs, so it costs less than a model for
 * each. Every row gives an object with a record for each series, by name. With `key`, each key has a model of its own,
 * as in `slantsByKey`.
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
  const variant = { targets: targets ? nameSet(targets) : ('all' as const) };
  if (options.key !== undefined) {
    const stage = keyedStage<T>(reader as OptionReader<KeyOptions>, variant, RowForecaster);
    return firstStage(reader, (run) =>
      pipe(
        stage(run),
        map((first) => withOrigin(byName(rowOf(first), run), originOf(first))),
      ),
    );
  }
  for (const name of ['maxKeys', 'idleRows'] as const)
    reader.checked(name, 'left out unless key is given', () => false);
  const plan = forecasterPlan(reader, variant);
  return firstStage(reader, (run) => {
    const forecast = forecasting(plan, run);
    return map((row: T) => withOrigin(byName(forecast(row), run), originOf(row)));
  });
}
