import { concat, filter, map, pipe, take, tap } from 'rxjs';
import { configure } from 'rxjs-marbles';
import { describe, expect, it } from 'vitest';
import { openIncidents } from '../../operators/incidents.js';
import { blend, incidents, modelState, ORIGIN, slants, slantsByKey } from '../../operators/index.js';
import { chain, collect, quiet } from '../support/run.js';
import { series } from '../support/series.js';

const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
});

const day = (t) => new Date(Date.UTC(2024, 0, 1 + t));
const model = { target: 'y', time: 'time', lags: 2, onWarning: quiet };

describe('in time', () => {
  /** After a healthy past, each letter is a day: `n` normal, `x` an outage, and `Y` a huge spike. */
  const VALUES = { n: 50, x: 0, Y: 5000 };
  const past = Array.from({ length: 200 }, (_, t) => 49 + (t % 3));
  const watched = (source) =>
    concat(past, source).pipe(
      map((y, t) => ({ y: y === VALUES.n ? 49 + (t % 3) : y, time: day(t) })),
      slants(model),
      // The timing of the rules is under test, and not how the model gets over an outage.
      map((record) => ({ ...record, predicted: 50, score: Math.abs(record.actual - 50) })),
      incidents(),
      map(({ status }) => status[0]),
    );
  const emits = (title, input, output) =>
    it(
      title,
      marbles((m) => m.expect(watched(m.cold(input, VALUES))).toBeObservable(output)),
    );

  emits('says nothing of a healthy feed', '-n-n-n-|', '-------|');
  emits('opens with the first odd row, and closes with the third normal day', '-n-x-x-n-n-n-n|', '---o-------c--|');
  emits('makes one incident of a fault that flickers', '-x-n-x-n-n-x-n-n-n|', '-o---------------c|');
  emits('opens again for the next fault', '-x-n-n-n-n-x|', '-o-----c---o|');
  emits('closes and opens at once for a worse fault', `${'x'.repeat(20)}Y----|`, 'o 19ms (co)-|');
  emits('goes by rows, and not by the clock', '-x 10s nnn|', '-o 10s --c|');
  emits('leaves an incident open when the feed ends', '-x-|', '-o-|');
  emits('passes an error on', '-x-#', '-o-#');

  it(
    'lets go of its source',
    marbles((m) => {
      const source = m.cold('-n-x-n-n', VALUES);
      m.expect(watched(source).pipe(take(1))).toBeObservable('---(o|)');
      m.expect(source).toHaveSubscriptions('^--!');
    }),
  );
});

describe('after a model', () => {
  const single = series(700, 1, (t, { normal }) => ({
    time: day(t),
    y: (t >= 500 && t < 505) || t === 650 ? 0 : 50 + normal(),
  }));
  const hosts = single.flatMap((row, t) => [
    { ...row, host: 'db' },
    { ...row, host: 'web', y: 49 + (t % 3) },
  ]);
  const byHost = (options = {}) => slantsByKey({ ...model, key: 'host', ...options });
  const drops = filter(({ status, actual }) => status === 'open' && actual === 0);

  it.each([
    ['slants', () => slants(model)],
    ['blend', () => blend({ target: 'y', time: 'time', members: { plan: map(() => ({ next: [{ value: 50 }] })) } })],
    ['predictError', () => pipe(...chain(model))],
  ])('follows %s', (_, make) => {
    expect(collect(single, make(), incidents(), drops)).toMatchObject([
      { index: 500, time: day(500).toISOString(), reason: 'drop', expected: expect.closeTo(50, -1) },
      { index: 650 },
    ]);
  });

  it('watches each key by itself', () => {
    const events = collect(hosts, byHost(), incidents(), drops);
    expect(events.map(({ key, index }) => `${key} ${index}`)).toEqual(['db 500', 'db 650']);
    expect(events[0].message).toMatch(/^y of db dropped to 0/);
  });

  it("gives an event its row's origin", () => {
    const rows = single.map((row, t) => ({ ...row, [ORIGIN]: t }));
    const events = collect(rows, slants(model), incidents());
    expect(events.length).toBeGreaterThanOrEqual(4);
    expect(events.map((event) => event[ORIGIN])).toEqual(events.map(({ index }) => index));
  });

  it('stops pulling a synchronous source', () => {
    let pulled = 0;
    collect(
      single,
      tap(() => pulled++),
      slants(model),
      incidents(),
      drops,
      take(1),
    );
    expect(pulled).toBe(501);
  });

  it.each([1, 90, 1002, 1012])('restored after row %i, goes on bit for bit', (cut) => {
    const run = (rows, state) => collect(rows, byHost({ state }), incidents());
    const [whole, first] = [modelState(), modelState()];
    const expected = run(hosts, whole);
    const before = run(hosts.slice(0, cut), first);
    const second = modelState(first.toBytes());
    expect(openIncidents(second)).toHaveLength(cut > 1000 ? 1 : 0);
    expect([...before, ...run(hosts.slice(cut), second)]).toStrictEqual(expected);
    expect(Buffer.from(second.toBytes()).equals(whole.toBytes())).toBe(true);
  });

  it('joins a model that was saved without it, and takes a new sensitivity at once', () => {
    const state = modelState();
    collect(single.slice(0, 200), slants({ ...model, state }));
    collect(single.slice(200, 499), slants({ ...model, state }), incidents({ sensitivity: 0.001 }));
    const restored = slants({ ...model, state: modelState(state.toBytes()) });
    expect(collect(single.slice(499), restored, incidents(), drops)[0].index).toBe(500);
  });

  it('adds a few kilobytes to a key', () => {
    const size = (...after) => {
      const state = modelState();
      collect(single, slants({ ...model, state }), ...after);
      return state.toBytes().length;
    };
    expect(size(incidents()) - size()).toBeLessThan(5000);
  });

  it('forgets an evicted key', () => {
    const state = modelState();
    collect(
      [...hosts.slice(0, 1002), ...Array(9).fill({ host: 'new', y: 1 })],
      byHost({ state, maxKeys: 2 }),
      incidents(),
    );
    expect(openIncidents(state)).toHaveLength(0);
  });
});

it('refuses bad options, and values that are no records', () => {
  expect(() => incidents({ sensitivity: 0 })).toThrow('incidents: sensitivity must be a finite number above 0, got 0');
  expect(() => incidents({ threshold: 3 })).toThrow('incidents: unknown option "threshold"');
  expect(() => collect([{ y: 1 }], incidents())).toThrow('incidents: it needs a record of slants');
});
