// What an experiment gives back, and what several of them use.
import { type Model, type Term, termCurve, termValue } from 'rx-slants';
import { correlation, table, variance } from '../support/figures.js';
import type { Flags } from '../support/program.js';

/** Returns Markdown. */
export type Experiment = (flags: Flags) => string;

export const METHODS = ['paper', 'auto'] as const;
export const METHOD_NAMES = { paper: "Paper's method", auto: 'Default method' };

export const seeds = (count: number): number[] => Array.from({ length: count }, (_, i) => i + 1);

export const termOf = ({ terms }: Model, input: string, lag: number): Term | undefined =>
  terms.find((term) => term.input === input && term.lag === lag);

/** The root mean square distance of a term's curve from the true one over ±`reach`, both centred. */
export function curveError(term: Term | undefined, truth: (x: number) => number, reach: number): number {
  const grid = Array.from({ length: 41 }, (_, i) => reach * (i / 20 - 1));
  return Math.sqrt(variance(grid.map((x) => truth(x) - (term ? termValue(term, x) : 0))));
}

/** The share of a curve's variance that no straight line explains. */
export function bend(term: Term): number {
  const curve = termCurve(term);
  const [xs, ys] = [curve.map(({ x }) => x), curve.map(({ y }) => y)];
  return Math.max(0, 1 - correlation(xs, ys) ** 2);
}

/** A row for each measure, and a column for each result. */
export function measures<T>(
  corner: string,
  results: (T & { name: string })[],
  rows: Record<string, (result: T) => string>,
) {
  const body = Object.entries(rows).map(([label, cell]) => [label, ...results.map(cell)]);
  return table([[corner, ...results.map(({ name }) => name)], ...body]);
}

/** A list of the paper's claims, each with the test that stands for it and the results that fail that. */
export function claims<T>(results: (T & { name: string })[], tests: Record<string, (result: T) => boolean>): string {
  const verdict = (holds: (result: T) => boolean): string => {
    const failed = results.filter((result) => !holds(result)).map(({ name }) => `"${name}"`);
    if (failed.length === 0) return 'holds';
    return failed.length === results.length ? '**fails**' : `**fails** only for ${failed.join(' and ')}`;
  };
  const items = Object.entries(tests).map(([claim, holds]) => `- ${claim}: ${verdict(holds)}.`);
  return `The paper's claims:\n\n${items.join('\n')}`;
}
