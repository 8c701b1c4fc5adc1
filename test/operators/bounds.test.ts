// Percentiles, bounds, known inputs, time zones and scores: what surrounds a forecast's value.
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { explain, modelState, seasonal, slants, slantsByKey } from '../../operators/index.js';
import { firstDifference, firstNonFinite, mean, mse, share } from '../support/measure.js';
import { chain, collect, forecast, outcome, quiet, thrownBy } from '../support/run.js';
import { autoregression, edited, series } from '../support/series.js';

const small = { lags: 2, splines: 4 };
const HOUR = 3_600_000;
const allOf = ({ predicted, lower, upper, next }) =>
  [
    predicted,
    lower,
    upper,
    ...next.flatMap((step) => [step.value, step.lower, step.upper, ...(step.percentiles ?? [])]),
  ].filter((value) => value !== null);

describe('percentiles', () => {
  const values = autoregression(1500, 3);
  const percentiles = [90, 10, 50, 99];
  const records = forecast(values, { ...small, horizon: 7, percentiles });

  it.each([1, 5, 7])('have their share of the values below them, %d steps ahead', (step) => {
    percentiles.forEach((percentile, i) => {
      const below = share(
        records.slice(300, -step),
        ({ index, next }) => values[index + step] < next[step - 1].percentiles[i],
      );
      expect(Math.abs(100 * below - percentile)).toBeLessThan(6);
    });
  });

  it('come in the order given at every step of every row, and never cross', () => {
    const ordered = ({ percentiles: [p90, p10, p50, p99] }) => p10 <= p50 && p50 <= p90 && p90 <= p99;
    expect(share(records, ({ next }) => next.every(ordered))).toBe(1);
  });

  it('follow skewed errors', () => {
    const skewed = series(800, 1, (_, { uniform }) => -Math.log(uniform()));
    const steps = forecast(skewed, { ...small, percentiles: [10, 50, 90] }).map(({ next }) => next[0]);
    [0.105, 0.693, 2.303].forEach((truth, i) =>
      expect(Math.abs(mean(steps.slice(300).map((step) => step.percentiles[i])) - truth)).toBeLessThan(0.25),
    );
  });

  it('change no forecast, and are left out unless asked for', () => {
    const without = forecast(values.slice(0, 200), { ...small, horizon: 7 });
    const stripped = records.slice(0, 200).map(({ next }) => next.map(({ percentiles: _, ...step }) => step));
    expect(without.map(({ next }) => next)).toStrictEqual(stripped);
  });
});

describe('min and max', () => {
  const values = autoregression(200, 2);
  const score = { min: -1, max: 0.5, percentiles: [1, 99] };

  it.each([
    ['slants', () => [slants({ ...small, ...score, horizon: 5 })]],
    ['the paper’s method', () => [slants({ ...small, ...score, method: 'paper' })]],
    ['seasonal', () => [seasonal({ ...score, horizon: 5 })]],
    ['the chain', () => chain({ lags: 2 }, { score })],
  ])('bound all that %s forecasts, and no actual value', (_, make) => {
    const records = collect(values, ...make());
    const all = records.flatMap(allOf);
    expect([Math.min(...all), Math.max(...all)]).toEqual([-1, 0.5]);
    expect(records.map(({ actual }) => actual)).toEqual(values.slice(-records.length));
  });

  const falling = series(260, 4, (t, { normal }) => (t < 200 ? Math.max(0, 30 - t / 4 + normal()) : normal() - 2));
  const least = (records) => Math.min(...records.flatMap(allOf));

  it('a series has a min of 0 until it is negative', () => {
    const records = forecast(falling, { ...small, horizon: 12, percentiles: [1] });
    expect(least(records.slice(0, 200))).toBe(0);
    expect(mean(records.slice(-20).map(({ predicted }) => predicted))).toBeLessThan(-1);
  });

  it('a wild negative value does not lift that min, and a min that is given does', () => {
    expect(least(forecast(falling.slice(0, 200).with(100, -9999), small))).toBe(0);
    expect(least(forecast(falling.slice(0, 200), { ...small, min: -5 }))).toBeLessThan(0);
  });
});

