import { expect, it } from 'vitest';
import { byHand } from '../../examples/by-hand.js';
import { simulate } from '../../operators/index.js';
import { mse } from '../support/measure.js';
import { collect, forecast } from '../support/run.js';
import { series } from '../support/series.js';

const waves = (seed) =>
  series(2000, seed, (t, { normal }) => ({ x2: 50 + 20 * Math.sin((Math.PI * t) / 12) + normal() }));

it.each([
  ['experiment 1', (seed) => [...simulate('stationary', 1500, seed)], 300],
  ['experiment 2', (seed) => [...simulate('change', 1800, seed)], 900],
  ['a seasonal series', waves, 500],
])('on %s, slants built by hand is within 3 percent of its error', (_, draw, from) => {
  const draws = [1, 2, 3].map(draw);
  const errorOf = (run) => mse(draws.flatMap((rows) => run(rows).slice(from)));
  const ratio =
    errorOf((rows) => collect(rows, byHand('x2', 8))) / errorOf((rows) => forecast(rows, { target: 'x2', lags: 8 }));
  expect(ratio).toBeLessThan(1.03);
});
