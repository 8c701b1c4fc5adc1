import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { from } from 'rxjs';
import { expect, it } from 'vitest';
import { markReplay, Gate, withGates } from '../../../connectors/files/flow.js';
import { Board } from '../../../connectors/server/board.js';
import { KEPT_INCIDENTS, KEPT_ROWS, Trail } from '../../../connectors/server/trail.js';
import { ask, incidents, modelState, slants, slantsByKey, slantsVector } from '../../../operators/index.js';
import { rowsOf, serve, servedFleet, timeOf } from './served.js';

const HOSTS = ['web-10', 'web-2', 'db'];
const FAULTY = rowsOf(HOSTS, 0, 305, { db: 70, 'web-2': 500 });
const plain = (value) => JSON.parse(JSON.stringify(value));

it("gives each key's latest record, what ask gives, and the open incidents from the worst down", async () => {
  const { send, body, records, events, state } = await servedFleet({ horizon: 3, above: 900 });
  expect([await body('/api/keys'), await body('/api/incidents')]).toEqual([[], []]);
  send(FAULTY);
  expect(await body('/api/keys')).toEqual(
    ['db', 'web-2', 'web-10'].map((key) => plain({ ...records.get(key), model: undefined })),
  );
  expect(await body('/api/ask?key=web-10&horizon=1d&above=51&below=-1&level=0.5&percentiles=10,90')).toEqual(
    plain(ask(state, { key: 'web-10', horizon: '1d', above: 51, below: -1, level: 0.5, percentiles: [10, 90] })),
  );
  const messageOf = (name) => events.find(({ key }) => key === name).message;
  expect(await body('/api/incidents')).toMatchObject(['web-2', 'db'].map((key) => ({ key, message: messageOf(key) })));
  expect(await body('/api/incidents?key=db')).toMatchObject([{ key: 'db', status: 'open', reason: 'spike' }]);
  send(rowsOf(HOSTS, 305, 450));
  expect(await body('/api/incidents')).toEqual([]);
});

it('knows the keys, their past and the open incidents from a saved state alone, and leaves it as it was', async () => {
  const before = await servedFleet();
  before.send(FAULTY);
  const bytes = before.state.toBytes();
  const [latest] = await before.body('/api/keys');
  const [idle, running] = [modelState(bytes), modelState(bytes)];
  for (const { body } of [await serve({ state: idle }), await servedFleet({}, { state: running })]) {
    const { key, index, time, actual, next } = latest;
    expect((await body('/api/keys'))[0]).toMatchObject({ key, index, time, actual, next, predicted: null });
    expect(await body('/api/incidents')).toMatchObject([{ key: 'web-2', first: { index: 300 } }, { key: 'db' }]);
    expect(await body('/metrics')).toContain('slants_incident_open{key="db",series="cpu"} 1');
    const { past } = await body('/view/series?key=db');
    expect(past.map(({ time, actual }) => [time, actual])).toEqual(
      FAULTY.filter(({ host }) => host === 'db')
        .slice(-KEPT_ROWS)
        .map(({ time, cpu }) => [time, cpu]),
    );
  }
  expect(Buffer.compare(idle.toBytes(), modelState(bytes).toBytes())).toBe(0);
});

it('keeps back an incident of the history until that has been read', async () => {
  const { send, body } = await servedFleet();
  const gates = [new Gate()];
  markReplay(gates, gates, true);
  withGates(gates, () => send(FAULTY));
  expect(await body('/api/incidents')).toEqual([]);
  markReplay(gates, gates, false);
  expect(await body('/api/incidents')).toHaveLength(2);
});

it('serves a model with no key, and one with several targets', async () => {
  const rows = rowsOf(['a'], 0, 305, { a: 500 }).map(({ time, cpu }, t) => ({ time, cpu, disk: Math.cos(t * t) }));
  async function served(model) {
    const state = modelState();
    const server = await serve({ state });
    from(rows)
      .pipe(model({ time: 'time', lags: 1, state, onWarning() {} }), server.show(), incidents(), server.show())
      .subscribe();
    return server;
  }
  const one = await served((options) => slants({ ...options, target: 'cpu' }));
  expect(await one.body('/api/keys')).toMatchObject([{ index: 304, time: timeOf(304) }]);
  expect((await one.body('/api/ask?horizon=2')).next).toHaveLength(2);
  expect(await one.reply('/api/ask?horizon=2&key=a')).toMatchObject({ status: 404 });
  expect(await one.body('/metrics')).toContain('slants_incident_open{series="cpu"} 1');

  const both = await served(slantsVector);
  expect(await both.body('/api/keys')).toMatchObject([{ series: 'cpu' }, { series: 'disk', actual: rows[304].disk }]);
  expect(await both.body('/api/incidents')).toMatchObject([{ series: 'cpu', expected: expect.any(Number) }]);
  expect(Math.abs((await both.body('/api/ask?horizon=9&series=disk')).next[8].value)).toBeLessThan(20);
  expect((await both.body('/api/ask?horizon=1')).error).toContain('one of "cpu", "disk"');
});

