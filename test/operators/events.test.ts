import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { from, pipe } from 'rxjs';
import { configure } from 'rxjs-marbles';
import { describe, expect, it } from 'vitest';
import {
  counterIncrease,
  eventsToRows,
  modelState,
  regularGrid,
  skipLearned,
  slants,
  slantsByKey,
} from '../../operators/index.js';
import { CUT, EVENTS, PLANS } from '../fixtures/events/plans.js';
import { compile } from '../support/compile.js';

const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
});

function through(events, operator) {
  const out = [];
  let failure;
  from(events)
    .pipe(operator)
    .subscribe({ next: (value) => out.push(value), error: (error) => (failure = error) });
  if (failure) throw failure;
  return out;
}
const ignore = () => {};
const rowsOf = (events, options) => through(events, eventsToRows({ onWarning: ignore, ...options }));
const column = (name, events, options) => rowsOf(events, options).map((row) => row[name]);
function warningsOf(events, options) {
  const kinds = [];
  rowsOf(events, { ...options, onWarning: ({ kind }) => kinds.push(kind) });
  return kinds;
}

/** The rows of several runs, each from the bytes that the one before has left. */
function inRuns(runs, operatorFor) {
  let bytes;
  return runs.flatMap((events) => {
    const state = modelState(bytes);
    const rows = through(events, operatorFor(state));
    bytes = state.toBytes();
    return rows;
  });
}

const HOUR = 36e5;
const utc = (ms) => new Date(ms).toISOString();

describe('fields', () => {
  const event = {
    fields: { usage: '3.5', idle: 2, boot_time: 1704067200 },
    tags: { host: 7 },
    cpus: 4,
    timestamp: '1704067200',
  };

  it("are the target's numeric siblings, under dotted names, from text too", () => {
    expect(rowsOf([event], { target: 'fields.usage', key: 'tags.host', time: 'timestamp' })).toEqual([
      { timestamp: 1704067200, 'tags.host': '7', 'fields.usage': 3.5, 'fields.idle': 2 },
    ]);
  });

  it('are only those named, with inputs, and a time may be named', () => {
    expect(rowsOf([event], { target: 'fields.usage', inputs: ['cpus', 'timestamp'] })).toEqual([
      { 'fields.usage': 3.5, cpus: 4, timestamp: 1704067200 },
    ]);
  });

  it.each([
    ['an own name with a dot', { 'a.b': 1, a: { b: 2 } }, 'a.b', 1],
    ['a dot further in', { m: { 'cpu.user': 3 } }, 'm.cpu.user', 3],
    ['a list', { value: [1704067200, '12'] }, 'value.1', 12],
    ['JSON text', { payload: '{"x":4}' }, 'payload.x', 4],
    ['a truth value', { on: true }, 'on', 1],
    ['a word for missing', { x: 'NaN' }, 'x', null],
    ["the user's word for missing", { x: 'Off' }, 'x', null],
    ["the user's number for missing", { x: '-999.0' }, 'x', null],
    ['nothing that is inherited', { a: {} }, 'a.constructor.length', undefined],
  ])('take %s', (_, one, target, value) => {
    expect(column(target, [one], { target, missing: ['off', -999] })).toEqual([value]);
  });

  it('have no siblings where the record that holds the target is gone', () => {
    expect(rowsOf([{ after: null, position: 7 }], { target: 'after.y' })).toEqual([{}]);
  });

  it('keep a duration, which only has a name like a time', () => {
    expect(rowsOf([{ x: 1, response_time: 250, seen_at: 1704067200123, ts: 5 }], {})).toEqual([
      { x: 1, response_time: 250 },
    ]);
  });

  it('are refused before anything is remembered, if they are text or too deep', () => {
    const state = modelState();
    const options = { target: 'x', time: 't', every: 10, state };
    rowsOf([{ t: 1, x: 1 }], options);
    const before = state.toBytes();
    const deep = JSON.parse(`${'['.repeat(5000)}${']'.repeat(5000)}`);
    expect(() => rowsOf([{ t: 50, x: 'soon' }], options)).toThrow(/"x" must be a number or missing, got "soon"/);
    expect(() => rowsOf([{ t: 50, x: 1, deep }], options)).toThrow(/more than 100 levels/);
    expect(state.toBytes()).toEqual(before);
  });

  it('are reached by a model in the same way', () => {
    const flat = Array.from({ length: 150 }, (_, t) => ({ x: Math.sin(t), y: Math.sin(t - 1) + Math.cos(t * t) / 9 }));
    const nested = flat.map((fields, t) => ({ fields, meta: { at: t, host: 'a' }, other: t % 7 }));
    const records = through(nested, slantsByKey({ target: 'fields.y', key: 'meta.host', time: 'meta.at', lags: 2 }));
    const expected = through(
      flat.map((row, time) => ({ ...row, time })),
      slants({ target: 'y', time: 'time', lags: 2 }),
    );
    expect(records.map(({ key, time, predicted }) => [key, time, predicted])).toEqual(
      expected.map(({ time, predicted }) => ['a', time, predicted]),
    );
  });

  it('that look like a time are not the target of a model', () => {
    expect(through([{ timestamp: 1704067200, y: 3 }], slants({}))[0].actual).toBe(3);
    expect(() => through([{ timestamp: 1704067200, fields: { y: 3 } }], slants({}))).toThrow(/target must be given/);
  });

  it('are typed by their dotted names', () => {
    const program = (operator) => `import type { Observable } from 'rxjs';
      import { eventsToRows, slants } from 'rx-slants';
      declare const events$: Observable<{ fields: { usage: number }; tags?: { host: string }; at: Date }>;
      events$.pipe(${operator});`;
    const { wrong, wrongInModel, ...right } = compile({
      rows: program("eventsToRows({ target: 'fields.usage', key: 'tags.host', time: 'at' })"),
      series: program("eventsToRows({ target: 'a', series: 'tags.host', value: 'fields.usage', every: '1m' })"),
      model: program("slants({ target: 'fields.usage', lags: { 'fields.usage': 3 } })"),
      wrong: program("eventsToRows({ target: 'fields.usge' })"),
      wrongInModel: program("slants({ target: 'fields.usge' })"),
    });
    expect(Object.values(right).flat()).toEqual([]);
    expect([wrong.length, wrongInModel.length]).toEqual([1, 1]);
  });
});

