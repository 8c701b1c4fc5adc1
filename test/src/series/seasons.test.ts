import { describe, expect, it } from 'vitest';
import { easterOf } from '../../../src/series/days/holiday-keys.js';
import { encode } from '../../../src/state/codec.js';
import { DAY, every, feed, HOUR, list, mean, MONDAY, office, random, untimed, wave } from './feed.js';

const noisy = (length, signal, seed = 1) => {
  const { normal } = random(seed);
  return list(length, (t) => signal(t) + normal());
};
const months = (values) => values.map((y, t) => ({ time: Date.UTC(2015, t), y }));
const steps = (outlook, horizon) => list(horizon, (i) => outlook.valueAt(i + 1));
const partOf = (outlook, step, name) => outlook.explain(step).parts.find((part) => part.name === name)?.contribution;

describe('seasons', () => {
  it('are found, named and forecast near the noise', () => {
    const { names, overNoise, series } = feed(every(HOUR, noisy(2500, office)), { horizon: 24 });
    expect(names).toEqual(['daily, 24 rows', 'weekly, 168 rows']);
    expect(overNoise(1500)).toBeLessThan(1.15);
    expect(mean(series.shapeOf(168).map((usual, t) => Math.abs(usual - office(t))))).toBeLessThan(0.5);
  });

  it('need not fit in one another, or in a calendar', () => {
    const { names, overNoise } = feed(untimed(noisy(2500, (t) => 9 * wave(24, t) + 6 * wave(37, t))), { horizon: 12 });
    expect(names).toEqual(['every 24 rows', 'every 37 rows']);
    expect(overNoise(1500)).toBeLessThan(1.4);
  });

  it.each([
    ['with times', (values) => every(3e5, values)],
    ['with no time', untimed],
  ])('may be longer than the kept rows, %s', (_, rowsOf) => {
    const { found, overNoise } = feed(rowsOf(noisy(16_000, (t) => office(t, 288))), { horizon: 12, from: 13_000 });
    expect(found.map(({ period }) => period)).toEqual([288, 2016]);
    expect(overNoise(14_000)).toBeLessThan(1.25);
  });

  it('may be a week of minutes', () => {
    const { names } = feed(
      every(
        6e4,
        noisy(24_000, (t) => office(t, 1440)),
      ),
      { from: Infinity },
    );
    expect(names).toEqual(['daily, 1440 rows', 'weekly, 10080 rows']);
  });

  it('may be a smooth year of days with no time', () => {
    const values = noisy(1800, (t) => 20 * wave(365.25, t) + (t % 7 > 4 ? 8 : 0));
    expect(feed(untimed(values), { from: Infinity }).found.map(({ period }) => period)).toEqual([7, 365.25]);
  });

  it('may be given, or turned off', () => {
    const rows = untimed(noisy(400, (t) => 10 * wave(10, t)));
    expect(feed(rows, { periods: [20] }).names).toEqual(['every 20 rows']);
    expect(feed(rows, { periods: [] }).names).toEqual([]);
    expect(
      feed(rows, { periods: [], horizon: 5 })
        .outlooks[399].explain(5)
        .parts.filter(({ contribution }) => contribution !== 0)
        .map(({ name }) => name),
    ).toEqual(['trend', 'level']);
  });

  it('show in two years of months', () => {
    const signal = (t) => 100 + 10 * wave(12, t) + (t % 12 === 11 ? 15 : 0);
    const { names, outlooks } = feed(months(noisy(24, signal)), { horizon: 12 });
    expect(names).toEqual(['yearly, 12 rows']);
    expect(mean(steps(outlooks[23], 12).map((value, i) => Math.abs(value - signal(24 + i))))).toBeLessThan(2);
  });

  it('grow with the level when they are multiplicative', () => {
    const signal = (t) => 100 * 1.015 ** t * (1 + 0.4 * wave(12, t));
    const { outlooks } = feed(months(noisy(96, signal)), { horizon: 12 });
    expect(mean(steps(outlooks[95], 12).map((value, i) => Math.abs(value / signal(96 + i) - 1)))).toBeLessThan(0.03);
  });

  it('are learned again when the step changes', () => {
    const times = list(3000, (t) => MONDAY + HOUR * (t < 1000 ? t : 1000 + (t - 1000) / 2));
    const rows = noisy(3000, (t) => 20 * wave(DAY, times[t])).map((y, t) => ({ time: times[t], y }));
    const { names, overNoise } = feed(rows, { horizon: 6 });
    expect(names).toEqual(['daily, 48 rows']);
    expect(overNoise(1400, 1800)).toBeLessThan(1.3);
  });
});