describe('a known input', () => {
  const price = series(420, 8, (_, { normal }) => normal());
  const rows = series(400, 9, (t, { normal }) => ({
    y: 30 - 4 * price[t] + 0.3 * normal(),
    price: price.slice(t, t + 7),
  }));
  const options = { ...small, target: 'y', known: ['price'], horizon: 6 };
  const lastWith = (given) => forecast(rows.with(-1, { ...rows.at(-1), price: given }), options).at(-1).next;

  it('is used at every step', () => {
    const records = forecast(rows, options).slice(200, -6);
    for (let step = 1; step <= 6; step++)
      expect(mean(records.map(({ index, next }) => (next[step - 1].value - rows[index + step].y) ** 2))).toBeLessThan(
        0.5,
      );
  });

  it('is used as revised, at that step alone', () => {
    const given = rows.at(-1).price;
    const [before, after] = [lastWith(given), lastWith(given.with(5, given[5] + 1))];
    const moves = after.map(({ value }, i) => Math.round((value - before[i].value) / 4) + 0);
    expect(moves).toEqual([0, 0, 0, 0, -1, 0]);
  });

  it.each([[price[399]], [null], [undefined], [[]], [[price[399], null, NaN, Infinity]]])(
    'given as %j is filled',
    (given) => {
      const next = lastWith(given);
      expect(firstNonFinite(next)).toBeNull();
      expect(Math.max(...next.map(({ value }) => Math.abs(value - 30)))).toBeLessThan(12);
    },
  );

  it.each([['cheap'], [[1, '2']], [{ now: 1 }], [[[1]]]])('given as %j is refused by name', (given) => {
    expect(thrownBy(() => lastWith(given)).message).toMatch(/row 399: known input .price. must be a number or a list/);
  });

  it('that is misspelt is refused at the first row', () => {
    expect(outcome(rows, slants({ ...options, known: ['prize'] })).error.message).toMatch(/no field .prize.*price/);
  });

  it('that is misspelt in a wide row is refused with only some of the fields, as a target is', () => {
    const wide = [Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`f${100 + i}`, i]))];
    for (const misspelt of [{ known: ['prize'] }, { target: 'prize' }]) {
      const { error } = outcome(wide, slants({ target: 'f100', inputs: ['f100'], ...misspelt }));
      expect(error.message).toMatch(/no field "prize".*the fields are f100, .*f159 and 40 more$/);
    }
  });

  it('may come in rows whose target and time are getters of a class', () => {
    class Reading {
      #t;
      constructor(t) {
        this.#t = t;
        this.price = [t % 3, (t + 1) % 3];
      }
      get time() {
        return this.#t;
      }
      get sales() {
        return 10 - (this.#t % 3);
      }
    }
    const readings = Array.from({ length: 60 }, (_, t) => new Reading(t));
    const plain = readings.map(({ time, sales, price }) => ({ time, sales, price }));
    const model = slants({ target: 'sales', time: 'time', known: ['price'] });
    expect(outcome(plain, model).error).toBeUndefined();
    expect(outcome(readings, model)).toEqual(outcome(plain, model));
  });

  it('may be nested', () => {
    const nested = rows.map(({ y, price: list }) => ({ y, plan: { price: list } }));
    expect(mse(forecast(nested, { ...options, known: ['plan.price'] }).slice(200))).toBeLessThan(0.5);
  });

  it('is not held on to', () => {
    const reused = [];
    function* oneList() {
      for (const row of rows.slice(0, 100)) yield { ...row, price: Object.assign(reused, row.price) };
    }
    expect(firstDifference(forecast(oneList(), options), forecast(rows.slice(0, 100), options))).toBeNull();
  });
});

it('with timeZone, the daily season follows the clocks’ change', () => {
  // Berlin's clocks went forward on 31 March 2024, at 01:00 UTC.
  const [start, change] = [Date.UTC(2024, 2, 11), Date.UTC(2024, 2, 31, 1)];
  const rows = series(24 * 22, 1, (t, { normal }) => {
    const at = start + t * HOUR;
    const hour = (t + (at < change ? 1 : 2)) % 24;
    return { time: new Date(at).toISOString(), y: (hour >= 9 && hour < 17 ? 80 : 20) + normal() };
  });
  const after = (timeZone) =>
    mse(collect(rows, seasonal({ target: 'y', time: 'time', timeZone, onWarning: quiet })).slice(-46));
  expect(after('Europe/Berlin')).toBeLessThan(5);
  expect(after(undefined)).toBeGreaterThan(20);
});