describe('counters', () => {
  const totals = (...values) => values.map((n, t) => ({ t, n }));
  const increases = (events, options?) =>
    through(events, counterIncrease({ counters: ['n'], ...options })).map(({ n }) => n);

  it(
    'give one row for each, at once',
    marbles((m) => {
      const source = m.cold('-a-b-c-|', { a: { n: 10 }, b: { n: 14 }, c: { n: 3 } });
      const expected = { a: { n: null }, b: { n: 4 }, c: { n: 3 } };
      m.expect(source.pipe(counterIncrease({ counters: ['n'] }))).toBeObservable('-a-b-c-|', expected);
    }),
  );

  it("never give two rows' increase as one, nor a correction as a reset", () => {
    expect(increases(totals(100, null, 120, 125, 124, 130))).toEqual([null, null, null, 5, null, 6]);
  });

  it('take a late reading for no reset', () => {
    const events = [0, 1, 3, 2, 4].map((t) => ({ t, n: 10 * t }));
    expect(increases(events, { time: 't' })).toEqual([null, 10, 20, null, 10]);
  });

  it('are kept for each key, across runs', () => {
    const run = (a, b) => [
      { k: 'a', n: a },
      { k: 'b', n: b },
    ];
    const rows = inRuns([run(1, 100), run(3, 150)], (state) => counterIncrease({ counters: ['n'], key: 'k', state }));
    expect(rows.map(({ n }) => n)).toEqual([null, null, 2, 50]);
  });

  it('add up in a step, over resets and late readings, and are missing after a gap', () => {
    const readings = { 5: 100, 15: 120, 12: 110, 17: 4, 19: 130, 35: 190, 45: 200 };
    const events = [5, 15, 12, 17, 19, 35, 45].map((t) => ({ t, n: readings[t] }));
    const options = { time: 't', every: 10, counters: ['n'] };
    expect(column('n', events, options)).toEqual([null, 150, null, null, 10]);
    expect(column('n', events, { ...options, empty: 'zero' })).toEqual([null, 150, 0, 60, 10]);
  });

  it('are not swapped for totals under one state', () => {
    const state = modelState();
    rowsOf(totals(1, 2), { counters: ['n'], state });
    expect(() => rowsOf(totals(3), { state })).toThrow(/counters was \["n"\]/);
  });
});

describe('empty steps', () => {
  const events = [
    { t: 1, x: 2 },
    { t: 2, x: 3 },
    { t: 21, x: null },
    { t: 31, y: 1 },
  ];

  it('are zero if asked, but not where a value was sent as missing', () => {
    expect(column('x', events, { time: 't', every: 10, aggregate: 'sum', empty: 'zero' })).toEqual([5, 0, null, 0]);
  });

  it('have a count of zero', () => {
    const options = { time: 't', every: 10, aggregate: 'count' };
    expect(column('count', events, options)).toEqual([2, 0, 1, 1]);
    const pages = ['a', 'b', 'a'].map((page, t) => ({ t, page }));
    expect(rowsOf(pages, { ...options, series: 'page' })).toEqual([{ t: 0, a: 2, b: 1 }]);
  });
});

