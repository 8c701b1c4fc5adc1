import { seededRandom, simulate } from '../../src/simulate.js';

/** Experiment 1: x2 = 0.5 x1(t - 1)² - 0.8 x1(t - 7) + noise of this variance. */
export const stationary = (length, seed = 1) => [...simulate('stationary', length, seed)];
export const NOISE = 0.04;

/** Rows from `make(t, random, earlier rows)`. */
export function series(length, seed, make) {
  const random = seededRandom(seed);
  const rows = [];
  for (let t = 0; t < length; t++) rows.push(make(t, random, rows));
  return rows;
}

/** An AR(1) of unit noise, as bare numbers. */
export const autoregression = (length, seed, memory = 0.8) =>
  series(length, seed, (t, { normal }, past) => memory * (past[t - 1] ?? 0) + normal());

/** The rows, each overwritten by the fields that `change(row, t, random)` gives, if any. */
export function edited(rows, change, seed = 99) {
  const random = seededRandom(seed);
  return rows.map((row, t) => ({ ...row, ...change(row, t, random) }));
}

/** The rows with this share of their cells empty. */
export const holed = (rows, share, seed = 98) =>
  edited(
    rows,
    (row, _, { uniform }) =>
      Object.fromEntries(Object.keys(row).flatMap((k) => (uniform() < share ? [[k, null]] : []))),
    seed,
  );

/** Experiment 1 with all that a model must keep track of: gaps, strays, a jump, odd times and a late series. */
export function eventful(length, seed = 1) {
  const at = (share) => Math.round(share * length);
  return edited(holed(stationary(length, seed), 0.04), ({ x2 }, t, { normal }) => ({
    t: t - (t % 50 === 49 ? 1 : 0),
    ...(t >= at(0.55) && { late: normal() }),
    ...(t >= at(0.75) && x2 !== null && { x2: x2 + 60 }),
    ...(t === at(0.3) && { x1: 1e9 }),
    ...(t === at(0.4) && { x2: -1e6 }),
    ...(t === at(0.47) && { x1: 9 }),
  }));
}
