import fc from 'fast-check';
import { from, generate, map, take, tap } from 'rxjs';
import { configure } from 'rxjs-marbles';
import { describe, expect, it } from 'vitest';
import { modelState } from '../../operators/index.js';
import { regularGrid } from '../../operators/regular-grid.js';
import { ORIGIN, originOf } from '../../src/origin.js';

const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
});

function grid(events, options) {
  const [rows, warnings] = [[], []];
  from(events)
    .pipe(regularGrid({ time: 't', every: 10, onWarning: (warning) => warnings.push(warning), ...options }))
    .subscribe({ next: (row) => rows.push(row), error: (error) => rows.push(error) });
  return { rows, warnings };
}
const at = (...times) => times.map((t) => ({ t, x: t }));

describe('the first day of a week', () => {
  const days = Array.from({ length: 14 }, (_, d) => Date.UTC(2024, 2, 25 + d, 12));
  const weeks = (spell, options) =>
    grid(
      days.map((ms) => ({ t: spell(ms), x: 1 })),
      { every: '1w', aggregate: 'sum', ...options },
    ).rows.map(({ t, x }) => `${t} ${x}`);
  const iso = (ms) => new Date(ms).toISOString();

  it('is Thursday unless another is given', () => {
    expect(weeks(iso, {})).toEqual(['2024-03-21 3', '2024-03-28 7', '2024-04-04 4']);
    expect(weeks(iso, { weekStart: 'monday' })).toEqual(['2024-03-25 7', '2024-04-01 7']);
    expect(weeks((ms) => ms / 1000, { weekStart: 'monday' })).toEqual(['1711324800 7', '1711929600 7']);
  });

  it("starts at a zone's midnight, through a change of its clocks", () => {
    expect(weeks(iso, { weekStart: 'sunday', timeZone: 'Europe/London' })).toEqual([
      '2024-03-24T00:00:00+00:00 6',
      '2024-03-31T00:00:00+00:00 7',
      '2024-04-07T00:00:00+01:00 1',
    ]);
  });

  it('needs whole weeks, and must be that of a saved state', () => {
    expect(() => regularGrid({ time: 't', every: '1d', weekStart: 'monday' })).toThrow('every must be whole weeks');
    const state = modelState();
    weeks(iso, { state });
    const reopened = (weekStart) =>
      grid([], { every: '1w', aggregate: 'sum', weekStart, state: modelState(state.toBytes()) }).rows;
    expect(reopened('thursday')).toEqual([]);
    expect(reopened('monday')[0].message).toContain('weekStart was left out and is now "monday"');
  });
});

describe('regularGrid timing', () => {
  const events = {
    a: { t: 1, x: 1 },
    b: { t: 4, x: 3 },
    c: { t: 12, x: 5 },
    d: { t: 8, x: 8 },
    e: { t: 16, x: 7 },
    f: { t: 31, x: 9 },
  };
  const rows = { p: { t: 0, x: 2 }, P: { t: 0, x: 4 }, q: { t: 10, x: 6 }, r: { t: 20, x: null }, s: { t: 30, x: 9 } };

  it(
    'emits a step when a later event closes it, and the last on completion',
    marbles((m) => {
      const source = m.cold('-a-b-c-e-f-----|', events);
      m.expect(source.pipe(regularGrid({ time: 't', every: 10 }))).toBeObservable('-----p---(qr)--(s|)', rows);
    }),
  );

  it(
    'holds a step open for its lateness',
    marbles((m) => {
      const source = m.cold('-a-b-c-d-e-f-|', events);
      m.expect(source.pipe(regularGrid({ time: 't', every: 10, lateness: 5 }))).toBeObservable(
        '---------P-q-(rs|)',
        rows,
      );
    }),
  );

  it(
    'is not moved by the passing of real time',
    marbles((m) => {
      m.expect(m.cold('-a 10m b', events).pipe(regularGrid({ time: 't', every: 10 }))).toBeObservable('-');
    }),
  );

  it(
    'passes on an empty source and an error',
    marbles((m) => {
      m.expect(m.cold('--|').pipe(regularGrid({ time: 't', every: 10 }))).toBeObservable('--|');
      m.expect(m.cold('-a-#', events).pipe(regularGrid({ time: 't', every: 10 }))).toBeObservable('---#');
    }),
  );

  it(
    'shares nothing between subscriptions, and lets go of its source',
    marbles((m) => {
      const source = m.cold('-a-b-c-e', events);
      const result = source.pipe(regularGrid({ time: 't', every: 10 }));
      m.expect(result, '^-----!').toBeObservable('-----p', rows);
      m.expect(result, '--^-----!').toBeObservable('-------p', rows);
      m.expect(source).toHaveSubscriptions(['^-----!', '--^-----!']);
    }),
  );

  it('stops pulling a synchronous source', () => {
    let pulled = 0;
    const source = generate({ initialState: 0, condition: (t) => t < 1000, iterate: (t) => t + 10 });
    source
      .pipe(
        tap(() => pulled++),
        map((t) => ({ t })),
        regularGrid({ time: 't', every: 10 }),
        take(2),
      )
      .subscribe();
    expect(pulled).toBe(3);
  });
});

