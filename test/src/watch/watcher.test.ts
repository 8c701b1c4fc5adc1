// The rules alone: the forecasts here are the healthy pattern itself, so no change to the model can move these tests.
import { describe, expect, it } from 'vitest';
import { Fleet } from '../../../src/watch/fleet.js';
import { sightingsOf } from '../../../src/watch/sighting.js';
import { series } from '../../support/series.js';

const within = (t, start, length) => t >= start && t < start + length;
const workday = (t) => (t % 24 >= 8 && t % 24 < 18 ? 80 : 50);
const flat = () => 50;

/** `fault(t, healthy value, noise)` gives a row's value where it isn't the healthy one. */
function watch(length, pattern, fault?, options = {}) {
  const { minutes = 60, sensitivity = 1, seed = 1, noise = 1, terms = [], forecast = pattern } = options;
  const fleet = new Fleet();
  return series(length, seed, (index, { normal }) => {
    const draw = noise * normal();
    const changed = fault?.(index, pattern(index) + draw, draw);
    const actual = changed === undefined ? pattern(index) + draw : changed;
    const predicted = forecast(index);
    const score = actual === null || predicted === null ? null : Math.abs(actual - predicted);
    const time = minutes ? new Date(index * minutes * 6e4).toISOString() : undefined;
    const record = { index, time, actual, predicted, score, model: { terms } };
    return fleet.push(sightingsOf(record, 'load'), { sensitivity, maxKeys: 1, onWarning() {} });
  }).flat();
}

const from = (start, events) => events.filter(({ index }) => index >= start);
const openings = (events) => events.filter(({ status }) => status === 'open').map(({ index }) => index);
const outages = (starts, rows) => (t) => (starts.some((start) => within(t, start, rows)) ? 0 : undefined);

describe.each([1, 2, 3])('with seed %i, one fault is one incident', (seed) => {
  const START = 2000;
  const follows = [{ input: 'orders', lag: 1, strength: 10 }];
  it.each([
    ['spike', workday, 1, (_, value) => value + 12, 0, /^load spiked to 9\d(\.\d)?, where 80 was expected\.$/],
    ['drop', workday, 30, (_, value) => value - 45, 0, /^load dropped to 3\d(\.\d)?, where 80 was expected\.$/],
    ['missed-peak', workday, 10, (_, value) => value - 30, 0, /^load missed an expected peak: it is [\d.]+, where 80/],
    [
      'shift',
      flat,
      100,
      (_, __, noise) => 51.5 + noise / 2,
      16,
      /^load has shifted up: it averaged 5[12].* last 16 rows/,
    ],
    ['drift', flat, 200, (t, value) => value - 0.008 * (t - START), 150, /^load has drifted down: it averaged 49/],
    ['stuck', flat, 600, () => 50, 15, /^load has been stuck at 50 for the last 13 rows\.$/],
    ['stuck', flat, 150, (_, __, noise) => 50 + noise / 50, 64, /^load has gone quiet: it moved by about/],
    ['no-data', workday, 600, () => null, 15, /^load has had no value for the last 13 rows\.$/],
    ['erratic', flat, 100, (t) => 50 + (t % 2 ? 2.5 : -2.5), 16, /^load has become erratic: its forecasts were off/],
    ['broken-relation', workday, 100, (_, __, noise) => 65 + noise, 0, /^load has stopped following orders: it is/],
  ])('%s (case %#)', (reason, pattern, rows, change, delay, sentence) => {
    const fault = (t, value, noise) => (within(t, START, rows) ? change(t, value, noise) : value);
    const terms = reason === 'broken-relation' ? follows : [{ input: 'load', lag: 1, strength: 10 }];
    const [opening, closing, ...more] = from(START, watch(START + rows + 200, pattern, fault, { seed, terms }));
    expect(opening).toMatchObject({ status: 'open', reason, message: expect.stringMatching(sentence) });
    expect(opening.index).toBeLessThanOrEqual(START + delay);
    expect(closing).toMatchObject({ status: 'closed', reason, first: opening.first });
    expect(closing.message).toContain('is back to normal');
    expect(closing.index).toBeGreaterThanOrEqual(START + rows);
    expect(more).toEqual([]);
  });
});

