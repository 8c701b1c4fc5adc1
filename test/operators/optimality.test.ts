// The chain's moments and fits, against the same things computed in one batch from what its stages show.
import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { emGroupLasso, lagWindow, splineExpand, sufficientStats } from '../../operators/index.js';
import { distance, sum, termName } from '../support/measure.js';
import { forAll, seeds } from '../support/property.js';
import { collect } from '../support/run.js';
import { holed, series } from '../support/series.js';

const range = { x: [-3, 3], y: [-4, 6] };
const feed = (seed, length = 160) =>
  series(length, seed, (t, { normal }, past) => ({
    x: normal(),
    y: 0.5 * (past[t - 1]?.x ?? 0) ** 2 - 0.8 * (past[t - 2]?.x ?? 0) + 0.3 * (past[t - 1]?.y ?? 0) + 0.3 * normal(),
  }));

/** The learned rows, the last snapshot, and the model that was fitted to it. */
function fitted(rows, { lags = 3, spline, stats, solver }) {
  const learned = [];
  let [actual, latest] = [];
  const fits = collect(
    rows,
    lagWindow({ target: 'y', lags }),
    tap((row) => (actual = row.actual)),
    splineExpand({ range, ...spline }),
    tap((row) => row.learned && learned.push({ y: actual, z: row.terms().flatMap(({ values }) => values) })),
    sufficientStats(stats),
    tap((value) => (latest = value)),
    emGroupLasso({ refitEvery: rows.length - lags, ...solver }),
  );
  return { learned, size: latest.sampleSize, ...latest.snapshot(), model: fits.at(-1).model };
}

/** For each candidate: its coefficients, its part of B - Aβ, and its block of A. */
function groups({ A, B, terms, model }) {
  const found = terms.map((candidate) => model.terms.find((term) => termName(term) === termName(candidate)));
  const betas = terms.map(({ splines }, g) => found[g]?.coefficients ?? Array(splines).fill(0));
  const gradient = Matrix.sub(B, A.mmul(Matrix.columnVector(betas.flat()))).to1DArray();
  return betas.map((beta, g) => {
    const [at, last] = [g * beta.length, (g + 1) * beta.length - 1];
    return { term: found[g], beta, gradient: gradient.slice(at, last + 1), block: A.subMatrix(at, last, at, last) };
  });
}
const quadratic = (matrix, v) => Matrix.rowVector(v).mmul(matrix).mmul(Matrix.columnVector(v)).get(0, 0);
const forgettings = fc.constantFrom(1, 0.99, 0.97);

it('A and B are the weighted covariances of the learned rows', () => {
  forAll(fc.tuple(seeds, forgettings, fc.constantFrom(0, 0.1)), 12, ([seed, forgetting, gaps]) => {
    const { learned, A, B, means, targetMean, size } = fitted(holed(feed(seed), gaps, seed), {
      lags: 5,
      spline: { splines: 4 },
      stats: { forgetting },
    });
    const raw = learned.map((_, t) => forgetting ** (learned.length - 1 - t));
    const weights = raw.map((weight) => weight / sum(raw));
    const data = new Matrix(learned.map(({ z, y }) => [...z, y]));
    const centre = Matrix.rowVector(weights).mmul(data);
    const centred = data.clone().subRowVector(centre);
    const covariance = centred.transpose().mulRowVector(weights).mmul(centred);
    const last = A.rows - 1;
    expect(distance(A.to1DArray(), covariance.subMatrix(0, last, 0, last).to1DArray())).toBeLessThan(1e-11);
    expect(distance(B.to1DArray(), covariance.getColumn(A.rows).slice(0, -1))).toBeLessThan(1e-11);
    expect(distance([...means, targetMean], centre.to1DArray())).toBeLessThan(1e-11);
    expect(size).toBeCloseTo(1 / sum(weights.map((weight) => weight * weight)), 8);
    expect(A.isSymmetric()).toBe(true);
  });
});

