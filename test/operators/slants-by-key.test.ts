import { describe, expect, it } from 'vitest';
import { slantsByKey } from '../../operators/index.js';
import { firstDifference } from '../support/measure.js';
import { collect, forecast } from '../support/run.js';
import { edited, stationary } from '../support/series.js';

function run(rows, options) {
  const warnings = [];
  const records = collect(rows, slantsByKey({ key: 'host', onWarning: (w) => warnings.push(w), ...options }));
  return { records, warnings };
}
const visits = (hosts) => [...hosts].map((host) => ({ host, y: 1 }));
const places = ({ records }) => records.map(({ key, index }) => `${key}${index}`).join(' ');
const recordsOf = (records, wanted) => records.filter(({ key }) => key === wanted).map(({ key, ...rest }) => rest);

describe('each key', () => {
  const model = { target: 'x2', lags: 7 };
  const [a, b] = [stationary(150, 1), stationary(150, 2)];
  const mixed = (second) =>
    a.flatMap((row, t) => [
      { ...row, host: 1 },
      { ...second[t], host: 2 },
    ]);

  it('gets the records that slants would give it alone, and the key is no input', () => {
    const { records } = run(mixed(b), model);
    expect(firstDifference(recordsOf(records, '1'), forecast(a, model))).toBeNull();
    expect(firstDifference(recordsOf(records, '2'), forecast(b, model))).toBeNull();
  });

  it('takes a bad row as a row of missing values, with a warning, and the others carry on', () => {
    const { records, warnings } = run(mixed(edited(b, (_, t) => t === 80 && { x1: 'oops' })), model);
    const blank = edited(b, (_, t) => t === 80 && { x1: null, x2: null });
    expect(firstDifference(recordsOf(records, '1'), forecast(a, model))).toBeNull();
    expect(firstDifference(recordsOf(records, '2'), forecast(blank, model))).toBeNull();
    expect(warnings.filter(({ kind }) => kind === 'bad-row')).toMatchObject([
      { key: '2', index: 80, count: 1, message: expect.stringMatching(/"x1" must be a number .* "oops"/) },
    ]);
  });

  it('has its own times', () => {
    const rows = [1, 1, 2, 2, 2].map((t, i) => ({ host: 'ab'[i % 2], t, y: 1 }));
    expect(run(rows, { time: 't' }).warnings).toMatchObject([{ kind: 'repeated-time', key: 'a', index: 2 }]);
  });

  it('may come from a function, and be any text', () => {
    const rows = ['__proto__', '', '__proto__'].map((name) => ({ meta: { name }, y: 1 }));
    expect(places(run(rows, { key: (row) => row.meta.name }))).toBe('__proto__0 0 __proto__1');
  });
});

describe.each([[{}], [{ target: 'y' }]])('with %j, there is a record for', (options) => {
  it.each([
    ['a bad first row', { host: 'a', y: 'text' }],
    ['a row with no key', { y: 1 }],
    ['a row whose key is an object', { host: {}, y: 1 }],
    ['null', null],
    ['text', 'text'],
  ])('%s', (_, row) => {
    const { records, warnings } = run([row, ...visits('aa')], options);
    expect(records).toMatchObject([{ index: 0, actual: null, next: [] }, { actual: 1 }, { key: 'a', predicted: 1 }]);
    expect(warnings).toMatchObject([{ kind: 'bad-row' }]);
  });
});

describe('eviction', () => {
  it('beyond maxKeys drops the key seen least recently, which starts afresh if it comes back', () => {
    const result = run(visits('abacab'), { maxKeys: 2 });
    expect(places(result)).toBe('a0 b0 a1 c0 a2 b0');
    expect(result.warnings).toMatchObject([
      { kind: 'evicted-key', key: 'b', count: 1, message: expect.stringContaining('maxKeys is 2') },
      { kind: 'evicted-key', key: 'c', count: 2 },
    ]);
  });

  it('works with room for one key', () => {
    expect(places(run(visits('aaba'), { maxKeys: 1 }))).toBe('a0 a1 b0 a0');
  });

  it('drops a key that was in none of the last idleRows rows, and no sooner', () => {
    expect(places(run(visits('abba'), { idleRows: 3 }))).toBe('a0 b0 b1 a1');
    const result = run(visits('abbba'), { idleRows: 3 });
    expect(places(result)).toBe('a0 b0 b1 b2 a0');
    expect(result.warnings).toMatchObject([{ key: 'a', message: expect.stringContaining('last 3 rows') }]);
  });
});