describe('what is routine is no incident', () => {
  it.each([
    ['a daily cycle', workday, {}],
    ['a steady trend', (t) => workday(t) + t / 10, {}],
    ['a constant', () => 0.1, { noise: 0 }],
    ['a wave with no noise', workday, { noise: 0, forecast: (t) => workday(t) + (t > 3000 ? 0.01 : 0) }],
    ['a nightly job that was never forecast', (t) => (t % 24 === 3 ? 250 : 50), { forecast: flat }],
    ['forecasts that start late', workday, { forecast: (t) => (t < 1000 ? null : workday(t)) }],
  ])('%s', (_, pattern, options) => {
    expect(openings(from(336, watch(5000, pattern, undefined, options))).length).toBeLessThanOrEqual(
      options.noise ?? 1,
    );
  });

  it('a nightly job in rows a minute apart, with times or without', () => {
    const jobs = (minutes) =>
      openings(
        watch(20 * 1440, (t) => (t % 1440 === 700 ? 250 : 50), undefined, { minutes, noise: 0, forecast: flat }),
      );
    expect(jobs(1).length).toBeLessThanOrEqual(4);
    expect(jobs(0).length).toBeLessThanOrEqual(4);
  });

  it('a poor forecast just after a gap', () => {
    const forecast = (t) => (t === 1006 ? 90 : 50);
    const gap = (t) => (within(t, 1000, 6) ? null : undefined);
    expect(from(1000, watch(1050, flat, gap, { forecast }))).toEqual([]);
  });

  it('the usual gaps of a feed', () => {
    expect(
      from(
        800,
        watch(3000, flat, (t) => (t % 168 >= 120 ? null : undefined), { noise: 0 }),
      ),
    ).toEqual([]);
  });
});

describe('it is not deafened', () => {
  it('by the same outage every month', () => {
    const starts = Array.from({ length: 12 }, (_, month) => 800 + 720 * month);
    expect(openings(watch(9000, workday, outages(starts, 5)))).toEqual(expect.arrayContaining(starts));
  });

  it.each([5, 100, 1800].flatMap((row) => [1e9, -1.7e308].map((glitch) => [glitch, row])))(
    'by %d at row %i',
    (glitch, row) => {
      const leak = (t, value) => (t === row ? glitch : value + 0.05 * Math.max(0, t - 2000));
      const [opening] = from(2000, watch(2200, workday, leak));
      expect(opening).toMatchObject({ status: 'open', expected: expect.closeTo(65, -2) });
      const rise = (t, value) => (t === row ? glitch : value + (t >= 2000 ? 15 : 0));
      expect(openings(from(2000, watch(2200, workday, rise)))).toEqual([2000]);
    },
  );

  it('by an open incident, when a far worse one comes', () => {
    const events = from(
      2000,
      watch(2150, flat, (t, value) => (t === 2100 ? 0 : value + (t >= 2000 ? 8 : 0))),
    );
    expect(events.map(({ status, reason, index }) => `${status} ${reason} ${index}`)).toEqual([
      'open spike 2000',
      'closed spike 2100',
      'open drop 2100',
    ]);
  });
});

