// Plain shapes whose future a person can see at a glance, through `slants` as a user calls it.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ask, createForecaster, explain, modelState } from '../../operators/index.js';
import { DAY, every, HOUR, list, mean, office, random, wave } from '../src/series/feed.js';
import { forAll } from '../support/property.js';

function learned(rows, options = {}) {
  const time = rows[0].time === undefined ? undefined : 'time';
  const model = createForecaster({ target: 'y', time, onWarning() {}, ...options });
  return { model, records: rows.map((row) => model.push(row)) };
}

const noisy = (length, signal, size = 1, { normal } = random(5)) => list(length, (t) => signal(t) + size * normal());
const nextOf = (rows, horizon, percentiles) => ask(learned(rows).model, { horizon, percentiles }).next;
const miss = (next, truth) => mean(next.map(({ value }, i) => Math.abs(value - truth(i))));
const weekly = (t) => (t % 7 > 4 ? -45 : 20);

describe('a trend', () => {
  it('that is a plain line goes on for as long as is asked', () => {
    expect(
      nextOf(
        list(500, (t) => ({ y: 3 * t })),
        20_000,
      ).at(-1).value /
        (3 * 20_499),
    ).toBeCloseTo(1, 2);
  });

  it('fills a disk, under a daily wave and noise', () => {
    const used = (t) => 40 + t / 100 + 0.5 * wave(24, t);
    expect(miss(nextOf(every(HOUR, noisy(1000, used, 0.2)), 720), (i) => used(1000 + i))).toBeLessThan(0.4);
  });

  it('that is exponential stays so', () => {
    const users = (t) => 50 * 1.02 ** t;
    const next = nextOf(every(DAY, list(200, users)), 60);
    expect(next.map(({ value }, i) => value / users(200 + i))).toEqual(list(60, () => expect.closeTo(1, 1)));
  });

  it('counts time, and not rows, across a gap', () => {
    const level = (t) => 200 + 2 * t + weekly(t);
    const rows = every(DAY, noisy(190, level)).filter((_, t) => t < 150 || t >= 185);
    const { records, model } = learned(rows);
    expect(Math.abs(records[150].error)).toBeLessThan(8);
    expect(miss(ask(model, { horizon: 14 }).next, (i) => level(190 + i))).toBeLessThan(4);
  });

  it('that turns is followed', () => {
    const level = (t) => 500 + Math.min(t, 600 - t);
    expect(miss(nextOf(every(DAY, noisy(360, level)), 20), (i) => level(360 + i))).toBeLessThan(3);
  });

  it('is named in the explanation, beside the level and the season', () => {
    const { records } = learned(
      every(
        DAY,
        noisy(200, (t) => 100 + t + weekly(t)),
      ),
      { horizon: 20 },
    );
    const parts = Object.fromEntries(explain(records[199], 20).terms.map((term) => [term.name, term.contribution]));
    expect(parts).toEqual({
      level: expect.closeTo(100, -1),
      trend: expect.closeTo(20, -0.7),
      'weekly, 7 rows': expect.closeTo(18.6, -0.7),
    });
  });
});

it('a lasting change of level is accepted, and the interval narrows again', () => {
  const level = (t) => 300 + weekly(t) - (t >= 200 ? 120 : 0);
  expect(miss(nextOf(every(DAY, noisy(215, level, 2)), 14), (i) => level(215 + i))).toBeLessThan(8);
  const { lower, upper } = nextOf(every(DAY, noisy(260, level, 2)), 14)[13];
  expect(upper - lower).toBeLessThan(30);
});

it('an outage of over a day leaves no mark on the days that follow', () => {
  const load = (t) => (t >= 1000 && t < 1030 ? 0 : 50 + (t % 24 >= 8 && t % 24 < 18 ? 30 : 0));
  const errors = [1, 2, 3, 4, 5].flatMap((seed) =>
    learned(every(HOUR, noisy(1130, load, 1, random(seed))))
      .records.slice(1036)
      .map(({ predicted, index }) => Math.abs(predicted - load(index))),
  );
  expect(mean(errors)).toBeLessThan(0.8);
  expect(Math.max(...errors)).toBeLessThan(6);
});

describe.each([
  ['rises by 10,000 times its noise', (y) => y + 1e4, 1],
  ['falls to a hundredth', (y) => y / 100, 0.01],
])('a series that %s', (_, changed, noise) => {
  const rowsOf = (seed, length, step = () => 0) => {
    const { normal } = random(seed);
    let offset = 0;
    const values = list(length, () => 60 + (offset = step(offset) + normal()));
    return every(
      HOUR,
      values.map((y, t) => (t < 600 ? y : changed(y))),
    );
  };

  it.each([1, 2, 3])('is followed from its fourth row on (seed %i)', (seed) => {
    const after = learned(rowsOf(seed, 660, (last) => -0.8 * last)).records.slice(603);
    expect(mean(after.map(({ error }) => Math.abs(error)))).toBeLessThan(2.5 * noise);
  });

  it.each([
    [12, 0.1],
    [48, 0.02],
    [200, 0.02],
  ])('is forecast to stay there, %i rows later, within %f of the change', (rows, share) => {
    const misses = [1, 2, 3].map((seed) => miss(nextOf(rowsOf(seed, 600 + rows), 24), () => changed(60)));
    expect(Math.max(...misses)).toBeLessThan(share * Math.abs(changed(60) - 60));
  });

  it('carries on alike from a state saved just after', () => {
    const [rows, state] = [rowsOf(1, 670), modelState()];
    learned(rows.slice(0, 605), { state });
    const { records } = learned(rows.slice(605), { state: modelState(state.toBytes()) });
    expect(records).toEqual(learned(rows).records.slice(605));
  });
});

