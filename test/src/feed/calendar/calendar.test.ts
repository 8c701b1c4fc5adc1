import { describe, expect, it } from 'vitest';
import { Calendar } from '../../../../src/feed/calendar/calendar.js';
import { decode, encode } from '../../../../src/state/codec.js';

const [HOUR, DAY, MONDAY] = [36e5, 864e5, Date.UTC(2024, 0, 1)];
const list = (length, make) => Array.from({ length }, (_, t) => make(t));
const iso = (time) => new Date(time).toISOString();
const date = (time) => iso(time).slice(0, 10);
const berlin = (time) => new Date(time).toLocaleString('sv', { timeZone: 'Europe/Berlin' });
const wobble = (t) => Math.sin(t * t);

function read(times, options = {}, calendar = new Calendar(options)) {
  const warnings = [];
  const positions = times.map((time, i) =>
    calendar.see(time, i, { add: (kind, at) => warnings.push(`${kind} ${at}`) }),
  );
  return { calendar, positions, warnings, ticks: positions.map(({ tick }) => tick) };
}

const SPRING = Date.UTC(2024, 2, 29);
const AUTUMN = Date.UTC(2024, 9, 25);
const EVEN = [
  ['hours', (t) => iso(MONDAY + t * HOUR)],
  ['quarter seconds', (t) => iso(MONDAY + t * 250)],
  ['minutes with an offset', (t) => `${iso(MONDAY + t * 6e4).slice(0, 19)}+05:30`],
  [
    'minutes with no zone',
    (t) =>
      iso(MONDAY + t * 6e4)
        .slice(0, 16)
        .replace('T', ' '),
  ],
  ['days', (t) => date(MONDAY + t * DAY)],
  ['weeks', (t) => date(MONDAY + 7 * t * DAY)],
  ['four weeks', (t) => date(MONDAY + 28 * t * DAY)],
  ['thirty days', (t) => date(MONDAY + 30 * t * DAY)],
  ...[0, 1, 2, 3, 4].map((first) => [
    `business days from weekday ${first}`,
    (t) => date(MONDAY + (t + first + 2 * Math.floor((t + first) / 5)) * DAY),
  ]),
  ['months', (t) => date(Date.UTC(2018, t)).slice(0, 7)],
  ['the 15th of each month', (t) => date(Date.UTC(2018, t + 6, 15))],
  ['month ends', (t) => date(Date.UTC(2018, t + 2, 0))],
  ['quarter ends', (t) => date(Date.UTC(2018, 3 * t + 3, 0))],
  ['years', (t) => date(Date.UTC(1950 + t, 0))],
  ['epoch seconds', (t) => MONDAY / 1000 + 300 * t],
  ['epoch milliseconds by month', (t) => Date.UTC(2018, t)],
  ['a counter', (t) => 5 * t],
  ['tenths', (t) => t / 10],
  ['local days across a change', (t) => date(SPRING - 20 * DAY + t * DAY), 'Europe/Berlin'],
  ['local midnights in UTC', (t) => iso(SPRING + (t - 20) * DAY - (t > 22 ? 2 : 1) * HOUR), 'Europe/Berlin'],
  ['UTC midnights in a zone', (t) => iso(SPRING + (t - 20) * DAY), 'Europe/Berlin'],
];

