import { map, type OperatorFunction } from 'rxjs';
import { backstoryOf, withBackstory } from '../src/forecast/backstory.js';
import type { ConfirmedForecast, Forecast } from '../src/records.js';

/**
 * Adds `confirmed` to each record: those of the model's terms that were chosen on earlier rows and then survived
 * backward selection by BIC on later ones. Its state is kept with the model's, for each key.
 *
 * ```text
 * records  -a--b--c--|     confirmTerms()
 * out      -A--B--C--|
 * ```
 *
 * @example
 * rows$.pipe(slants({ target: 'demand' }), confirmTerms()).subscribe(({ confirmed }) => console.log(confirmed));
 */
export function confirmTerms(): OperatorFunction<Forecast, ConfirmedForecast> {
  return map((record) => {
    const backstory = backstoryOf('confirmTerms', record);
    const confirmed = backstory.confirmer.update(backstory.past, backstory.series, record.model);
    return withBackstory(Object.assign({}, record, { confirmed }), backstory);
  });
}
