import type { OperatorFunction } from 'rxjs';
import type { ConfirmedForecast, Forecast } from '../src/records.js';
import { type Provenance, provenanceOf } from '../src/forecast/scoring/provenance.js';
import { findPeriods } from '../src/series/periods/find-periods.js';
import { Confirmer, type SavedConfirmer } from '../src/slants/selection/confirmer.js';
import { Evidence, type PeriodFinder } from '../src/slants/selection/evidence.js';
import { Warnings } from '../src/warnings.js';
import { firstIndexOf, following, runOf } from './following.js';

export function makeConfirmer(saved: SavedConfirmer | undefined, { forgetting }: Provenance): Confirmer {
  const confirmer = new Confirmer(forgetting);
  if (saved) confirmer.restore(saved);
  return confirmer;
}

/** Every series has the `seasons` that were given, or else those that it shows. */
export function periodFinder({ periods, position }: Provenance): PeriodFinder {
  return (values, ticks) => periods ?? findPeriods(values, ticks, position).map(({ period }) => period);
}

/** To join a model this many rows into its run is to miss the rows on which its first terms would have been chosen. */
const LATE_START = 30;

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
  return following('confirmTerms', {}, (follower) => {
    const warnings = new Warnings();
    /** The index of the latest record of each model. */
    const latest = new WeakMap<Confirmer, number>();
    return (record: T) => {
      const provenance = provenanceOf('confirmTerms', record);
      const { index, key } = record;
      const run = follower.runFor(runOf(record));
      const make = (saved?: SavedConfirmer): Confirmer => makeConfirmer(saved, provenance);
      const confirmer = provenance.attachments.of('confirmTerms', follower.in(run), make);
      const before = latest.get(confirmer);
      if (before === undefined && confirmer.isNew && index - firstIndexOf(record) >= LATE_START) {
        const cause = `its first record is that of row ${index}, and it confirms only terms that it saw chosen on earlier rows`;
        warnings.add('missing-records', index, `confirmTerms: ${cause}; put it before last, skip or filter`, key);
      } else if (before !== undefined && index < before) {
        const cause = `row ${index} came after row ${before}, so its terms were confirmed on later rows`;
        warnings.add('late-record', index, `confirmTerms: ${cause}; put it before whatever reorders records`, key);
      }
      latest.set(confirmer, Math.max(index, before ?? index));
      const evidence = new Evidence(provenance.past, periodFinder(provenance));
      const confirmed = confirmer.update(evidence, provenance.series, record.model);
      warnings.deliver(run.onWarning);
      return Object.assign({}, record, { confirmed });
    };
  });
}