describe('a calendar', () => {
  it.each(EVEN)('counts %s, with no warning, and foretells them as they are spelt', (_, make, timeZone) => {
    const times = list(80, make);
    const { positions, ticks, warnings } = read(times.slice(0, 70), { timeZone });
    expect(warnings).toEqual([]);
    expect(ticks).toEqual(list(70, (t) => t));
    for (let t = 6; t < 70; t++)
      expect(list(10, (step) => positions[t].timeAt(step + 1))).toEqual(times.slice(t + 1, t + 11));
  });

  it.each([
    ['spring', SPRING, iso],
    ['autumn', AUTUMN, iso],
    ['spring with no zone', SPRING, berlin],
    ['autumn with no zone', AUTUMN, berlin],
  ])('follows the wall clock through the change in %s', (_, start, spell) => {
    const instants = list(100, (t) => start + t * HOUR);
    const { positions, ticks, warnings } = read(instants.map(spell), { timeZone: 'Europe/Berlin' });
    const walls = instants.map((instant) => Date.parse(`${berlin(instant)}Z`) / HOUR);
    expect(warnings).toEqual([]);
    expect(ticks).toEqual(walls.map((wall) => wall - walls[0]));
    expect(list(40, (step) => positions[30].tickAt(step))).toEqual(ticks.slice(30, 70));
    expect(list(40, (step) => positions[30].timeAt(step))).toEqual(instants.slice(30, 70).map(spell));
  });

  it("follows the rows' own offsets when it has no zone", () => {
    const times = list(60, (t) => `${iso(SPRING + (t + (t < 30 ? 1 : 2)) * HOUR).slice(0, 19)}+0${t < 30 ? 1 : 2}:00`);
    expect(read(times).ticks).toEqual(list(60, (t) => (t < 30 ? t : t + 1)));
  });

  it('keeps its phase over absent, repeated, stray and unreadable times', () => {
    const hours = [...list(20, (t) => t), 23, 24, 24, 25, 9000, 27, 28];
    const { ticks, warnings } = read([...hours.map((t) => iso(MONDAY + t * HOUR)), 'soon', iso(MONDAY + 30 * HOUR)]);
    expect(ticks).toEqual([...hours, 29, 30]);
    expect(warnings).toEqual([
      'skipped-time 20',
      'repeated-time 22',
      'skipped-time 24',
      'backward-time 25',
      'unreadable-time 27',
    ]);
  });

  it.each([
    [
      'a shop that is shut on Sundays',
      list(70, (t) => t)
        .filter((t) => t % 7 < 6)
        .map((t) => date(MONDAY + t * DAY)),
    ],
    [
      'office hours, through a change of the clocks',
      list(24 * 7 * 15, (t) => MONDAY + t * HOUR)
        .map((time) => `${iso(time).slice(0, 10)} ${iso(time).slice(11, 19)}`)
        .filter((_, t) => t % 168 < 120 && t % 24 >= 9 && t % 24 < 17),
    ],
  ])('learns the gaps of %s', (_, times) => {
    const { positions, ticks, warnings } = read(times, { timeZone: 'Europe/Berlin' });
    const half = times.length / 2;
    expect(warnings.filter((warning) => Number(warning.split(' ')[1]) > half)).toEqual([]);
    for (let t = half; t < times.length - 10; t++) {
      expect(list(10, (step) => positions[t].timeAt(step + 1))).toEqual(times.slice(t + 1, t + 11));
      expect(positions[t].tickAt(10)).toBe(ticks[t + 10]);
    }
  });

  it('keeps its step when half of the rows are absent', () => {
    const hours = list(600, (t) => t).filter((t) => t < 3 || wobble(t) > 0);
    expect(read(hours.map((t) => iso(MONDAY + t * HOUR))).ticks).toEqual(hours);
  });

  it('finds the round step of jittered times', () => {
    const { ticks, positions } = read(list(500, (t) => MONDAY + 6e4 * t + Math.round(6000 * wobble(t))));
    expect(ticks).toEqual(list(500, (t) => t));
    expect(new Set(positions.slice(20).map(({ millis }) => millis))).toEqual(new Set([6e4]));
  });

  it.each([5, 1 / 5])('follows a step that changes by a factor of %d', (factor) => {
    const times = list(100, (t) => MONDAY + 3e5 * (t < 50 ? t : 50 + (t - 50) * factor));
    const { positions, ticks } = read(times);
    expect(positions[75].timeAt(3)).toBe(times[78]);
    expect(ticks[99] - ticks[75]).toBe(24);
  });

  it('counts rows when there is no time, or no step', () => {
    expect(read([undefined, undefined, undefined]).ticks).toEqual([0, 1, 2]);
    let time = MONDAY;
    const { ticks, positions } = read(list(400, (t) => (time += Math.round(6e4 * Math.exp(3 * wobble(t))))));
    expect(ticks[399] - ticks[40]).toBe(359);
    expect(positions[399].millis).toBeNaN();
    expect(positions[399].timeAt(1)).toBeGreaterThan(time);
  });

  it('goes on alike after a restart at any row', () => {
    const times = list(60, (t) => iso(SPRING + (t + (t > 40 ? 3 : 0)) * HOUR + (t % 7 ? 0 : 9000)));
    const options = { timeZone: 'Europe/Berlin' };
    const brief = ({ positions }) => positions.map((position) => [position.tick, position.timeAt(2)]);
    for (let cut = 0; cut < 60; cut++) {
      const saved = decode(encode(read(times.slice(0, cut), options).calendar.save())).tree;
      const rest = read(times.slice(cut), options, new Calendar(options, saved));
      expect(brief(rest)).toEqual(brief(read(times, options)).slice(cut));
    }
  });

  it('starts from what format 1 kept', () => {
    const calendar = Calendar.fromVersion1({}, { lastText: '2024-04-01', steps: [31 * DAY, 29 * DAY, 31 * DAY] }, 100);
    expect(calendar.positionAt(90).timeAt(1)).toBe('2023-08-01');
    const { ticks, warnings } = read(['2024-05-01', '2024-07-01'], {}, calendar);
    expect([ticks, warnings]).toEqual([[100, 102], ['skipped-time 1']]);
  });
});