describe('a grid on the calendar', () => {
  const hours = (start, count) => Array.from({ length: count }, (_, n) => ({ at: utc(Date.parse(start) + n * HOUR) }));
  const counts = (events, every, timeZone?) =>
    Object.fromEntries(rowsOf(events, { time: 'at', every, timeZone, aggregate: 'count' }).map((r) => [r.at, r.count]));

  it('has days of 23 and 25 hours', () => {
    expect(counts(hours('2024-03-10T05:00Z', 47), '1d', 'America/New_York')).toEqual({
      '2024-03-10T00:00:00-05:00': 23,
      '2024-03-11T00:00:00-04:00': 24,
    });
    expect(counts(hours('2024-11-03T04:00Z', 25), '1d', 'America/New_York')).toEqual({
      '2024-11-03T00:00:00-04:00': 25,
    });
  });

  it('has a day whose midnight is skipped, and hours that are off the hour of UTC', () => {
    expect(counts(hours('2018-11-04T03:00Z', 23), '1d', 'America/Sao_Paulo')).toEqual({
      '2018-11-04T01:00:00-02:00': 23,
    });
    expect(counts(hours('2024-01-01T00:00Z', 1), '1h', 'Asia/Kolkata')).toEqual({ '2024-01-01T05:00:00+05:30': 1 });
  });

  it('has months, quarters and years, of epoch seconds too', () => {
    const events = hours('2023-12-31T00:00Z', 24 * 61);
    expect(counts(events, '1mo')).toEqual({ '2023-12-01': 24, '2024-01-01': 24 * 31, '2024-02-01': 24 * 29 });
    expect(counts(events, '3mo')).toEqual({ '2023-10-01': 24, '2024-01-01': 24 * 60 });
    expect(counts([{ at: 1706695650 }], '1y', 'Europe/Berlin')).toEqual({ [1704067200 - 3600]: 1 });
  });

  it.each([15, 30, 60])('keeps apart the passes of a repeated hour that has no zone, every %d minutes', (minutes) => {
    const clock = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Berlin', dateStyle: 'short', timeStyle: 'short' });
    const events = Array.from({ length: 240 / minutes }, (_, n) => ({
      at: clock.format(Date.UTC(2024, 9, 26, 23, n * minutes)),
      x: n,
    }));
    expect(Object.values(counts(events, '1h', 'Europe/Berlin'))).toEqual(Array(4).fill(60 / minutes));
    expect(warningsOf(events, { time: 'at', every: '1d' })).toContain('merged-time');
  });

  it('tells once of local times whose days it would split', () => {
    const events = ['01', '02'].map((day) => ({ at: `2024-07-${day}T00:00+01:00`, x: 1 }));
    expect(warningsOf(events, { time: 'at', every: '1d' })).toEqual(['local-time']);
    expect(warningsOf(events, { time: 'at', every: '1h' })).toEqual([]);
  });
});

describe('known inputs', () => {
  const options = { target: 'y', known: ['p'], readAhead: 2, time: 't' };
  const days = (count, past) =>
    Array.from({ length: count }, (_, t) => ({ t, p: t, y: t < past && t !== 1 ? 9 : null }));

  it('are read ahead, over a gap, and last rows with no target are only the future', () => {
    expect(column('p', days(5, 4), options)).toEqual([
      [0, 1, 2],
      [1, 2, 3],
      [2, 3, 4],
      [3, 4],
    ]);
  });

  it('have no future of rows when the events are endless', () => {
    expect(rowsOf(days(5, 1), { ...options, endless: true })).toHaveLength(5);
  });

  it('stay with their key', () => {
    const events = days(3, 1).flatMap((row) => [
      { ...row, k: 'a' },
      { ...row, k: 'b', p: -row.p - 1 },
    ]);
    expect(column('p', events, { ...options, key: 'k' })).toEqual([
      [0, 1, 2],
      [-1, -2, -3],
    ]);
  });

  it('lose no row with an evicted key', () => {
    const events = ['a', 'b'].flatMap((k) => days(3, 1).map((row) => ({ ...row, k })));
    expect(column('k', events, { ...options, key: 'k', maxKeys: 1 })).toEqual(['a', 'a', 'a', 'b']);
  });

  it.each([{}, { readAhead: undefined }, { every: 1 }])('pass through as lists, under %j', (more) => {
    expect(column('p', [{ t: 0, y: null, p: ['1', null, 3] }], { ...options, ...more })).toEqual([[1, null, 3]]);
  });

  it.each([{}, { every: 1 }, { every: 2, empty: 'zero' }])('leave the future for the next run, under %j', (more) => {
    const runs = [days(12, 5), days(16, 9), days(16, 9), days(24, 14)];
    const operatorFor = (state) => eventsToRows({ ...options, ...more, state, skipLearned: true });
    const rows = inRuns(runs, operatorFor);
    expect(rows).toEqual(inRuns(runs.slice(-1), operatorFor));
    expect(rows.at(-1).p).toHaveLength(3);
  });
});