it('a step size of 1/t is forgetting 1', () => {
  const [harmonic, plain] = [{ stepSize: (t) => 1 / t }, {}].map((stats) => fitted(feed(1), { stats }));
  expect(distance(harmonic.A.to1DArray(), plain.A.to1DArray())).toBeLessThan(1e-12);
});

describe('the plain penalty', () => {
  it('meets the optimality conditions of the group lasso', () => {
    const spline = fc.constantFrom(
      { splines: 1 },
      { splines: 4, degree: 1 },
      { splines: 5 },
      { splines: 5, degree: 3 },
    );
    const cases = fc.tuple(seeds, spline, forgettings, fc.constantFrom(0.005, 0.02, 0.06));
    forAll(cases, 16, ([seed, spline, forgetting, lambda]) => {
      const solver = { penalty: 'plain', lambda, iterations: 1e5, tolerance: 1e-12 };
      const all = groups(fitted(feed(seed), { spline, stats: { forgetting }, solver }));
      expect(all.some(({ term }) => term)).toBe(true);
      for (const { term, beta, gradient } of all) {
        const pull = beta.map((value) => (lambda * value) / Math.hypot(...beta));
        if (term) expect(distance(gradient, pull)).toBeLessThan(1e-8);
        else expect(Math.hypot(...gradient)).toBeLessThan(lambda + 1e-8);
      }
    });
  });
});

describe('the smooth penalty', () => {
  const exact = { iterations: 500, tolerance: 1e-10 };

  it('is least squares, for straight lines with no λ', () => {
    forAll(seeds, 8, (seed) => {
      const fit = fitted(feed(seed), { spline: { splines: 1 }, solver: { lambda: 0, ...exact } });
      const X = new Matrix(fit.learned.map(({ z }) => [1, ...z]));
      const expected = solve(X, Matrix.columnVector(fit.learned.map(({ y }) => y))).to1DArray();
      expect(distance([fit.model.intercept, ...groups(fit).flatMap(({ beta }) => beta)], expected)).toBeLessThan(1e-7);
    });
  });

  it('leaves no line that would gain more than λ, and shrinks each one that it keeps', () => {
    const cases = fc.tuple(seeds, fc.constantFrom(1, 6, 10), forgettings, fc.constantFrom(0.01, 0.05, 0.2));
    forAll(cases, 20, ([seed, splines, forgetting, lambda]) => {
      const fit = fitted(feed(seed), { spline: { splines }, stats: { forgetting }, solver: { lambda, ...exact } });
      // Coefficients that rise evenly make a straight line.
      const line = Array.from({ length: splines }, (_, j) => j + 1);
      for (const { term, beta, gradient, block } of groups(fit)) {
        const gain = sum(gradient.map((value, j) => value * line[j])) / Math.sqrt(quadratic(block, line));
        expect(Math.abs(gain)).toBeLessThan(lambda + 1e-7);
        if (term?.shape === 'linear') expect(gain * (beta.at(-1) - (splines > 1 ? beta[0] : 0))).toBeGreaterThan(0);
      }
    });
  });

  it('leaves no curve that stands out from the noise, and reports each term’s strength and shape', () => {
    forAll(seeds, 8, (seed) => {
      const fit = fitted(feed(seed, 600), { spline: { splines: 6 }, solver: exact });
      for (const { term, beta, gradient, block } of groups(fit)) {
        // A is singular along the constant, and along any spline that no row has reached.
        const step = solve(Matrix.eye(beta.length).mul(1e-6).add(block), Matrix.columnVector(gradient)).to1DArray();
        expect(Math.sqrt(quadratic(block, step))).toBeLessThan((6 * 0.3) / Math.sqrt(fit.size));
        if (!term) continue;
        expect(term.strength).toBeCloseTo(Math.sqrt(quadratic(block, beta)), 8);
        const bend = Math.max(...beta.slice(2).map((value, j) => Math.abs(value - 2 * beta[j + 1] + beta[j])));
        expect(term.shape).toBe(bend < 1e-9 ? 'linear' : 'curved');
      }
    });
  });
});
