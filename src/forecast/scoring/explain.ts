import { merged } from '../blend/outlooks.js';
import { show, SlantsError } from '../../errors.js';
import type { Explanation, Forecast } from '../../records.js';
import { provenanceOf } from './provenance.js';

/**
 * Why a forecast is what it is: each term's and each season's contribution, which with the intercept add up to it, and
 * the blend's weights. Step 0 is the record's `predicted`, and step n is its `next[n - 1]`. Null if there is no such
 * forecast. Lags count back from the row that is forecast.
 *
 * @example
 * explain(forecast)?.terms[0]; // { input: 'temp', lag: 1, contribution: 412.7 }
 */
export function explain(forecast: Forecast, step = 0): Explanation | null {
  if (!Number.isInteger(step) || step < 0) {
    throw new SlantsError('option', `explain: step must be a whole number of 0 or more, got ${show(step)}`);
  }
  const { predicted, next } = provenanceOf('explain', forecast);
  const outlook = step === 0 ? predicted : next;
  if (!outlook || Number.isNaN(outlook.valueAt(step || 1))) return null;
  const value = outlook.valueAt(step || 1);
  const { base, terms, members = [], correction = 0 } = merged(outlook.explain(step || 1));
  terms.sort((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution));
  return { value, intercept: base, terms, members, correction };
}