describe('a job that the model never forecasts', () => {
  const options = { forecast: flat, noise: 0.1 };
  const missed = (events) => openings(events.filter(({ reason }) => reason === 'missed-peak'));

  it.each([
    [60, 1],
    [5, 6],
  ])('is missed each time it does not run, in rows %i minutes apart', (minutes, delay) => {
    const day = 1440 / minutes;
    const skipped = [20, 50, 80].map((night) => night * day + 3);
    const job = (t) => (t % day === 3 && !skipped.includes(t) ? 250 : 50);
    const events = watch(82 * day, job, undefined, { ...options, minutes });
    expect(missed(events)).toEqual(skipped.map((row) => row + delay));
    expect(events.at(-1)).toMatchObject({ status: 'closed', index: 81 * day + 3 });
  });

  it('is not missed on its day off, outside its hours, or when its value is lost', () => {
    const sixDays = (t) => (t % 24 === 3 && t % 168 < 144 ? 250 : 50);
    expect(missed(watch(2000, sixDays, undefined, options))).toEqual([]);
    const officeHours = (t) => (t % 12 === 0 && t % 288 < 120 ? 250 : 50);
    expect(missed(from(1000, watch(4000, officeHours, undefined, { ...options, minutes: 5 })))).toEqual([]);
    const nightly = (t) => (t % 24 === 3 ? 250 : 50);
    expect(missed(watch(1000, nightly, (t) => (t === 963 ? null : undefined), options))).toEqual([]);
  });
});

describe('routine work that no forecast knows of', () => {
  const [HOUR, DAY, WEEK] = [12, 288, 2016];
  const options = { minutes: 5, forecast: flat };
  const weekly = (t) => (within(t % WEEK, 3 * DAY, HOUR) ? 250 : 50);
  const runAt = (week) => week * WEEK + 3 * DAY;

  it('a weekly job pages three times, and then only when it fails to run or is far larger', () => {
    const fault = (t) => (within(t, runAt(5), HOUR) ? 50 + (t % 2) : within(t, runAt(7), HOUR) ? 900 : undefined);
    const opened = watch(8 * WEEK, weekly, fault, options).filter(({ status }) => status === 'open');
    expect(opened.map(({ index, reason }) => [Math.floor(index / WEEK), reason])).toEqual([
      ...[0, 1, 2].map((week) => [week, 'spike']),
      [5, 'missed-peak'],
      [7, 'spike'],
    ]);
    expect(opened[3].index - runAt(5)).toBeLessThanOrEqual(HOUR + 1);
  });

  it('a weekly job within office hours that are almost as busy is known apart from them', () => {
    const office = (t) => (within(t % DAY, 8 * HOUR, 10 * HOUR) ? 80 : 50);
    const job = (t) => office(t) + (within(t % WEEK, 3 * DAY + 12 * HOUR, 6) && t < runAt(6) ? 70 : 0);
    const events = watch(6.6 * WEEK, job, undefined, { minutes: 5, forecast: office });
    expect(from(runAt(3), events)).toMatchObject([{ reason: 'missed-peak', index: runAt(6) + 13 * HOUR + 1 }]);
  });

  it('the same job at another time pages, and leaves the schedule as it was', () => {
    const events = watch(7 * WEEK, weekly, (t) => (t === runAt(5) + DAY ? 250 : undefined), options);
    expect(openings(from(runAt(3), events))).toEqual([runAt(5) + DAY]);
  });

  it('the wait for a missed job hides no other fault', () => {
    const fault = (t) => (within(t, runAt(5), HOUR) ? 50 + (t % 2) : t === runAt(5) + DAY ? 30 : undefined);
    expect(openings(from(runAt(5), watch(6 * WEEK, weekly, fault, options))).at(-1)).toBe(runAt(5) + DAY);
  });

  it("a batch on each month's last night is routine, and is missed on that very night", () => {
    const isBatch = (t) => t % 24 === 22 && new Date((t + 24) * 36e5).getUTCDate() === 1;
    const june = Date.UTC(1970, 5, 30, 22) / 36e5;
    const events = watch(6000, (t) => (isBatch(t) && t !== june ? 250 : 50), undefined, { forecast: flat });
    expect(openings(from(24 * 95, events))).toEqual([june + 2]);
  });

  it('a disk is cleaned when it is full, at no fixed time, and pages when it is not', () => {
    const lengths = [1800, 2600, 2100, 2900, 1700, 2400];
    const used = lengths.flatMap((rows) => Array.from({ length: rows }, (_, t) => 30 + (50 * t) / rows));
    const cleanings = used.length;
    used.push(...Array.from({ length: 3600 }, (_, t) => 30 + t / 56));
    const events = watch(used.length, (t) => used[t], undefined, {
      minutes: 5,
      noise: 0.1,
      forecast: (t) => used[t - 1] ?? null,
    });
    const [opening, ...more] = from(1800 + 2600 + 2100 + 100, events).filter(({ status }) => status === 'open');
    expect(opening.index).toBeGreaterThan(cleanings + 50 * 56);
    expect(opening).toMatchObject({ reason: 'drift', actual: expect.closeTo(88, -1) });
    expect(more).toEqual([]);
  });
});