it('after a short outage, the next steps of the day are still foreseen', () => {
  const load = (t) => (t >= 803 && t < 812 ? 0 : 50 + (t % 24 >= 8 && t % 24 < 18 ? 30 : 0));
  const worst = [1, 2, 3, 4, 5, 6].map((seed) => {
    const { records } = learned(every(HOUR, noisy(860, load, 1, random(seed))));
    return Math.max(...[824, 834, 848, 858].map((t) => Math.abs(records[t].error)));
  });
  expect(Math.max(...worst)).toBeLessThan(8);
});

it.each([1, 2])('Monday morning is foreseen after a flat weekend of 5-minute rows (seed %i)', (seed) => {
  const load = (t) => office(t, 288);
  const rows = 3 * 2016 + 72;
  const next = nextOf(every(HOUR / 12, noisy(rows, load, 1, random(seed))), 144);
  expect(miss(next, (i) => load(rows + i))).toBeLessThan(2);
});

it('a steep rise that begins after a flat stretch is carried on', () => {
  const level = (t) => 200 + weekly(t) + 3 * Math.max(0, t - 200);
  expect(miss(nextOf(every(DAY, noisy(225, level)), 14), (i) => level(225 + i))).toBeLessThan(6);
});

it('rare sales have a median of 0, and a mean that adds up', () => {
  const { uniform } = random(6);
  const parts = list(40, () => list(48, (t) => ({ time: Date.UTC(2020, t), y: uniform() < 0.15 ? 4 : 0 })));
  const steps = parts.flatMap((rows) => nextOf(rows, 12, [50]));
  expect(mean(steps.map(({ value }) => value)) / 0.6).toBeCloseTo(1, 0.3);
  expect(mean(steps.map(({ percentiles }) => Number(percentiles[0] < 0.05)))).toBeGreaterThan(0.9);
});

it.each([6, 20])('intervals hold about their level after only %d rows', (length) => {
  const draws = random(7);
  const held = list(150, (i) => {
    let level = 100;
    const values = noisy(length + 3, () => (i % 2 ? 100 : (level += 2 * draws.normal())), 1, draws);
    const { lower, upper } = nextOf(every(DAY, values.slice(0, length)), 3)[2];
    return Number(lower <= values.at(-1) && values.at(-1) <= upper);
  });
  expect(mean(held)).toBeGreaterThan(0.82);
  expect(mean(held)).toBeLessThan(0.99);
});

it('the splines reach far where nonlinear lags matter, and only there', () => {
  let x = 0.3;
  const chaos = list(1500, () => ({ y: (x = 3.62 * x * (1 - x)) }));
  const membersAt = (rows) => explain(learned(rows, { horizon: 6, lags: 3 }).records.at(-1), 6).members;
  const splines = (members) => members.filter(({ name }) => name.startsWith('splines'));
  expect(splines(membersAt(chaos)).length).toBeGreaterThan(0);
  expect(
    splines(
      membersAt(
        every(
          HOUR,
          noisy(1500, (t) => 50 + 9 * wave(24, t)),
        ),
      ),
    ),
  ).toEqual([]);
});

describe('whatever the series', () => {
  const stretch = fc.tuple(
    fc.constantFrom('noise', 'line', 'wave', 'zeros', 'spikes'),
    fc.integer({ min: -6, max: 6 }),
  );
  const values = fc.tuple(fc.array(stretch, { minLength: 1, maxLength: 4 }), fc.nat()).map(([stretches, seed]) => {
    const { normal, uniform } = random(seed);
    const kinds = {
      noise: normal,
      line: (t) => t + normal(),
      wave: (t) => 5 + wave(7, t) + normal() / 9,
      zeros: () => 0,
      spikes: () => (uniform() < 0.2 ? uniform() : 0),
    };
    return stretches.flatMap(([kind, power]) => list(40, (t) => 10 ** power * kinds[kind](t)));
  });
  const figures = (next) =>
    next.flatMap(({ value, lower, upper, percentiles }) => [lower, value, upper, ...percentiles]);

  it('any step is finite, in order and within the bounds', () => {
    forAll(values, 25, (series) => {
      const { model } = learned(every(DAY, series), { min: -50, max: 1e4 });
      const { next, total } = ask(model, { horizon: 3000, percentiles: [1, 50, 99] });
      const ordered = ({ lower, value, upper, percentiles: [low, median, high] }) =>
        [
          [low, lower, value, upper, high],
          [lower, median, upper],
        ].every((all) => all.every((x, i) => i === 0 || x >= all[i - 1]));
      expect([...next, total].filter((step) => !ordered(step))).toEqual([]);
      expect(figures(next).filter((figure) => !(figure >= -50 && figure <= 1e4))).toEqual([]);
    });
  });

  it('other units only rescale the forecast', () => {
    forAll(fc.tuple(values, fc.constantFrom(2 ** -40, 1024, 2 ** 50)), 25, ([series, unit]) => {
      const [plain, scaled] = [1, unit].map((factor) =>
        figures(
          nextOf(
            every(
              DAY,
              series.map((y) => factor * y),
            ),
            20,
            [50],
          ),
        ),
      );
      const size = Math.max(...plain.map(Math.abs));
      expect(Math.max(...scaled.map((figure, i) => Math.abs(figure / unit - plain[i])))).toBeLessThanOrEqual(
        1e-3 * size,
      );
    });
  });
});
