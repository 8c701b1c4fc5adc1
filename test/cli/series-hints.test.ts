import { expect, it } from 'vitest';
import { SeriesHints } from '../../cli/kafka/series-hints.js';
import { simulate } from '../../src/simulate.js';

const noise = [...simulate('stationary', 1200, 1)].map(({ x1 }) => x1);

function hintsFor(rowAt, keyAt = () => 'k', flags = {}) {
  const said = [];
  const hints = new SeriesHints({ target: 'load', ...flags }, (_, text) => said.push(text));
  noise.forEach((x, i) => hints.observerFor(keyAt(i))(rowAt(i, x)));
  hints.judgeKeys();
  return said.join('\n');
}
const anyOf = (i) => (noise[(i + 600) % 1200] > 0 ? 1 : 0);

it.each([
  ['in turn', (i, load) => ({ host: `h${i % 3}`, load }), 'host'],
  ['by numbers', (i, load) => ({ sensorId: i % 3, load }), 'sensorId'],
  [
    'in any order at their own levels',
    (i, x) => ({ at: { host: `h${anyOf(i)}` }, load: 50 * anyOf(i) + x }),
    'at.host',
  ],
  [
    'in batches for the same times',
    (i, load) => ({ host: `h${(i >> 3) % 2}`, ts: (i >> 4) * 8 + (i % 8), load }),
    'host',
  ],
])('series that come %s are found to be mixed', (_, rowAt, name) => {
  expect(hintsFor(rowAt)).toContain(`add --key ${name}.`);
});

it.each([
  ['a status that flips', (i, load) => ({ status: anyOf(i) ? 'ok' : 'warn', load })],
  ['an id for each message', (i, load) => ({ id: i, trace: `t${i}`, load })],
  ['a host that is replaced', (i, load) => ({ host: i < 600 ? 'old' : 'new', load })],
])('one series with %s gets no hint', (_, rowAt) => {
  expect(hintsFor(rowAt)).toBe('');
});

it('leaves to a grid the events of other series', () => {
  const rowAt = (i, value) => ({ t: i >> 1, sensor: i % 2 ? 'load' : 'heat', unit: i % 2 ? 'kW' : 'C', value });
  expect(hintsFor(rowAt, undefined, { series: 'sensor', time: 't', grid: 1 })).toBe('');
});

it('says when every message has a key of its own, and not when a large fleet comes in turn', () => {
  expect(hintsFor((_, load) => ({ load }), String)).toMatch(/all have different keys.*--key/);
  expect(
    hintsFor(
      (_, load) => ({ load }),
      (i) => `${i % 1100}`,
    ),
  ).toBe('');
});
