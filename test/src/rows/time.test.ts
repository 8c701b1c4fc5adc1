import { expect, it } from 'vitest';
import { parseTime } from '../../../src/rows/time.js';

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
