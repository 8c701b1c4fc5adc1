// Outlooks that are made from another: saved, or changed.
import { saturate } from '../../numbers.js';
import type { LaggedInput } from '../../records.js';
import { type Outlook, type Reason, slopeOf } from './member.js';

/** An outlook's first step, as it is saved. */
export interface FrozenOutlook {
  value: number;
  reason: Reason;
}

/** Adds up the contributions of each term, and leaves out those that come to nothing. */
export function merged(reason: Reason): Reason {
  const terms = new Map<string, Reason['terms'][number]>();
  for (const term of reason.terms) {
    const key = JSON.stringify([term.input, term.lag, term.with, term.name]);
    terms.set(key, { ...term, contribution: saturate((terms.get(key)?.contribution ?? 0) + term.contribution) });
  }
  return { ...reason, terms: [...terms.values()].filter(({ contribution }) => contribution !== 0) };
}

export function frozen(outlook: Outlook | null): FrozenOutlook | null {
  return outlook && Number.isFinite(outlook.valueAt(1))
    ? { value: outlook.valueAt(1), reason: merged(outlook.explain(1)) }
    : null;
}

export function thawed(saved: FrozenOutlook | null | undefined): Outlook | null {
  return saved ? { valueAt: (step) => (step === 1 ? saved.value : NaN), explain: () => saved.reason } : null;
}

/** An outlook with other values. The difference is one more contribution, under the name of its cause. */
export class AdjustedOutlook implements Outlook {
  constructor(
    private readonly original: Outlook,
    private readonly values: readonly number[],
    private readonly cause: LaggedInput & { name: string },
  ) {}

  valueAt(step: number): number {
    return this.values[step - 1] ?? NaN;
  }

  slopeOn(lag: number): number {
    return slopeOf(this.original, lag);
  }

  explain(step: number): Reason {
    const reason = this.original.explain(step);
    const contribution = saturate(this.valueAt(step) - this.original.valueAt(step));
    const correction = saturate((reason.correction ?? 0) + contribution);
    return { ...reason, correction, terms: [...reason.terms, { ...this.cause, contribution }] };
  }
}
