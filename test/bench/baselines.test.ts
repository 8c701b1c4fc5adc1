import { readFileSync } from 'node:fs';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { autoregression } from '../../bench/baselines/autoregression.js';
import { BatchGroupLasso, refittedAtEveryRow } from '../../bench/baselines/batch-group-lasso.js';
import { DenseMoments, emStep, literal } from '../../bench/baselines/literal.js';
import { splineRows, splinesAt } from '../../bench/baselines/spline-rows.js';
import { mse } from '../../bench/support/models.js';
import { experiment1 } from '../../bench/support/tasks.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/oracle/${name}`, import.meta.url), 'utf8');
const { target, lags, range, cases } = JSON.parse(fixture('group-lasso.json'));
const rows = fixture('series.csv')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').map(Number))
  .map(([x1, x2]) => ({ x1, x2 }));
const inputs = ['x1', 'x2'];
const examples = splineRows({ rows, target, inputs, lags }, range);
const solved = cases.filter(({ splines, degree, forgetting }) => splines === 10 && degree === 2 && forgetting === 1);

function distanceFromOracle(beta, { terms }) {
  const expected = Array(160).fill(0);
  for (const { input, lag, coefficients } of terms) {
    expected.splice(10 * (lags * inputs.indexOf(input) + lag - 1), 10, ...coefficients);
  }
  return Math.max(...expected.map((value, i) => Math.abs(value - beta[i])));
}

describe('the group lasso baselines', () => {
  test("literal's moments and EM step converge on gglasso's solution", () => {
    const moments = new DenseMoments(160);
    for (const { z, y } of examples) moments.learn(moments.centred(z), y);
    let beta = Matrix.zeros(160, 1);
    const tau2 = 1 / moments.a.norm();
    for (let step = 0; step < 1500; step++) beta = emStep(moments, beta, solved[0].lambda, tau2);
    expect(distanceFromOracle(beta.to1DArray(), solved[0])).toBeLessThan(1e-6);
  });

  test.each(solved)("the batch fit gives gglasso's solution at λ = $lambda", (oracle) => {
    const lasso = new BatchGroupLasso(160, examples.length);
    examples.forEach((example) => lasso.add(example));
    lasso.fit(oracle.lambda, 1e-9);
    expect(distanceFromOracle(lasso.beta, oracle)).toBeLessThan(1e-6);
  });

  test.each([
    ['literal', () => literal(160)],
    ['the batch fit', () => refittedAtEveryRow(160, 400)],
  ])('%s forecasts experiment 1 well, but no better than the noise allows', (_, make) => {
    const task = experiment1(400);
    const [step, predicted] = [make(), []];
    for (const example of splineRows(task)) predicted[example.index] = step(example);
    expect(mse(task, predicted)).toBeGreaterThan(0.03);
    expect(mse(task, predicted)).toBeLessThan(0.2);
  });

  test('the splines reproduce a straight line, outside their range too', () => {
    for (const x of [-5, 0, 2.3, 8, 11]) {
      const line = splinesAt(x, [0, 8]).reduce((sum, value, i) => sum + value * (i - 0.5), 0);
      expect(line).toBeCloseTo(x, 12);
    }
  });
});

describe('autoregression', () => {
  test('is least squares on the earlier rows alone', () => {
    const y = rows.slice(8, 100).map(({ x2 }) => 1e6 + x2);
    const design = (t) => [1, y[t - 1] - 1e6, y[t - 2] - 1e6, y[t - 3] - 1e6];
    const predicted = autoregression({ rows: y.map((y) => ({ y })), target: 'y' }, 3);
    for (const t of [20, 91]) {
      const earlier = Array.from({ length: t - 3 }, (_, i) => i + 3);
      const byQr = solve(new Matrix(earlier.map(design)), Matrix.columnVector(earlier.map((i) => y[i])));
      expect(predicted[t]).toBeCloseTo(byQr.dot(Matrix.columnVector(design(t))), 6);
    }
  });
});

describe('mse', () => {
  const task = { rows: [{ y: 9 }, { y: 1 }, { y: null }, { y: 5 }], target: 'y', scoreFrom: 1 };

  test('counts the scored rows that have a target', () => {
    expect(mse(task, [0, 2, 100, 2])).toBe(5);
  });

  test('is NaN if a model skips one of them', () => {
    expect(mse(task, [0, 2, 100])).toBeNaN();
  });
});
