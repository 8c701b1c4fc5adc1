import { expect, it } from 'vitest';
import { crossingText } from '../../cli/summary/crossing.js';
import { timeWords } from '../../cli/summary/time-words.js';

const iso = (...parts: [number, number, number?, number?]) => new Date(Date.UTC(...parts)).toISOString();
const FEEDS = {
  day: (step) => iso(2025, 1, 28 + step),
  hour: (step) => iso(2025, 2, 1, step),
  month: (step) => iso(2025, step),
  second: (step) => 1_740_787_200 + step,
  row: () => undefined,
};

function said(unit, [earliest, step, latest], { chance = 1, last = 0, limit = { above: 90 }, zone = undefined } = {}) {
  const moment = (at) => (at ? { step: at, time: FEEDS[unit](at) ?? null } : null);
  const next = Array.from({ length: 480 }, (_, i) => moment(i + 1));
  const crossing = {
    ...limit,
    chance,
    step,
    time: moment(step)?.time,
    earliest: moment(earliest),
    latest: moment(latest),
  };
  return crossingText(crossing, last, timeWords(FEEDS[unit](0), next, unit, zone));
}

it.each([
  ['day', [9, 14, 21], {}, 'is likely to pass 90 on 14 March (between 9 and 21 March).'],
  ['day', [30, 33, 40], {}, 'is likely to pass 90 on 2 April (between 30 March and 9 April).'],
  [
    'day',
    [300, 310, 320],
    {},
    'is likely to pass 90 on 4 January 2026 (between 25 December 2025 and 14 January 2026).',
  ],
  ['day', [5, 5, 5], {}, 'is likely to pass 90 on 5 March.'],
  ['hour', [3, 5, 9], {}, 'is likely to pass 90 at 05:00 on 1 March (between 03:00 and 09:00 on 1 March).'],
  [
    'hour',
    [3, 5, 30],
    { zone: 'Asia/Tokyo' },
    'is likely to pass 90 at 14:00 on 1 March (between 12:00 on 1 March and 15:00 on 2 March).',
  ],
  [
    'hour',
    [200, 300, null],
    { chance: 0.7 },
    'is likely to pass 90 on 13 March (chance 70% in the next 20 days, on 9 March at the earliest).',
  ],
  ['second', [5, 5, 5], {}, 'is likely to pass 90 at 00:00:05 on 1 March.'],
  ['month', [2, 3, 5], {}, 'is likely to pass 90 in April 2025 (between March and June 2025).'],
  [
    'row',
    [30, 37, 50],
    { last: 20, limit: { below: 10 } },
    'is likely to fall below 10 in 37 rows (in 30 to 50 rows).',
  ],
  [
    'row',
    [99, null, null],
    { chance: 0.3, limit: { above: 1.5, below: -1 } },
    'may leave the range -1 to 1.5 in the next 480 rows (chance 30%, in 99 rows at the earliest).',
  ],
  ['day', [null, null, null], { chance: 0 }, 'is unlikely to pass 90 in the next 480 days (chance under 1%).'],
  ['day', [1, 1, 1], { last: 93 }, 'is already above 90, at 93.'],
])('words a crossing of %ss at steps %j', (unit, steps, more, sentence) => {
  expect(said(unit, steps, more)).toBe(sentence);
});
