import { map, take } from 'rxjs';
import { configure } from 'rxjs-marbles';
import { describe, expect, it } from 'vitest';
import { groupIncidents, incidents, modelState, ORIGIN, slantsByKey } from '../../operators/index.js';
import { fleet, hour, upTo } from '../support/records.js';
import { collect, quiet } from '../support/run.js';

const { marbles } = configure({
  frameworkMatcher: true,
  assertDeepEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
});

function opening(key, t, more = {}) {
  const first = { index: t, time: hour(t) };
  return {
    status: 'open',
    ...first,
    key,
    reason: 'drop',
    severity: 2,
    first,
    spacing: 36e5,
    message: `${key} fell.`,
    ...more,
  };
}
const closing = (event, t) => ({
  ...event,
  status: 'closed',
  index: t,
  time: hour(t),
  message: `${event.key} is back.`,
});
const statuses = (events, options) => collect(events, groupIncidents(options)).map(({ status }) => status);

describe('in time', () => {
  const [a, b, c, z] = [opening('a', 0), opening('b', 1), opening('c', 2), opening('z', 50)];
  const VALUES = { a, b, c, z, A: closing(a, 60), B: closing(b, 60), C: closing(c, 60), Z: closing(z, 60) };
  const grouped = (source) =>
    source.pipe(
      groupIncidents(),
      map(({ status }) => status[0]),
    );
  const emits = (title, input, output) =>
    it(
      title,
      marbles((m) => m.expect(grouped(m.cold(input, VALUES))).toBeObservable(output)),
    );

  emits('opens with the first, and closes with the last', '-a-b-c-A-C-B-|', '-o-g-------c-|');
  emits('gives a later fault a group of its own', '-a-z-Z-A|', '-o-o-c-c|');
  emits('opens anew once it has closed', '-a-A-b|', '-o-c-o|');
  emits('goes by the rows, and not by the clock', '-a 100s b|', '-o 100s g|');
  emits('counts an event that comes twice once, and ignores a stray closing', '-a-a-B-A-A|', '-o-----c--|');
  emits('leaves a group open when the feed ends', '-a-|', '-o-|');
  emits('passes an error on', '-a-#', '-o-#');

  it(
    'lets go of its source, and starts afresh for each subscription',
    marbles((m) => {
      const source = m.cold('-a-b-c', VALUES);
      const first = grouped(source).pipe(take(1));
      m.expect(first).toBeObservable('-(o|)');
      m.expect(first, '-----^').toBeObservable('------(o|)');
      m.expect(source).toHaveSubscriptions(['^!', '-----^!']);
    }),
  );
});

it('tells of its growth a few times, says how many are hit, and names the worst', () => {
  const opened = upTo(100).map((i) => opening(`h${i}`, i >> 5, { severity: i === 5 ? 9 : 2, [ORIGIN]: i }));
  const events = collect([...opened, ...opened.map((event) => closing(event, 30))], groupIncidents());
  expect(events.map(({ members }) => members.length)).toEqual([1, 2, 8, 32, 100]);
  expect(events[0]).toMatchObject({ members: [{ key: 'h0', reason: 'drop' }], message: 'h0 fell.' });
  expect(events[2]).toMatchObject({ severity: 9, [ORIGIN]: 7 });
  expect(events[2].message).toBe('8 series are hit: h5, h0, h1, h2 and 4 more. The worst: h5 fell.');
  expect(events[4]).toMatchObject({ status: 'closed', index: 30, time: hour(30), first: { index: 0 } });
});

it('is not kept young for ever by a trickle', () => {
  const trickle = upTo(60).map((t) => opening(`h${t}`, t));
  expect(statuses(trickle).filter((status) => status === 'open')).toHaveLength(3);
});

it('goes by the times of keys that number their rows differently, and else by the rows', () => {
  expect(statuses([opening('a', 0), opening('b', 1, { index: 900 })])).toEqual(['open', 'grown']);
  const untimed = [0, 3, 50].map((t) => opening(`h${t}`, t, { time: undefined, spacing: undefined }));
  expect(statuses(untimed)).toEqual(['open', 'grown', 'open']);
  expect(() => statuses(untimed, { within: '1h' })).toThrow('within is a duration, and the rows have no dates');
});

it('takes a window in rows or as a duration', () => {
  const events = [opening('a', 0), opening('b', 8)];
  expect([5, 8, '7h', '1d'].map((within) => statuses(events, { within })[1])).toEqual([
    'open',
    'grown',
    'open',
    'grown',
  ]);
});

it('keeps scopes apart, and warnings of a limit from faults', () => {
  const events = ['eu', 'us', 'eu'].map((region, i) => opening(`h${i}`, 0, { region }));
  for (const by of ['region', ({ region }) => region]) {
    expect(collect(events, groupIncidents({ by }))).toMatchObject([
      { scope: 'eu' },
      { scope: 'us' },
      { status: 'grown', message: expect.stringContaining('2 series in eu are hit') },
    ]);
  }
  expect(statuses([opening('a', 0), opening('a', 0, { reason: 'will-cross' })])).toEqual(['open', 'open']);
});

describe('after a restart', () => {
  const records = fleet(['a', 'b', 'c'], 230, (t) => (t >= 200 && t < 204 ? { actual: 0 } : {}));
  const rows = records.map(({ key, time, actual }) => ({ key, time, y: actual }));
  const model = (state) => slantsByKey({ key: 'key', target: 'y', time: 'time', lags: 1, state, onWarning: quiet });
  const copied = map((event) => structuredClone(event));

  it.each([
    [
      "the model's state",
      rows,
      (state) => [model(state), incidents(), map((event) => ({ ...event })), groupIncidents()],
    ],
    ['the state of incidents', records, (state) => [incidents({ state }), groupIncidents()]],
    ['its own', records, (state) => [incidents({ state }), copied, groupIncidents({ state })]],
  ])('goes on from %s', (_, input, build) => {
    const state = modelState();
    const before = collect(input.slice(0, 601), ...build(state));
    const events = [...before, ...collect(input.slice(601), ...build(modelState(state.toBytes())))];
    expect(events).toStrictEqual(collect(input, ...build(undefined)));
    expect(events.slice(0, 2).map(({ status }) => status)).toEqual(['open', 'grown']);
  });
});

it('refuses bad options, and values that are no incidents', () => {
  expect(() => groupIncidents({ within: 'soon' })).toThrow("within must be a number of rows, or a duration like '2m'");
  expect(() => groupIncidents({ by: 3 })).toThrow('by must be the name of a field, or a function, got 3');
  expect(() => statuses([{ index: 1 }])).toThrow('it takes the events of incidents(), got {"index":1}');
  expect(() => statuses([opening('a', 0)], { by: 'zone' })).toThrow('by names the field "zone", which is not in');
});
