import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { distance, termName, termNames } from '../support/measure.js';
import { chain, collect } from '../support/run.js';

const read = (name) => readFileSync(new URL(`../fixtures/oracle/${name}`, import.meta.url), 'utf8');
const { target, lags, range, cases } = JSON.parse(read('group-lasso.json'));
const rows = read('series.csv')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').map(Number))
  .map(([x1, x2]) => ({ x1, x2 }));

it.each(cases)(
  'agrees with gglasso for $splines splines of degree $degree, λ $lambda and forgetting $forgetting',
  ({ splines, degree, lambda, forgetting, next, terms }) => {
    const solver = { lambda, penalty: 'plain', iterations: 1e5, tolerance: 1e-12, refitEvery: 400 };
    const stages = { spline: { splines, degree, range }, stats: { forgetting }, solver, channels: null };
    const last = collect(rows, ...chain({ target, lags }, stages)).at(-1);
    expect(termNames(last.model.terms)).toEqual(termNames(terms));
    for (const term of terms) {
      const found = last.model.terms.find((other) => termName(other) === termName(term));
      expect(distance(found.coefficients, term.coefficients)).toBeLessThan(1e-6);
    }
    expect(Math.abs(last.next[0].value - next)).toBeLessThan(1e-6);
    expect(last.model.lambda).toBeCloseTo(lambda, 12);
  },
);
