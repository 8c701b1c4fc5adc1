import { concat, map, NEVER } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { confirmTerms, eventsToRows, modelState, slantsByKey } from '../../operators/index.js';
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
  const fleet = (hosts, rounds, name = 'h', burst = 1) =>
    Array.from({ length: hosts * rounds * burst }, (_, i) => {
      const [host, round] = [Math.floor(i / burst) % hosts, Math.floor(i / burst / hosts)];
      return { host: `${name}${host}`, t: round * burst + (i % burst), y: i };
    });
  const forecastKeys = (records) => new Set(records.filter(({ index }) => index > 0).map(({ key }) => key));

  it('beyond maxKeys drops a key that has not come back, and turns one away while the others are active', () => {
    const result = run(visits('abacab'), { maxKeys: 2 });
    expect(places(result)).toBe('a0 b0 a1 c0 a2 b0');
    expect(result.records.at(-1)).toMatchObject({ actual: 1, predicted: null, next: [] });
    expect(result.warnings).toMatchObject([
      { kind: 'evicted-key', key: 'b', count: 1, message: expect.stringContaining('maxKeys is 2') },
      { kind: 'turned-away-key', key: 'b', count: 1, message: expect.stringContaining('maxKeys is 2') },
    ]);
  });

  it('gives the places of a fleet that has ended to the next', () => {
    const { records } = run([...fleet(10, 5), ...fleet(10, 12, 'new')], { target: 'y', maxKeys: 10 });
    expect(forecastKeys(records.slice(-10)).size).toBe(10);
  });

  it('gives every series of a file that is sorted by key a model', () => {
    const { records, warnings } = run(fleet(12, 1, 'h', 5), { target: 'y', maxKeys: 3 });
    expect(records.map(({ index }) => index)).toEqual(records.map((_, i) => i % 5));
    expect(warnings.filter(({ kind }) => kind !== 'evicted-key')).toEqual([]);
  });

  describe.each([
    ['a grid', { every: 2 }],
    ['counters', { counters: ['y'] }],
    ['a grid that reads ahead', { every: 2, known: ['k'], readAhead: 2, endless: true }],
  ])('behind %s', (_, stage) => {
    const options = { key: 'host', target: 'y', time: 't', maxKeys: 8, onWarning: () => {} };
    /** The feed never ends, so that no stage flushes. */
    function records(rows, state) {
      const made = [];
      concat(rows, NEVER)
        .pipe(
          map((row) => ({ ...row, k: 1 })),
          eventsToRows({ ...options, ...stage, state }),
          slantsByKey({ ...options, known: stage.known, inputs: ['y'], lags: 1, state }),
          confirmTerms(),
        )
        .subscribe((record) => made.push(record))
        .unsubscribe();
      return made;
    }
    const rows = [...fleet(20, 24), ...fleet(8, 40, 'new').map((row) => ({ ...row, t: row.t + 24 }))];

    it('keeps the keys that the stage keeps, and the others still get records', () => {
      const late = records(rows.slice(0, 480), modelState()).slice(-64);
      expect(new Set(late.map(({ key }) => key)).size).toBe(20);
      expect(forecastKeys(late).size).toBe(8);
      expect(late.filter(({ index }) => index > 0).every(({ predicted }) => predicted !== null)).toBe(true);
      expect(forecastKeys(records(rows, modelState()).slice(-8)).size).toBe(8);
    });

    it('decides the same after a restore', () => {
      let state = modelState();
      const pieces = [0, 100, 200, 300, 400, 500, 600, 700].flatMap((from) =>
        records(rows.slice(from, from + 100), (state = modelState(state.toBytes()))),
      );
      expect(places({ records: pieces })).toBe(places({ records: records(rows, modelState()) }));
    });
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