describe('with no season', () => {
  it('a random walk is forecast about as well as by its last value', () => {
    let level = 0;
    const values = noisy(4000, () => 0).map((step) => (level += step));
    const { names, overNoise } = feed(every(HOUR, values), { horizon: 24 });
    const last = mean(values.slice(1000).map((value, i) => Math.abs(value - values[976 + i]))) / Math.sqrt(2 / Math.PI);
    expect(names).toEqual([]);
    expect(overNoise(1000) / last).toBeLessThan(1.05);
  });

  it('a trend goes on', () => {
    expect(feed(untimed(noisy(1000, (t) => t)), { horizon: 20 }).overNoise(400)).toBeLessThan(1.5);
  });

  it('intermittent demand is forecast between nothing and its mean', () => {
    const { uniform } = random(3);
    const { outlooks } = feed(
      every(
        DAY,
        list(700, () => (uniform() < 0.2 ? 5 : 0)),
      ),
      { horizon: 7 },
    );
    const values = outlooks.slice(200).map((outlook) => outlook.valueAt(7));
    expect(Math.min(...values)).toBeGreaterThanOrEqual(0);
    expect(mean(values)).toBeGreaterThan(0.3);
    expect(mean(values)).toBeLessThan(1.2);
  });
});

describe('a change', () => {
  it('that came once is not forecast again', () => {
    const { overNoise } = feed(
      every(
        HOUR,
        noisy(2300, (t) => (t >= 2025 && t < 2031 ? 0 : office(t))),
      ),
      { horizon: 12 },
    );
    expect(overNoise(2049, 2055)).toBeLessThan(2.5);
    expect(overNoise(2193, 2199)).toBeLessThan(2.5);
  });

  it('of shape that lasts is learned', () => {
    const rows = every(
      HOUR,
      noisy(1836, (t) => 50 + 20 * wave(24, t < 1500 ? t : t + 7)),
    );
    expect(feed(rows, { horizon: 24 }).overNoise(1668)).toBeLessThan(1.5);
  });

  it.each([100, 1e9])('of level by %d is followed', (jump) => {
    const rows = every(
      HOUR,
      noisy(3000, (t) => 50 + 20 * wave(24, t) + (t >= 1500 ? jump : 0)),
    );
    expect(feed(rows, { horizon: 6 }).overNoise(2000)).toBeLessThan(1.4);
  });

  it.each([3, 1500])('of ten huge values from row %d leaves no lasting mark', (at) => {
    const rows = every(
      HOUR,
      noisy(3000, (t) => (t >= at && t < at + 10 ? 1e300 : 50 + 20 * wave(24, t))),
    );
    expect(feed(rows, { horizon: 6 }).overNoise(at + 700)).toBeLessThan(1.3);
  });
});

describe('holidays', () => {
  const START = Date.UTC(2018, 0, 1);
  const dayOf = (...date) => (Date.UTC(...date) - START) / DAY;

  it('come back on their date, and by their rule', () => {
    const thanksgivings = [22, 28, 26, 25].map((date, i) => dayOf(2018 + i, 10, date));
    const off = new Set([...list(4, (i) => dayOf(2018 + i, 6, 9)), ...thanksgivings]);
    const signal = (t) => (t % 7 > 4 || off.has(t) ? 40 : 100);
    const { outlooks } = feed(every(DAY, noisy(1460, signal), START), { horizon: 7 });
    for (const t of [dayOf(2020, 6, 9), dayOf(2021, 6, 9), thanksgivings[3]]) {
      expect(outlooks[t - 7].valueAt(7)).toBeLessThan(55);
      expect(partOf(outlooks[t - 7], 7, 'holiday')).toBeLessThan(-40);
    }
    expect(outlooks[dayOf(2021, 10, 22) - 7].valueAt(7)).toBeGreaterThan(95);
  });

  it('come back in hourly rows, after one year', () => {
    const off = (t) => [dayOf(2018, 4, 1), dayOf(2019, 4, 1)].includes(Math.floor(t / 24));
    const noon = 24 * dayOf(2019, 4, 1) + 12;
    const rows = every(
      HOUR,
      noisy(noon, (t) => (off(t) ? 50 : office(t))),
      START,
    );
    expect(feed(rows, { horizon: 24, from: noon - 24 }).outlooks[noon - 24].valueAt(24)).toBeLessThan(62);
  });

  it('know the date of Easter', () => {
    expect([1981, 2000, 2024, 2038].map((year) => new Date(easterOf(year) * DAY).toISOString().slice(5, 10))).toEqual([
      '04-19',
      '04-23',
      '03-31',
      '04-25',
    ]);
  });
});

