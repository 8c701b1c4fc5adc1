// Signs of a cause that isn't in the data, and how they are put to a person.
import { show } from '../../errors.js';
import { dot } from '../../numbers.js';
import type { SharedCause } from '../../records.js';
import { noiseFloor } from './backward.js';
import { type Factor, factorsOf } from './factors.js';
import type { Sample } from './sample.js';
import type { Span } from './span.js';

/** A χ² of one degree of freedom that chance reaches once in a thousand times. */
const CLEAR_GAIN = 10.8;
const MOST_NAMED = 5;

/** A series' recent rows, and the fit of its known terms to them. */
interface Known {
  sample: Sample;
  span: Span;
}

/** A column of a sample in shares of its series' range, in the rows that all samples have. */
function aligned(sample: Sample, values: Float64Array): Float64Array {
  const unit = sample.target.spread * sample.track.adjusted.spread;
  return sample.spread(values.map((value) => unit * value));
}

/**
 * A slow cause, such as a trend or a cycle too long to be found, hardly shows in one row's errors. It shows in the
 * values, and then their sum helps to predict most of the series beyond the known terms, as no known cause's effects do.
 */
function slowFactors(fits: readonly Known[]): Factor[] {
  const [factor] = factorsOf(fits.map(({ sample }) => aligned(sample, sample.target.values)));
  if (!factor?.weights) return [];
  const { values } = fits[0].sample.stretch.weightedSum(factor.members, factor.weights);
  const helped = factor.members.filter((member) => {
    const { sample, span } = fits[member];
    const rows = span.residuals.length;
    const variance = dot(span.residuals, 0, span.residuals, 0, rows) / rows + noiseFloor(sample.target.values);
    const added = span.beyond([sample.column(values, 1)]);
    return added.some((unit) => dot(unit, 0, span.residuals, 0, rows) ** 2 > CLEAR_GAIN * variance);
  });
  return 2 * helped.length >= factor.members.length ? [{ ...factor, slow: true }] : [];
}

/** What the series share beyond their known terms. `fits` has one for each series, in order. */
export function sharedFactors(fits: readonly Known[]): Factor[] {
  const factors = factorsOf(fits.map(({ sample, span }) => aligned(sample, span.residuals)));
  const slow = factors.some(({ weights }) => weights) ? [] : slowFactors(fits);
  return slow.length > 0 ? slow : factors;
}

export function sharedCause({ members, correlation, weights, slow }: Factor, names: readonly string[]): SharedCause {
  const series = members.map((member) => names[member]);
  const named = series.slice(0, MOST_NAMED).map(show);
  const last = series.length > MOST_NAMED ? `${series.length - MOST_NAMED} more` : named.pop();
  const [group, size] = [`${named.join(', ')} and ${last}`, `(correlation ${correlation.toFixed(2)})`];
  const sign = slow
    ? `${group} drift together ${size}, so a cause that they share is probably missing.`
    : `The errors of ${group} move together within a row ${size}, so a cause that they share is probably missing, or acts faster than a row.`;
  const message = `${sign} ${weights ? 'The edges allow for an estimate of it.' : 'Edges among them may be false.'}`;
  return { series, correlation, allowedFor: weights !== null, message };
}
