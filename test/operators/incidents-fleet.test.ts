import { concat, filter, map, mergeMap, take } from 'rxjs';
import { configure } from 'rxjs-marbles';
import { describe, expect, it } from 'vitest';
import { openIncidents } from '../../operators/incidents.js';
import { incidents, modelState, slantsByKey, slantsVector } from '../../operators/index.js';
import { fleet, hour, plain, upTo } from '../support/records.js';
import { collect, quiet } from '../support/run.js';

const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
});

const hosts = (count) => upTo(count).map((i) => `h${i}`);
const brief = (events) => events.map(({ status, key, reason }) => `${status} ${key} ${reason}`);
const watched = (records, options = {}) => collect(records, incidents({ onWarning: quiet, ...options }));

describe('a key that falls silent', () => {
  /** Each letter is an hour of ten hosts: `a` has them all, and `s` lacks one. */
  const silent = (source) =>
    concat(Array(20).fill('a'), source).pipe(
      mergeMap((letter, t) => hosts(10).flatMap((key) => (letter === 's' && key === 'h3' ? [] : [plain(t, { key })]))),
      incidents({ onWarning: quiet }),
      map(({ status }) => status[0]),
    );
  const emits = (title, input, output) =>
    it(
      title,
      marbles((m) => m.expect(silent(m.cold(input))).toBeObservable(output)),
    );

  emits('opens after twelve rows, and closes when it is back', 'asssssssssssssssa-|', '-------------o--c-|');
  emits('may miss a few', 'assssssssssa|', '------------|');
  emits('goes by the rows, and not by the clock', 'as 100s a|', '-- 100s -|');
  emits('stays open when the feed fails', 'assssssssssssss#', '-------------o-#');

  it(
    'lets go of its source',
    marbles((m) => {
      const source = m.cold('assssssssssssssss');
      m.expect(silent(source).pipe(take(1))).toBeObservable('-------------(o|)');
      m.expect(source).toHaveSubscriptions('^------------!');
    }),
  );

  it('says so at the time of the feed', () => {
    const [event, ...more] = watched(fleet(hosts(2), 60, (t, key) => (key === 'h1' && t >= 30 ? null : {})));
    expect(event).toMatchObject({ key: 'h1', reason: 'no-data', index: 30, time: hour(42), actual: null });
    expect(event.message).toBe('value of h1 has stopped: about 13 rows failed to come, while other keys went on.');
    expect(more).toEqual([]);
  });

  it('is one of many that do', () => {
    const events = watched(fleet(hosts(200), 50, (t, key) => (key !== 'h0' && t >= 20 ? null : {})));
    expect(new Set(events.map(({ key }) => key)).size).toBe(199);
  });

  it('takes over from its fault', () => {
    const fails = (t, key) => (key !== 'h0' || t < 200 ? {} : t < 203 ? { actual: 0 } : null);
    const events = watched(fleet(hosts(3), 240, fails));
    expect(brief(events)).toEqual(['open h0 drop', 'closed h0 drop', 'open h0 no-data']);
    expect(events[1].ending).toBe('overtaken');
  });

  it('is routine once it has been as long twice', () => {
    const events = watched(fleet(hosts(3), 168 * 5, (t, key) => (key === 'h0' && t % 168 >= 120 ? null : {})));
    expect(events.filter(({ status }) => status === 'open')).toHaveLength(2);
  });

  it.each([
    ['one row is a year ahead', (t, key) => (t === 30 && key === 'h2' ? { time: hour(9000) } : {})],
    ['one row is a year behind', (t, key) => (t === 30 && key === 'h2' ? { time: hour(-9000) } : {})],
    ["one host's clock is always a month ahead", (t, key) => (key === 'h2' ? { time: hour(t + 720) } : {})],
    ['most clocks are a day ahead', (t, key) => (key > 'h2' ? { time: hour(t + 24) } : {})],
    ['the whole feed pauses', (t) => (t >= 30 && t < 70 ? null : {})],
    ['one key is daily', (t, key) => (key === 'h1' && t % 24 ? null : {})],
  ])('is none when %s, and a dead one still shows', (_, change) => {
    const records = fleet(hosts(10), 200, (t, key) => (key === 'h0' && t >= 150 ? null : change(t, key)));
    expect(brief(watched(records))).toEqual(['open h0 no-data']);
  });

  it('is none in a file that gives one key after another', () => {
    expect(watched(fleet(hosts(3), 100).sort((a, b) => a.key.localeCompare(b.key)))).toEqual([]);
  });

  it.each([100, 250, 380])('is found as before after a restart at record %i', (cut) => {
    const records = fleet(hosts(10), 80, (t, key) => (key === 'h3' && t >= 20 && t < 60 ? null : {}));
    const state = modelState();
    const before = watched(records.slice(0, cut), { state });
    const after = watched(records.slice(cut), { state: modelState(state.toBytes()) });
    expect([...before, ...after]).toStrictEqual(watched(records));
    expect(before.length + after.length).toBe(2);
  });
});