describe('days of the month', () => {
  const dateOf = (t) => new Date(MONDAY + t * DAY);
  const isLast = (t) => dateOf(t + 1).getUTCDate() === 1;
  const isLastWeekday = (t) => t % 7 < 5 && dateOf(t + (t % 7 === 4 ? 3 : 1)).getUTCMonth() !== dateOf(t).getUTCMonth();

  it.each([
    ['the 1st and the 15th', (t) => [1, 15].includes(dateOf(t).getUTCDate()), 150],
    ['the last', isLast, -60],
    ['the last weekday', isLastWeekday, 150],
    ['the last, however far out', isLast, 5000],
  ])('are learned, and named: %s', (_, isSpecial, size) => {
    const signal = (t) => 200 + (t % 7 > 4 ? -50 : 0) + size * isSpecial(t);
    const { outlooks } = feed(every(DAY, noisy(600, signal)), { horizon: 7 });
    const days = list(350, (i) => 250 + i);
    expect(Math.max(...days.map((t) => Math.abs(outlooks[t - 7].valueAt(7) - signal(t))))).toBeLessThan(6);
    expect(partOf(outlooks[days.findLast(isSpecial) - 7], 7, 'day of the month')).toBeCloseTo(size, -1);
  });

  it('keep to their hour in finer rows', () => {
    const signal = (t) => office(t) + (isLast(Math.floor(t / 24)) && t % 24 === 2 ? 100 : 0);
    const from = 24 * 150 + 23;
    const { outlooks } = feed(every(HOUR, noisy(from + 1, signal)), { horizon: 48, from });
    expect(Math.max(...steps(outlooks[from], 48))).toBeGreaterThan(140);
    expect(
      Math.max(...steps(outlooks[from], 48).map((value, i) => Math.abs(value - signal(from + 1 + i)))),
    ).toBeLessThan(4);
  });

  it('are dropped when they stop, and not made up from chance spikes', () => {
    const { uniform } = random(8);
    const signal = (t) => 200 + (t < 200 && isLast(t) ? 150 : 0) + (uniform() < 0.03 ? 80 : 0);
    const { outlooks } = feed(every(DAY, noisy(700, signal)));
    expect(outlooks.slice(280).filter((outlook) => partOf(outlook, 1, 'day of the month') !== 0)).toHaveLength(0);
  });
});

describe('known inputs', () => {
  const { uniform } = random(4);
  const promotions = list(810, () => Number(uniform() < 0.2));
  const sales = (season) => noisy(800, (t) => 100 + (t % 7 > 4 ? season : 0) + 30 * promotions[t]);
  const told = (values, path = (t) => promotions.slice(t, t + 8)) =>
    every(DAY, values).map((row, t) => ({ ...row, known: [path(t)] }));
  const options = { horizon: 7, known: ['promotion'] };

  it.each([15, 0])('are used at every step, with a season of %d', (season) => {
    const { overNoise, outlooks } = feed(told(sales(season)), options);
    expect(overNoise(300)).toBeLessThan(1.15);
    expect(list(7, (i) => partOf(outlooks[700], i + 1, 'promotion'))).toEqual(
      list(7, (i) => expect.closeTo(30 * promotions[701 + i], -0.5)),
    );
  });

  it('are taken as last revised, kept when not repeated, and filled when never given', () => {
    const paths = { 797: [0, 0, 0, 0, 1, 1], 798: [0, 0, 0, 0], 799: [0] };
    const { outlooks } = feed(
      told(sales(0), (t) => paths[t] ?? [promotions[t]]),
      options,
    );
    const [revised, kept, filled] = [2, 3, 5].map((step) => partOf(outlooks[799], step, 'promotion'));
    expect([revised, kept, filled]).toEqual([expect.closeTo(0, 0), expect.closeTo(30, -0.5), expect.closeTo(6, -0.7)]);
  });

  it('may act through a curve', () => {
    const temperature = noisy(1510, (t) => 3 * wave(130, t), 5).map((value) => 18 + 3 * value);
    const rows = every(
      HOUR,
      noisy(1500, (t) => office(t) + 2 * Math.abs(temperature[t] - 18)),
    );
    const known = rows.map((row, t) => ({ ...row, known: [temperature.slice(t, t + 7)] }));
    expect(feed(known, { horizon: 6, known: ['temp'] }).overNoise(1000)).toBeLessThan(1.6);
  });
});

