import type { LaggedInput, Term } from '../../records.js';

/** A term on trial: one lagged input, or the product of two. */
export interface Nominee {
  halves: LaggedInput[];
  curved: boolean;
  /** Whether it reads its inputs less their seasons. A line is the same either way. */
  offSeason?: true;
}

export function halvesOf(term: Term): LaggedInput[] {
  return (term.with ? [term, term.with] : [term]).map(({ input, lag }) => ({ input, lag }));
}

export const sameInput = (a: LaggedInput, b: LaggedInput): boolean => a.input === b.input && a.lag === b.lag;

/** Whether two terms read the same inputs, in any order. */
export function sameHalves(a: readonly LaggedInput[], b: readonly LaggedInput[]): boolean {
  const inOrder = (other: readonly LaggedInput[]): boolean => a.every((half, i) => sameInput(half, other[i]));
  return a.length === b.length && (inOrder(b) || inOrder(b.toReversed()));
}