describe('in its first week', () => {
  // 1970 began on a Thursday.
  const isWeekend = (t) => [2, 3].includes(Math.floor(t / 24) % 7);

  it('a series may be quiet at the weekend', () => {
    const load = (t) => (isWeekend(t) ? 45 : workday(t));
    expect(watch(160, load, undefined, { forecast: workday })).toEqual([]);
  });

  it('a series may fall from the top of its first day', () => {
    const load = (t) => 500 + 150 * Math.cos((2 * Math.PI * (t - 50)) / 288);
    expect(watch(288, load, undefined, { minutes: 5, noise: 5 })).toEqual([]);
  });

  it('but may not fall to nothing', () => {
    expect(openings(watch(160, workday, outages([82], 5)))).toEqual([82]);
  });
});

describe('closing', () => {
  it('takes a lasting change as the new normal, and calls it a shift', () => {
    const [, closing, ...more] = from(
      2000,
      watch(3500, flat, (t, value) => value + (t >= 2000 ? 20 : 0), { forecast: (t) => (t > 2005 ? 70 : 50) }),
    );
    expect(closing).toMatchObject({ status: 'closed', reason: 'shift', first: { index: 2000 } });
    expect(closing.message).toMatch(/now counts as normal: it averages (69|70).*used to average (49|50)/);
    expect(more).toEqual([]);
  });

  it('waits for a leak to stop', () => {
    const events = from(
      2000,
      watch(3000, workday, (t, value) => value + 0.05 * Math.max(0, t - 2000)),
    );
    expect(events.map(({ status }) => status)).toEqual(['open']);
  });

  it('waits for a job that was missed to run again', () => {
    const job = (t) => (t % 96 === 3 ? 250 : 50);
    const events = from(
      1900,
      watch(2200, job, (t) => (t === 1923 ? 50 : undefined)),
    );
    expect(events.map(({ index }) => index)).toEqual([1923, 2019]);
  });

  it.each([
    [60, 16],
    [0, 16],
    [1440, 3],
  ])('with rows %i minutes apart, comes after %i normal rows', (minutes, rows) => {
    expect(from(1000, watch(1050, flat, outages([1000, 1004], 2), { minutes }))).toMatchObject([
      { status: 'open', index: 1000, actual: 0, expected: 50 },
      { status: 'closed', index: 1005 + rows, first: { index: 1000 }, last: { index: 1005 } },
    ]);
  });
});

it('a higher sensitivity finds smaller faults', () => {
  const spikes = (t) => ({ 1000: 55, 1200: 59, 1400: 72 })[t];
  const found = (sensitivity) => openings(watch(1500, flat, spikes, { sensitivity })).filter(spikes);
  expect([0.1, 0.4, 3].map(found)).toEqual([[1400], [1200, 1400], [1000, 1200, 1400]]);
});

it('severity grows with the departure, and a closing has the worst', () => {
  const events = watch(1500, flat, (t) => ({ 1000: 65, 1200: 90, 1201: 250 })[t]);
  const [small, , large, closing] = from(1000, events).map(({ severity }) => severity);
  expect(small).toBeGreaterThan(1);
  expect(large).toBeGreaterThan(1.5 * small);
  expect(closing).toBeGreaterThan(2 * large);
});

it('a sentence has the digits that tell its figures apart', () => {
  const [{ message }] = from(
    1000,
    watch(
      1001,
      () => 1013.25,
      (t) => (t === 1000 ? 1013.21 : undefined),
      { noise: 0.001 },
    ),
  );
  expect(message).toBe('load dropped to 1,013.21, where 1,013.25 was expected.');
});