describe('runs with one state', () => {
  const event = fc.record({ jump: fc.integer({ min: -6, max: 14 }), k: fc.constantFrom('a', 'b'), x: fc.nat(3) });
  const events = fc.array(event, { maxLength: 60 }).map((list) => {
    let latest = 0;
    return list.map(({ jump, ...rest }) => ({ t: jump < 0 ? latest + jump : (latest += jump), ...rest }));
  });
  const grid = { time: 't', key: 'k', every: 10, lateness: 6, onWarning: ignore };

  it("give an unbroken run's rows wherever the events are cut", () => {
    fc.assert(
      fc.property(events, fc.nat(60), fc.boolean(), (all, cut, counts) => {
        const operatorFor = (state) => regularGrid({ ...grid, maxGap: 1, counters: counts ? ['x'] : [], state });
        expect(inRuns([all.slice(0, cut), all.slice(cut)], operatorFor)).toEqual(inRuns([all], operatorFor));
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('count each event once, when they overlap, share times and come late', () => {
    fc.assert(
      fc.property(events, fc.nat(60), fc.nat(60), (all, cut, start) => {
        const operatorFor = (state) => eventsToRows({ ...grid, aggregate: 'sum', skipLearned: true, state });
        // An event that is the same as one left out of the overlap can't be told from it.
        const distinct = start === 0 ? all : all.map((one, n) => ({ ...one, x: n }));
        const runs = [distinct.slice(0, cut), distinct.slice(Math.min(start, cut)), distinct];
        expect(inRuns(runs, operatorFor)).toEqual(inRuns([distinct], operatorFor));
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  it.each(Object.keys(PLANS))('carry on from the stored state %s.v2', (name) => {
    const run = (events, state) => rowsOf(events, { ...PLANS[name], state });
    const before = run(EVENTS.slice(0, CUT), modelState());
    const stored = modelState(readFileSync(new URL(`../fixtures/events/${name}.v2.state`, import.meta.url)));
    expect([...before, ...run(EVENTS, stored)]).toEqual(run(EVENTS, modelState()));
  });

  it('close the last step with flush, for good', () => {
    const runs = [
      [{ t: 1, x: 1 }],
      [
        { t: 2, x: 5 },
        { t: 21, x: 3 },
      ],
    ];
    const rows = inRuns(runs, (state) => regularGrid({ time: 't', every: 10, flush: true, state, onWarning: ignore }));
    expect(rows.map(({ x }) => x)).toEqual([1, null, 3]);
  });

  it('may change lateness, and the step only with relearn', () => {
    const state = modelState();
    const run = (times, more) =>
      column(
        't',
        times.map((t) => ({ t })),
        { time: 't', every: 10, state, ...more },
      );
    expect([run([1, 11], {}), run([25], { lateness: 20 }), run([31], {})]).toEqual([[0], [], [10, 20]]);
    expect(() => run([], { every: 5 })).toThrow(/every was 10 and is now 5/);
    expect(run([36, 41], { every: 5, relearn: true })).toEqual([35]);
  });

  const days = (...times) => times.map((t) => ({ t, k: 'a', y: t % 5 }));

  it('are not stopped by one time far ahead', () => {
    const rows = inRuns([days(1, 999, 2), days(1, 999, 2, 3)], (state) => skipLearned({ time: 't', state }));
    expect(rows.map(({ t }) => t)).toEqual([1, 999, 2, 3]);
  });

  it.each([
    [{}, [13, 20, 21, 30]],
    [{ every: 10, lateness: 3, flush: true }, [20, 30]],
  ])("go by the model's last time where it was saved with no marks, under %j", (more, expected) => {
    const state = modelState();
    const rows = (own) => eventsToRows({ time: 't', key: 'k', onWarning: ignore, ...more, ...own });
    const model = slantsByKey({ target: 'y', time: 't', key: 'k', state, onWarning: ignore });
    through(days(1, 12), pipe(rows({}), model));
    const records = through(days(1, 12, 13, 20, 21, 30), pipe(rows({ state, skipLearned: true }), model));
    expect(records.map(({ time }) => time)).toEqual(expected);
  });
});

it.each([
  [{ lateness: 5 }, /lateness must be left out unless there is a grid.*every/],
  [{ every: '1d' }, /time must be/],
  [{ timeZone: 'Mars/Olympus' }, /timeZone must be the IANA name/],
  [{ readAhead: 2 }, /readAhead must be left out unless known and target are given/],
  [{ skipLearned: true, time: 't' }, /skipLearned must be left out unless time and state are given/],
  [{ counter: ['n'] }, /unknown option "counter"/],
])('eventsToRows refuses %j when it is built', (options, cause) => expect(() => eventsToRows(options)).toThrow(cause));