describe('regularGrid rows', () => {
  it('join sources, with null where one is silent', () => {
    const events = [
      { t: 1, a: 1, note: 'x' },
      { t: 11, a: NaN },
      { t: 12, b: 2 },
    ];
    expect(grid(events, {}).rows).toEqual([
      { t: 0, a: 1 },
      { t: 10, a: null, b: 2 },
    ]);
    expect(grid(events, { fields: ['b'] }).rows[0]).toEqual({ t: 0, a: 1, b: null });
  });

  it('take series names from a field', () => {
    const events = [
      { t: 1, sensor: 'a', value: 1 },
      { t: 2, sensor: 'b', value: 2 },
    ];
    expect(grid(events, { series: 'sensor' }).rows).toEqual([{ t: 0, a: 1, b: 2 }]);
  });

  it.each(Object.entries({ mean: 4, sum: 12, min: 1, max: 8, last: 8 }))('hold the %s of a step', (aggregate, x) => {
    expect(grid(at(3, 8, 1), { aggregate }).rows).toEqual([{ t: 0, x }]);
    expect(grid(at(3, 8, 1), { aggregate: { x: aggregate } }).rows).toEqual([{ t: 0, x }]);
  });

  it('stay finite', () => {
    const huge = [1, 2].map((t) => ({ t, x: Number.MAX_VALUE }));
    for (const aggregate of ['sum', 'mean']) expect(grid(huge, { aggregate }).rows[0].x).toBe(Number.MAX_VALUE);
  });

  it.each([
    ['2024-01-31T10:07:30+01:00', '5m', '2024-01-31T09:05:00Z'],
    [new Date('2024-01-31T10:07:30Z'), '1d', '2024-01-31'],
    [1706695650, '1m', 1706695620],
    [1706695650000, '1m', 1706695620000],
    [0.3, 0.1, 0.3],
    [-1, 10, -10],
  ])('put %s on a grid of %s at %s', (t, every, start) => {
    expect(grid([{ t, x: 1 }], { every }).rows).toEqual([{ t: start, x: 1 }]);
  });

  it('follow a clock for each key, and an evicted key loses nothing', () => {
    const events = [
      { t: 500, k: 'a', x: 1 },
      { t: 1, k: 'b', x: 2 },
      { t: 1, k: 'c', x: 3 },
    ];
    expect(grid(events, { key: 'k', maxKeys: 2 })).toEqual({
      rows: [
        { t: 500, k: 'a', x: 1 },
        { t: 0, k: 'b', x: 2 },
        { t: 0, k: 'c', x: 3 },
      ],
      warnings: [],
    });
  });

  it('carry the origin up to which no event is still held', () => {
    const events = at(1, 2, 12, 8, 16).map((event) => ({ ...event, [ORIGIN]: event.t }));
    expect(grid(events, { lateness: 5 }).rows.map(originOf)).toEqual([2, 16]);
  });

  it('have every event in its own step, or reported, in any order of arrival', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: -300, max: 300 })), fc.nat(200), fc.nat(30), (times, lateness, maxGap) => {
        const events = times.map((t) => ({ t, n: 1 }));
        const { rows, warnings } = grid(events, { lateness, maxGap, aggregate: 'sum' });
        const kept = events.filter((event) => !warnings.some((warning) => warning.event === event));
        expect(rows.map(({ n }) => n ?? 0)).toEqual(
          rows.map(({ t }) => kept.filter((e) => e.t >= t && e.t < t + 10).length),
        );
        expect(rows.reduce((sum, { n }) => sum + n, 0)).toBe(kept.length);
        const steps = rows.slice(1).map((row, n) => row.t - rows[n].t);
        expect(steps.filter((step) => step !== 10)).toHaveLength(
          warnings.filter(({ kind }) => kind === 'long-gap').length,
        );
        expect(steps.every((step) => step === 10 || step > 10 * (maxGap + 1))).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('regularGrid faults', () => {
  it('reports late events with a count', () => {
    expect(grid(at(1, 25, 3, 14), {}).warnings).toMatchObject([
      { kind: 'late-event', event: { t: 3 }, count: 1 },
      { kind: 'late-event', event: { t: 14 }, count: 2 },
    ]);
  });

  it('fails on a late event when nobody would hear of it', () => {
    expect(grid(at(1, 12, 3), { onWarning: undefined }).rows.at(-1)).toMatchObject({
      code: 'row',
      message: expect.stringMatching(/at 3 is 9 behind.*lateness/),
    });
  });

  it('leaves out a huge gap', () => {
    const { rows, warnings } = grid(at(1, 1e14, 1e14 + 10), {});
    expect(rows.map(({ t }) => t)).toEqual([0, 1e14, 1e14 + 10]);
    expect(warnings).toMatchObject([{ kind: 'long-gap' }]);
  });

  it('does not let one wild time make all later events late', () => {
    const { rows, warnings } = grid(at(1, 1e14, 12, 23), {});
    expect(rows.map(({ t }) => t)).toEqual([0, 10, 20]);
    expect(warnings).toMatchObject([{ kind: 'stray-time', event: { t: 1e14 } }]);
  });

  it.each([{ x: 1 }, { t: 'soon' }, { t: 1e300 }, null])('reports %j, which has no usable time', (event) => {
    expect(grid([event, ...at(1)], {})).toMatchObject({
      rows: [{ t: 0, x: 1 }],
      warnings: [{ kind: 'bad-event', event }],
    });
  });

  it.each([
    { every: 0 },
    { every: 'often' },
    { lateness: -1 },
    { lateness: 1e9 },
    { aggregate: 'median' },
    { maxGap: 1e9 },
    { time: 3 },
  ])('refuses %j when it is built', (option) =>
    expect(() => regularGrid({ time: 't', every: 10, ...option })).toThrow(`regularGrid: ${Object.keys(option)[0]} `),
  );
});
