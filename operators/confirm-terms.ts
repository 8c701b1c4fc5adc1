import type { OperatorFunction } from 'rxjs';
import type { ConfirmedForecast, Forecast } from '../src/records.js';
import type { Provenance } from '../src/forecast/scoring/provenance.js';
import { findPeriods } from '../src/series/periods/find-periods.js';
import { Confirmer, type SavedConfirmer } from '../src/slants/selection/confirmer.js';
import { Evidence, type PeriodFinder } from '../src/slants/selection/evidence.js';
import { perModel } from './stage.js';

export function makeConfirmer(saved: SavedConfirmer | undefined, { forgetting }: Provenance): Confirmer {
  const confirmer = new Confirmer(forgetting);
  if (saved) confirmer.restore(saved);
  return confirmer;
}

/** Every series has the `seasons` that were given, or else those that it shows. */
export function periodFinder({ periods, position }: Provenance): PeriodFinder {
  return (values, ticks) => periods ?? findPeriods(values, ticks, position).map(({ period }) => period);
}

/**
 * Adds `confirmed` to each record: the terms that were chosen on earlier rows and then survived backward selection by
 * BIC on later ones, beyond each series' own seasons. Its state is kept with the model's, for each key.
 *
 * ```text
 * records  -a--b--c--|     confirmTerms()
 * out      -A--B--C--|
 * ```
 *
 * @example
 * rows$.pipe(slants({ target: 'demand' }), confirmTerms()).subscribe(({ confirmed }) => console.log(confirmed));
 */
export function confirmTerms<T extends Forecast = Forecast>(): OperatorFunction<T, T & ConfirmedForecast> {
  return perModel('confirmTerms', makeConfirmer, (confirmer, record, provenance) => {
    const evidence = new Evidence(provenance.past, periodFinder(provenance));
    return Object.assign({}, record as T, { confirmed: confirmer.update(evidence, provenance.series, record.model) });
  });
}