it('answers for the keys of a map of states, and says that others may be elsewhere', async () => {
  const states = new Map([['a', modelState()]]);
  const { add, body, reply } = await serve({ state: states });
  from([1, 2, 3])
    .pipe(slants({ state: states.get('a') }))
    .subscribe(add);
  expect(await body('/api/ask?key=a&horizon=1')).toMatchObject({ key: 'a', next: [{ step: 1 }] });
  states.delete('a');
  expect(await reply('/api/ask?key=a&horizon=1')).toMatchObject({
    status: 404,
    body: { error: expect.stringContaining('this process does not hold key "a"') },
  });
});

it('gives many keys in pages, and has metrics for a stated number', async () => {
  const { send, reply, body } = await servedFleet({}, { metricKeys: 2 });
  const hosts = Array.from({ length: 1002 }, (_, i) => `host-${i}`);
  send(rowsOf(hosts, 0, 1));
  const first = await reply('/api/keys');
  const second = await reply(`/api/keys${/^<(.*)>; rel="next"$/.exec(first.headers.link)[1]}`);
  expect([...first.body, ...second.body].map(({ key }) => key)).toEqual(hosts);
  expect([second.headers['x-total-count'], second.headers.link]).toEqual(['1002', undefined]);
  expect(await body('/api/keys?search=HOST+100&offset=1&limit=1')).toMatchObject([{ key: 'host-1000' }]);
  const metrics = await body('/metrics');
  expect(metrics.match(/^slants_actual/gm)).toHaveLength(2);
  expect(metrics).toContain('slants_keys_left_out 1000');
});

it.each([
  ['/api/ask?key=a', 400, 'horizon is needed'],
  ['/api/ask?key=a&horizon=soon', 400, 'got "soon"'],
  ['/api/ask?key=a&horizon=1&above=', 400, 'above must be a number'],
  ['/api/ask?key=a&horizon=1&abov=9', 400, 'unknown parameter "abov"'],
  ['/api/ask?key=a&horizon=1&horizon=2', 400, 'given twice'],
  ['/api/ask?key=a&horizon=1&known.price=1', 400, 'known inputs'],
  ['/api/ask?horizon=1', 400, 'key must name one, like "a"'],
  ['/api/ask?key=b&horizon=1', 404, 'there is no key "b"'],
  ['/api/keys?limit=0', 400, 'from 1 to 1000'],
  ['/../package.json', 404, 'there are /, /api/keys'],
])('refuses %s', async (path, status, error) => {
  const { send, reply } = await servedFleet();
  send(rowsOf(['a'], 0, 3));
  expect(await reply(path)).toMatchObject({ status, body: { error: expect.stringContaining(error) } });
});

it('keeps only the latest forecasts and incidents of a series, and never drops one that is open', () => {
  const trail = new Trail();
  trail.addIncident({ status: 'open', reason: 'will-cross', first: { index: 0 } });
  for (let index = 0; index < 1000; index++) {
    trail.addRecord({ index, predicted: index, lower: null, upper: null });
    for (const status of ['open', 'closed']) trail.addIncident({ status, reason: 'drop', first: { index } });
  }
  const kept = [999 - KEPT_ROWS, 1000 - KEPT_ROWS, 999].map((index) => trail.expectationAt(index).predicted);
  expect(kept).toEqual([null, 1000 - KEPT_ROWS, 999]);
  expect(trail.stories).toHaveLength(KEPT_INCIDENTS);
  expect(trail.stories[0].opening.reason).toBe('will-cross');
});

it('frees what it kept of a key that is evicted', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const state = modelState();
  const board = new Board(state);
  const learn = (rows) =>
    from(rows)
      .pipe(slantsByKey({ key: 'host', target: 'cpu', idleRows: 5, state, onWarning() {} }))
      .subscribe((record) => board.add(record));
  learn(rowsOf(['gone', 'kept'], 0, 9));
  const trails = ['gone', 'kept'].map((key) => new WeakRef(board.find(key, undefined).trail));
  learn(rowsOf(['kept'], 9, 20));
  await setImmediate();
  collect();
  expect(trails.map((trail) => trail.deref()?.latest.index)).toEqual([undefined, 19]);
  expect(board.keys()).toEqual(['kept']);
});