describe('an outlook', () => {
  const { uniform } = random(6);
  const rows = every(HOUR, noisy(2600, office))
    .map((row, t) => ({
      ...row,
      y: uniform() < 0.03 ? NaN : row.y + 3 * wave(50, t * t),
      known: [list(9, (i) => wave(50, (t + i) ** 2))],
    }))
    .filter(() => uniform() > 0.02);
  const options = { horizon: 30, known: ['x'] };

  it('adds up, and is the same after later rows, after restarts, and whatever the horizon was before', () => {
    const { outlooks, series } = feed(rows, options);
    const restarted = feed(rows, { ...options, restarts: [1, 7, 30, 170, 777, 2300] });
    expect(restarted.outlooks.map((outlook) => steps(outlook, 30))).toEqual(
      outlooks.map((outlook) => steps(outlook, 30)),
    );
    expect(encode(feed(rows, { ...options, from: Infinity }).series.save())).toEqual(encode(series.save()));
    expect(feed(rows.slice(0, 901), options).outlooks[900].explain(9)).toEqual(outlooks[900].explain(9));
    const { base, parts } = outlooks[2000].explain(9);
    expect(parts.map(({ name }) => name)).toEqual(
      expect.arrayContaining([
        'level',
        'trend',
        'daily, 24 rows',
        'weekly, 168 rows',
        'holiday',
        'day of the month',
        'x',
      ]),
    );
    expect(parts.reduce((sum, part) => sum + part.contribution, base)).toBeCloseTo(outlooks[2000].valueAt(9), 9);
    expect(base).toBeCloseTo(mean(list(168, office)), -0.5);
    expect(Math.abs(partOf(outlooks[2000], 9, 'level'))).toBeLessThan(2);
  });

  it.each([
    [1e-310, 0],
    [1e300, 0],
    [1, 1e9],
  ])('is as good for values times %d plus %d', (factor, offset) => {
    const values = noisy(1200, office);
    const error = (scaled) => feed(every(HOUR, scaled), { horizon: 6 }).overNoise(700);
    expect(error(values.map((value) => factor * value + offset)) / factor / error(values)).toBeCloseTo(1, 1);
  });

  it.each(list(12, (seed) => seed))('is finite on hostile values and times, seed %d', (seed) => {
    const draw = random(seed);
    const pick = (choices) => choices[Math.floor(draw.uniform() * choices.length)];
    const kinds = [
      () => 0,
      () => NaN,
      draw.normal,
      (t) => wave(12, t),
      () => pick([1.7e308, -1.7e308]),
      (t) => 1e-310 * t,
      (t) => 2 ** (t % 900),
    ];
    let [kind, time] = [draw.normal, MONDAY];
    const hostile = list(1200, (t) => {
      if (t > 0 && draw.uniform() < 0.01) kind = pick(kinds);
      time += draw.uniform() < 0.02 ? pick([0, -5, 1e4]) * DAY : DAY;
      return { time, y: kind(t), known: [[pick(kinds)(t), draw.normal()]] };
    });
    const { outlooks } = feed(hostile, { horizon: 5, known: seed % 2 ? ['x'] : [] });
    const numbers = outlooks.flatMap((outlook) => {
      const { base, parts } = outlook.explain(5);
      return [...steps(outlook, 5), base, ...parts.map(({ contribution }) => contribution)];
    });
    expect(numbers.filter((value) => !Number.isFinite(value))).toHaveLength(0);
  });
});