it.each([
  ['seasons', [1]],
  ['seasons', [24, NaN]],
  ['seasons', 24],
  ['seasons', ['24']],
  ['season', [1e9], 'seasons'],
  ['seasons', Array.from({ length: 50 }, (_, i) => i + 2)],
  ['timeZone', 'Europe/Atlantis'],
  ['timeZone', 2],
  ['percentiles', []],
  ['percentiles', [0, 50]],
  ['percentiles', [50, 100]],
  ['percentiles', [0.1, 0.5, 0.9]],
  ['percentiles', 50],
  ['min', NaN],
  ['max', -1],
  ['known', ['y']],
  ['known', 'x'],
  ['relearn', 'yes'],
])('a bad %s is refused by name: %j', (mention, value, name = mention) => {
  for (const make of [slants, seasonal])
    expect(thrownBy(() => make({ target: 'y', min: 0, [name]: value })).message).toContain(mention);
});

describe('slantsByKey, while no row fits,', () => {
  const rows = series(150, 1, (t, { normal }) => ({ host: 'ab'[t % 2], y: normal() }));
  const keyed = (options) => slantsByKey({ ...small, key: 'host', target: 'y', onWarning: quiet, ...options });

  it.each([
    [{ target: 'cpu' }, 5, /cpu.*None of the first 5 rows/],
    [{ target: 'cpu' }, 150, /cpu.*None of the first 100 rows/],
    [{ key: 'site' }, 150, /key must be.*None of the first 100 rows/],
  ])('emits nothing, and then fails: %j, %d rows', (options, count, message) => {
    const { values, error } = outcome(rows.slice(0, count), keyed(options));
    expect(values).toEqual([]);
    expect(error.message).toMatch(message);
  });

  it('holds its records, and gives them all once one does', () => {
    const records = collect(
      edited(rows, (_, t) => t < 20 && { y: 'text' }),
      keyed(),
    );
    expect(records.map(({ actual }) => actual)).toEqual(rows.map(({ y }, t) => (t < 20 ? null : y)));
  });
});

describe('anomalies', () => {
  it.each([
    ['a slow item', (_, { uniform }) => (uniform() < 0.05 ? 1 + Math.floor(3 * uniform()) : 0), 60],
    ['zeros', () => 0, 1],
    ['a noiseless wave', (t) => Math.sin((2 * Math.PI * t) / 24), 1],
    ['a column of 0 and 1', (_, { uniform }) => Number(uniform() < 0.3), 9],
    ['a flag that seldom turns', (t, { uniform }, past) => Number((past[t - 1] === 1) !== uniform() < 0.04), 9],
    ['a nightly job', (t, { normal }) => (t % 24 === 3 ? 210 : 10) + normal(), 40],
  ])('are rare in %s, and a real one is seen', (_, make, spike) => {
    const values = series(900, 7, make);
    const records = forecast([...values, values.at(-1) + spike], small);
    expect(records.slice(400, -1).filter(({ anomaly }) => anomaly).length).toBeLessThanOrEqual(3);
    expect(records.at(-1).anomaly).toBe(true);
  });
});

it('a max that is new to a saved model holds from its first row', () => {
  const rows = series(80, 1, (_, { normal }) => 50 + normal());
  const state = modelState();
  forecast(rows.slice(0, 70), { state });
  const [first] = forecast(rows.slice(70), { state: modelState(state.toBytes()), max: 40 });
  expect(first.predicted).toBe(40);
  expect(explain(first).value).toBe(40);
});

it('the effects of a known input and of another input add up', () => {
  const rows = series(1200, 2, (_, { normal }) => ({ x: normal(), price: normal(), noise: 0.2 * normal() }));
  const told = rows.slice(0, -1).map(({ x, price, noise }, t) => ({
    x,
    price: [price, rows[t + 1].price],
    y: 30 + 2 * (rows[t - 3]?.x ?? 0) - 4 * price + noise,
  }));
  // Either effect alone has a variance of 4 or more.
  expect(mse(forecast(told, { target: 'y', known: ['price'] }).slice(700))).toBeLessThan(0.3);
});

it('a member that gives nonsense has no far step, even in the first rows', () => {
  const nonsense = map(() => ({ next: [1e9, 1e9, 1e9].map((value) => ({ value })) }));
  const records = forecast(
    series(40, 1, (_, { normal }) => 50 + normal()),
    { horizon: 3, members: { nonsense } },
  );
  expect(Math.max(...records.flatMap(({ next }) => next.map(({ value }) => value)))).toBeLessThan(60);
});
