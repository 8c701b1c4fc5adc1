import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatTime, parseTime, spellingOf } from '../../../../src/feed/time/iso.js';
import { isTimeZone, timeZone } from '../../../../src/feed/time/zone.js';
import { forAll } from '../../../support/property.js';

it.each([
  [12.5, 12.5],
  [new Date(5), 5],
  ['2024-03', Date.UTC(2024, 2)],
  ['2024-03-10', Date.UTC(2024, 2, 10)],
  ['2024-03-10T02:30', Date.UTC(2024, 2, 10, 2, 30)],
  ['2024-03-10 02:30:15.25', Date.UTC(2024, 2, 10, 2, 30, 15, 250)],
  ['2024-03-10T02:30:00Z', Date.UTC(2024, 2, 10, 2, 30)],
  ['2024-03-10T02:30:00.123456789-05:00', Date.UTC(2024, 2, 10, 7, 30, 0, 123)],
  ['2024-03-10T02:30+0100', Date.UTC(2024, 2, 10, 1, 30)],
])('reads %o', (value, expected) => expect(parseTime(value)).toBe(expected));

it.each(['03/10/2024', 'March 10', '2024-13-01', '', null, Infinity, new Date(NaN)])(
  'does not guess at %o',
  (value) => {
    expect(parseTime(value)).toBeNaN();
  },
);

const HOUR = 36e5;
const berlin = timeZone('Europe/Berlin');

it.each([
  ['2024-07-01', '2024-06-30T22:00Z'],
  ['2024-01-01 12:00', '2024-01-01T11:00Z'],
  ['2024-03-31T02:30', '2024-03-31T01:30Z'],
  ['2024-03-31T03:00', '2024-03-31T01:00Z'],
  ['2024-10-27T02:30', '2024-10-27T00:30Z'],
  ['2024-10-27T03:00', '2024-10-27T02:00Z'],
  ['2024-07-01 00:00:00-05', '2024-07-01T05:00Z'],
])('reads %s in Berlin as %s', (text, utc) => expect(parseTime(text, berlin)).toBe(Date.parse(utc)));

it('takes a repeated hour for its second pass once the first has gone by', () => {
  let previous = -Infinity;
  const times = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'].map(
    (clock) => (previous = parseTime(`2024-10-27T${clock}`, berlin, previous)),
  );
  expect(times.map((time) => (time - times[0]) / HOUR)).toEqual([0, 0.5, 1, 1.5, 2, 2.5]);
});

it.each([
  ['2024-03', 31 * 24 - 1, '2024-04'],
  ['2024-03-30', 24, '2024-03-31'],
  ['2024-03-30', 6, '2024-03-30T06:00'],
  ['2024-03-31 01:00', 1, '2024-03-31 03:00'],
  ['2024-03-31T01:00:00.000000Z', 1, '2024-03-31T02:00:00.000000Z'],
  ['2024-03-31T01:00:00+01:00', 1, '2024-03-31T03:00:00+02:00'],
  ['2024-03-31 01:00:00+01', 1, '2024-03-31 03:00:00+02'],
  ['2024-03-31T01:00-0330', 1, '2024-03-31T02:00-0330'],
])('writes, in Berlin, %s and %d hours as %s', (text, hours, expected) => {
  expect(formatTime(parseTime(text, berlin) + hours * HOUR, spellingOf(text, berlin), berlin)).toBe(expected);
});

it.each(['America/Sao_Paulo', 'Australia/Lord_Howe', 'Asia/Kathmandu', 'Pacific/Apia'])(
  'shows the clocks of %s as Intl does',
  (name) => {
    const format = new Intl.DateTimeFormat('sv', { timeZone: name, dateStyle: 'short', timeStyle: 'medium' });
    const zone = timeZone(name);
    for (let instant = Date.UTC(2011, 8); instant < Date.UTC(2012, 4); instant += 3.5 * HOUR) {
      expect(zone.wallClock(instant)).toBe(Date.parse(`${format.format(instant)}Z`));
      expect(zone.instantOf(zone.wallClock(instant), instant - 1)).toBe(instant);
    }
  },
);

it('knows a zone by its name', () => {
  expect(['UTC', 'Asia/Tokyo', 'Mars/Olympus', '', 5].map(isTimeZone)).toEqual([true, true, false, false, false]);
});

it('writes any instant as Date does, with as many digits as are asked for', () => {
  const instants = fc.noBias(fc.integer({ min: -8e15, max: 8e15 }));
  forAll(fc.tuple(instants, fc.integer({ min: 3, max: 9 })), 300, ([instant, digits]) => {
    const spelling = { precision: 'second', digits, separator: 'T', suffix: 'Z', local: false };
    expect(formatTime(instant, spelling)).toBe(
      new Date(instant).toISOString().replace('Z', `${'0'.repeat(digits - 3)}Z`),
    );
  });
});