describe('a key that is dropped', () => {
  const fails = (t, key) => (key !== 'h0' || t < 200 ? {} : t < 203 ? { actual: 0 } : null);

  it.each([
    ['its own records', map((record) => record)],
    ['copies', map((record) => JSON.parse(JSON.stringify(record)))],
  ])('by its model closes its incident, from %s', (_, pass) => {
    const rows = fleet(hosts(2), 215, fails).map(({ key, time, actual }) => ({ key, time, y: actual }));
    const state = modelState();
    const model = slantsByKey({ key: 'key', target: 'y', time: 'time', lags: 1, idleRows: 5, onWarning: quiet });
    const events = collect(rows, model, pass, incidents({ state }));
    expect(events).toMatchObject([{ status: 'open' }, { status: 'closed', key: 'h0', ending: 'evicted' }]);
    expect(events[1].message).toContain('is no longer watched, since its model was evicted');
    expect(openIncidents(state)).toHaveLength(0);
  });

  it('by maxKeys closes its incident, with a warning', () => {
    const warnings = [];
    const records = [...fleet(hosts(2), 205, fails), plain(205, { key: 'new' })];
    const events = watched(records, { maxKeys: 2, onWarning: (warning) => warnings.push(warning) });
    expect(events.map(({ ending }) => ending)).toEqual([undefined, 'evicted']);
    expect(warnings).toMatchObject([{ kind: 'evicted-key', key: 'h0' }]);
  });

  it('unseen closes its incident when a new model speaks for it', () => {
    const events = watched([...fleet(['h0'], 203, fails), plain(300, { key: 'h0', index: 0 })]);
    expect(events.map(({ ending }) => ending)).toEqual([undefined, 'evicted']);
  });
});

describe('several series of a row', () => {
  it('are named, the worst first, and name each other', () => {
    const rows = upTo(230).map((t) => ({
      cpu: t === 200 ? 80 : 49 + (t % 3),
      memory: t === 200 ? 0 : 70 + (t % 2),
      index: 5 + (t % 5),
    }));
    const opened = filter(({ status }) => status === 'open');
    expect(collect(rows, slantsVector({ lags: 1, onWarning: quiet }), incidents(), opened)).toMatchObject([
      { series: 'memory', index: 200, message: expect.stringMatching(/^memory .*\. cpu moved too\.$/) },
      { series: 'cpu', index: 200, message: expect.stringMatching(/^cpu .*\. memory moved too\.$/) },
    ]);
  });

  it('need a larger surprise to open alone than together', () => {
    const wave = (t) => 50 + 20 * Math.sin(t / 4);
    const record = (t, error) => plain(t, { actual: wave(t) + error, predicted: wave(t), score: Math.abs(error) });
    const opened = (moved) =>
      watched(
        upTo(520).map((t) =>
          Object.fromEntries(
            upTo(16).map((i) => [`m${i}`, record(t, t === 503 && i < moved ? 5 : t % 8 < 4 ? 1 : -1)]),
          ),
        ),
      ).filter(({ status }) => status === 'open').length;
    expect([opened(1), opened(2)]).toEqual([0, 2]);
  });
});

describe('a limit', () => {
  /** Each letter is a day: a crossing in 20 days is `l` likely, `h` half so, or `n` not; `s` is one tomorrow. */
  const CROSSINGS = {
    l: { chance: 0.7, step: 20 },
    s: { chance: 0.9, step: 1 },
    h: { chance: 0.4, step: null },
    n: { chance: 0.05, step: null },
  };
  const day = (t, crossing, more = {}) =>
    plain(t, { time: hour(24 * t), crossing: { above: 90, time: null, ...crossing }, ...more });
  const warned = (source) =>
    concat(Array(5).fill(CROSSINGS.n), source).pipe(
      map((crossing, t) => day(t, crossing)),
      incidents(),
      map(({ status }) => status[0]),
    );
  const emits = (title, input, output) =>
    it(
      title,
      marbles((m) => m.expect(warned(m.cold(input, CROSSINGS))).toBeObservable(output)),
    );

  emits('warns when three rows agree, and closes when the danger has passed', 'nllllnnnn|', '---o---c-|');
  emits('does not wait when there is no time', 'ns|', '-o|');
  emits('ignores one odd forecast', 'nlnhlln|', '-------|');
  emits('does not flap', 'lllhhhhlllnnhnnl|', '--o-------------|');

  it('says when, and which limit', () => {
    const crossing = { below: 10, chance: 0.8, step: 2, time: '2024-03-14' };
    const records = upTo(3).map((t) => day(t, crossing, { next: [{ value: 30 }, { value: 9 }] }));
    expect(watched(records, { target: 'stock' })).toMatchObject([
      {
        reason: 'will-cross',
        expected: 10,
        message:
          'stock is likely to fall under 10 at 2024-03-14, in 2 rows: it is 50, and the chance within the horizon is 80%.',
      },
    ]);
  });

  it('hides no fault, is saved, and stays open while the value is beyond it', () => {
    const records = upTo(140).map((t) =>
      day(t, t >= 90 && t < 110 ? CROSSINGS.l : CROSSINGS.n, t === 100 ? { actual: 0 } : {}),
    );
    const state = modelState();
    const before = watched(records.slice(0, 101), { state });
    expect(openIncidents(modelState(state.toBytes()))).toHaveLength(2);
    const events = [...before, ...watched(records.slice(101), { state: modelState(state.toBytes()) })];
    expect(events.map(({ status, reason }) => `${status} ${reason}`)).toEqual([
      'open will-cross',
      'open drop',
      'closed drop',
      'closed will-cross',
    ]);
    const beyond = upTo(20).map((t) => day(t, { ...(t < 5 ? CROSSINGS.s : CROSSINGS.n), above: 40 }));
    expect(watched(beyond)).toMatchObject([{ message: 'value is over 40, at 50.' }]);
  });
});
