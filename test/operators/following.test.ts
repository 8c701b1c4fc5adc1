// Ordinary RxJS between a model and the operators that follow it.
import { readFileSync } from 'node:fs';
import { connect, filter, from, groupBy, last, map, merge, mergeMap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { openIncidents } from '../../operators/incidents.js';
import { confirmTerms, incidents, modelState, slants, slantsByKey } from '../../operators/index.js';
import { differences } from '../../src/state/settings.js';
import { OUTAGE, WATCHED, watchedFile } from '../fixtures/state/watched.js';
import { fleet, hour, plain, upTo } from '../support/records.js';
import { collect, quiet } from '../support/run.js';

const options = { target: 'y', time: 'time', lags: 1, onWarning: quiet };
const rows = upTo(360).map((t) => ({ time: hour(t), y: t >= 300 && t < 320 ? t % 2 : 49 + (t % 3) }));

function restarted(input, cut, build) {
  const state = modelState();
  const before = collect(input.slice(0, cut), ...build(state));
  return [...before, ...collect(input.slice(cut), ...build(modelState(state.toBytes())))];
}

function warningsOf(...after) {
  const warnings = [];
  collect(rows, slants({ ...options, onWarning: (warning) => warnings.push(warning) }), ...after);
  return warnings.filter(({ kind }) => kind !== 'wild-value');
}

const swapped = (at) => [toArray(), mergeMap((all) => all.with(at, all[at + 1]).with(at + 1, all[at]))];

describe('after a restart', () => {
  it.each([5, 306, 310, 314])('at row %i, each branch has its own incidents', (cut) => {
    const team = (name) => map((event) => ({ ...event, name }));
    const isDay = filter(({ index }) => index % 24 >= 8 && index % 24 < 18);
    const build = (state) => [
      slants({ ...options, state }),
      connect((all) => merge(all.pipe(isDay, incidents(), team('day')), all.pipe(incidents(), team('all')))),
    ];
    const whole = collect(rows, ...build());
    expect(new Set(whole.map(({ name }) => name)).size).toBe(2);
    expect(restarted(rows, cut, build)).toStrictEqual(whole);
  });

  it('each group of groupBy has its own, whichever key comes first', () => {
    const keyed = rows.flatMap((row, t) => [
      { ...row, host: 'a' },
      { ...row, host: 'b', y: 49 + (t % 3) },
    ]);
    const build = (state) => [
      slantsByKey({ ...options, key: 'host', state }),
      groupBy(({ key }) => key),
      mergeMap((group) => group.pipe(incidents())),
    ];
    const whole = collect(keyed, ...build());
    expect(whole.length).toBeGreaterThan(0);
    expect(restarted(keyed, 611, build)).toStrictEqual(whole);
  });

  it.each(Object.keys(WATCHED))('from format 2, the open incidents of %s close, and a new fault opens', (name) => {
    const { late, build, open } = WATCHED[name];
    const state = modelState(readFileSync(watchedFile(name)));
    expect(openIncidents(state)).toHaveLength(open);
    const events = collect(late, ...build(state));
    const closings = events.slice(0, open).map(({ status, first }) => [status, first.index]);
    expect(closings).toEqual(Array(open).fill(['closed', OUTAGE]));
    expect(events.slice(-open)).toMatchObject(Array(open).fill({ status: 'open', index: OUTAGE + 100 }));
  });
});

describe('copies of records', () => {
  it.each([
    ['JSON', (record) => JSON.parse(JSON.stringify(record))],
    ['structuredClone', (record) => structuredClone(record)],
    ['a sink, which leaves out the model', ({ model, next, ...record }) => record],
  ])('through %s give the same events', (_, copy) => {
    const whole = collect(rows, slants(options), incidents());
    expect(whole.length).toBeGreaterThan(0);
    expect(collect(rows, slants(options), map(copy), incidents({ target: 'y' }))).toStrictEqual(whole);
  });

  it('that come again, as from a topic, count once', () => {
    const records = fleet(['a'], 240, (t) => (t === 200 ? { actual: 0 } : {}));
    const again = [...records.slice(0, 205), ...records];
    expect(collect(again, incidents({ onWarning: quiet }))).toStrictEqual(collect(records, incidents()));
  });

  it("can't share a state between two subscriptions", () => {
    const state = modelState();
    const twice = connect((all) => merge(all.pipe(incidents({ state })), all.pipe(incidents({ state }))));
    expect(() => collect([plain(0)], twice)).toThrow('incidents: this state is in use by another subscription');
  });
});

it('the records of two models may be merged', () => {
  const models = connect((all) => merge(all.pipe(slants(options)), all.pipe(slants(options))));
  expect(collect(rows, models, incidents())).toHaveLength(2 * collect(from(rows), slants(options), incidents()).length);
});

describe('it says what is wrong', () => {
  it.each([
    ['incidents', 'missing-records', 'filter its events', [filter(({ index }) => index % 50 === 1), incidents()]],
    ['incidents', 'late-record', 'row 100 came twice, or after that of row 101', [...swapped(100), incidents()]],
    ['confirmTerms', 'missing-records', 'put it before last', [last(), confirmTerms()]],
    ['confirmTerms', 'late-record', 'row 100 came after row 101', [...swapped(100), confirmTerms()]],
  ])('%s: %s', (operator, kind, advice, after) => {
    const warning = warningsOf(...after).at(-1);
    expect(warning).toMatchObject({ kind, message: expect.stringContaining(advice) });
    expect(warning.message.startsWith(`${operator}: `)).toBe(true);
  });

  it('and nothing when all is well', () => {
    expect(warningsOf(confirmTerms(), incidents())).toEqual([]);
  });
});

it('a setting differs when either side lacks it', () => {
  expect(differences({ a: 1, b: null }, { c: 2 })).toEqual([
    'c was left out and is now 2',
    'a was 1 and is now left out',
  ]);
});
