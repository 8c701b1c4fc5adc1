import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { selectBackward } from '../../../../src/slants/selection/backward.js';
import { seededRandom } from '../../../../src/simulate.js';
import { mean } from '../../../support/measure.js';
import { forAll, seeds } from '../../../support/property.js';

const ROWS = 200;
const OFFERED = 12;

const select = (trial, offered) =>
  selectBackward(
    trial,
    trial.tiers.map(() => offered),
  );
const keptTiers = (trial, offered) => select(trial, offered).map((tiers) => tiers.length);

/** The mean squared residual of a fresh least-squares fit, with an intercept. */
function leastSquares(columns, target) {
  const X = new Matrix([Array(ROWS).fill(1), ...columns]).transpose();
  const y = Matrix.columnVector([...target]);
  const residuals = Matrix.sub(y, X.mmul(solve(X, y)));
  return mean(residuals.to1DArray().map((value) => value * value));
}

function standardised(values) {
  const centred = values.map((value, _, all) => value - mean(all));
  const spread = Math.sqrt(mean(centred.map((value) => value * value)));
  return centred.map((value) => value / spread);
}

/** Correlated inputs, each with a line and a curve of these strengths, and unit noise. */
function sample(seed, effects) {
  const { normal } = seededRandom(seed);
  const noise = () => Float64Array.from({ length: ROWS }, normal);
  const common = noise();
  const inputs = effects.map(() => noise().map((value, t) => value + 0.5 * common[t]));
  const signal = (t) => effects.reduce((y, [line, curve], i) => y + line * inputs[i][t] + curve * inputs[i][t] ** 2, 0);
  const tiers = inputs.map((x) => [[x], [x.map((value) => value * value), x.map((value) => Math.abs(value) ** 3)]]);
  return { target: standardised(noise().map((value, t) => value + signal(t))), tiers };
}

it('stops only where least squares finds that no term is worth dropping or simplifying', () => {
  const strength = fc.constantFrom(0, 0, 0.1, 0.2, 0.5);
  const effects = fc.array(fc.tuple(strength, strength), { minLength: 2, maxLength: 5 });
  forAll(fc.tuple(seeds, effects), 25, ([seed, strengths]) => {
    const { target, tiers } = sample(seed, strengths);
    const columnsOf = (counts) => tiers.flatMap((term, i) => term.slice(0, counts[i]).flat());
    const bic = (counts) =>
      ROWS * Math.log(leastSquares(columnsOf(counts), target)) +
      columnsOf(counts).length * Math.log(ROWS) +
      counts.filter((count) => count > 0).length * Math.log(OFFERED);
    const kept = keptTiers({ target, tiers }, OFFERED);
    const reached = bic(kept);
    // The selection's floor on the noise moves the criterion by a little.
    expect(reached).toBeLessThan(bic(tiers.map(() => 2)) + 2);
    kept.forEach((count, term) => {
      for (let lower = 0; lower < count; lower++) expect(bic(kept.with(term, lower))).toBeGreaterThan(reached);
    });
  });
});

const CLEAR = [
  [1, 0],
  [0, 0],
  [0, 0.8],
  [0, 0],
];

it.each([1, 2, 3])('tells a line from a curve from nothing (seed %d)', (seed) => {
  expect(keptTiers(sample(seed, CLEAR), OFFERED)).toEqual([1, 0, 2, 0]);
});

it('keeps one of two identical inputs, and no constant one', () => {
  const { target, tiers } = sample(4, CLEAR.slice(0, 1));
  const [first, twin, constant] = keptTiers({ target, tiers: [...tiers, ...tiers, [[new Float64Array(ROWS)]]] }, 3);
  expect([first + twin, constant]).toEqual([1, 0]);
});

it('gives the coefficients of least squares on what it keeps, beside a control that gains nothing', () => {
  const { target, tiers } = sample(5, CLEAR);
  const controls = tiers[3][0];
  const fits = select({ target, tiers: tiers.slice(0, 3), controls }, OFFERED);
  const X = new Matrix([...tiers[0][0], ...tiers[2].flat(), ...controls, Array(ROWS).fill(1)]).transpose();
  const expected = solve(X, Matrix.columnVector([...target])).to1DArray();
  expect(fits.flat(2)).toEqual(expected.slice(0, 4).map((value) => expect.closeTo(value, 5)));
});
