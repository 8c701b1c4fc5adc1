import { lastValueFrom, take, toArray } from 'rxjs';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { prometheusSource, seriesName } from '../../../connectors/prometheus/index.js';
import { labelsOfName } from '../../../connectors/prometheus/series-name.js';
import { modelState, slantsByKey } from '../../../operators/index.js';
import { lacksServers, prometheus, standIn, until } from './servers.js';

async function read(options, ...operators) {
  const notices = [];
  const onNotice = ({ message }) => notices.push(message);
  const source = prometheusSource({ follow: false, onNotice, ...options });
  return { rows: await lastValueFrom(source.pipe(...operators, toArray())), notices };
}

const gaps = (rows) => new Set(rows.slice(1).map(({ time }, n) => Date.parse(time) - Date.parse(rows[n].time)));

describe.skipIf(lacksServers)('from a real Prometheus', () => {
  const start = 3600 * Math.floor(Date.now() / 36e5) - 24 * 3600;
  const iso = (hours) => new Date(1000 * (start + 3600 * hours)).toISOString().replace('.000', '');
  const hourly = (name, values) =>
    values.flatMap((value, h) => (value === null ? [] : `${name} ${value} ${start + 3600 * h}`));
  let server, url;
  beforeAll(async () => {
    const samples = [
      ...hourly('load{instance="a",code="200"}', [1, 'NaN', 3, null]),
      ...hourly('load{instance="b",time="x"}', [null, null, 5, 6]),
    ];
    ({ url } = server = await prometheus(samples, ['--query.max-samples=3000']));
  });

  it('rows come in order of time, from series that come and go', async () => {
    const [a, b] = [
      { instance: 'a', code: '200' },
      { instance: 'b', exported_time: 'x' },
    ];
    const row = (labels, hours, value) => ({ __name__: 'load', ...labels, time: iso(hours), value });
    const { rows, notices } = await read({ url: `${url}/`, query: 'load', step: '1h', since: '2d' });
    expect(rows.map((each) => ({ ...each }))).toEqual([
      row(a, 0, 1),
      row(a, 1, null),
      row(a, 2, 3),
      row(b, 2, 5),
      row(b, 3, 6),
    ]);
    expect(notices).toEqual([]);
  });

  it('a history past its limits on points and on samples comes whole, in pages', async () => {
    const { rows } = await read({ url, query: `vector(time())${' '.repeat(3000)}`, step: '1m', since: '9d' });
    expect(rows.length).toBeGreaterThan(9 * 1440 - 3);
    expect(gaps(rows)).toEqual(new Set([60_000]));
    expect(rows.filter(({ time, value }) => Date.parse(time) !== 1000 * value)).toEqual([]);
  });

  it('a state is carried on from, whatever since is', async () => {
    const options = { url, query: 'vector(time() % 7)', step: '1h' };
    const model = (state) => slantsByKey({ key: seriesName, target: 'value', time: 'time', state });
    const first = modelState();
    const before = await read({ ...options, since: iso(0), queryOffset: '12h', state: first }, model(first));
    const state = modelState(first.toBytes());
    const after = await read({ ...options, since: '1h', state }, model(state));
    expect(after.rows[0].index).toBe(before.rows.length);
    expect(gaps([...before.rows, ...after.rows])).toEqual(new Set([36e5]));
  });

  it('a bad query gets its message, a wrong prefix is named, and an empty answer is told of', async () => {
    await expect(read({ url, query: 'rate(load', follow: true })).rejects.toMatchObject({
      code: 'query',
      message: expect.stringContaining('parse error: unclosed left parenthesis'),
    });
    await expect(read({ url: `${url}x`, query: 'load', follow: true })).rejects.toThrow('HTTP 404. Check the address');
    expect(await read({ url, query: 'lode' })).toEqual({
      rows: [],
      notices: [expect.stringContaining('no series for "lode"')],
    });
  });

  it('only the steps at which a query fails are skipped', async () => {
    const { rows, notices } = await read({ url, query: 'vector(1) * on () load', step: '1h', since: iso(0) });
    expect(rows.map(({ time }) => time)).toEqual([iso(0), iso(1), iso(3)]);
    expect(notices).toEqual([expect.stringContaining('many-to-many')]);
  });

  it('following loses no step and repeats none through a restart, and waits for late samples', async () => {
    const [rows, notices] = [[], []];
    const options = { url, query: 'vector(time())', step: '100ms', since: '1s', queryOffset: '300ms' };
    const following = prometheusSource({ ...options, onNotice: ({ kind }) => notices.push(kind) }).subscribe((row) =>
      rows.push({ ...row, age: Date.now() - Date.parse(row.time) }),
    );
    onTestFinished(() => following.unsubscribe());
    await until(() => rows.length > 12);
    await server.stop();
    await until(() => notices.length > 0);
    await server.start();
    const restarted = Date.now();
    await until(() => Date.parse(rows.at(-1).time) > restarted);
    expect(gaps(rows)).toEqual(new Set([100]));
    expect(rows.filter(({ age }) => age < 300)).toEqual([]);
    expect(notices).toEqual(['outage', 'recovered']);
  });
});

describe('from a stand-in', () => {
  /** Answers each step of the range with 1. */
  function answer(request, response, more = {}) {
    const [start, end, step] = ['start', 'end', 'step'].map((name) =>
      Number(new URL(request.url, 'http://x').searchParams.get(name)),
    );
    const values = Array.from({ length: (end - start) / step + 1 }, (_, n) => [start + n * step, '1']);
    response.end(
      JSON.stringify({ status: 'success', data: { resultType: 'matrix', result: [{ metric: {}, values }] }, ...more }),
    );
  }

  it("no step is taken that the server's clock has not reached", async () => {
    const now = new Date(Date.now() - 36e5);
    const url = await standIn((request, response) => answer(request, response.setHeader('date', now.toUTCString())));
    const { rows } = await read({ url, query: 'up', since: '90m' });
    expect(rows.length).toBeGreaterThan(20);
    expect(Date.parse(rows.at(-1).time)).toBeLessThan(now.getTime());
  });

  it('a warning is told once, and nothing is asked for after unsubscribing', async () => {
    let requests = 0;
    const url = await standIn(
      (request, response) => (requests++, answer(request, response, { warnings: ['partial'] })),
    );
    expect((await read({ url, query: 'up', since: '1d' })).notices).toEqual([
      expect.stringContaining('warns: partial'),
    ]);
    requests = 0;
    await read({ url, query: 'up' }, take(1));
    await fetch(`${url}?start=0&end=0&step=1`);
    expect(requests).toBe(2);
  });

  it('the login is sent, and is in no message', async () => {
    const logins = [];
    const url = await standIn(
      ({ headers }, response) => (
        logins.push(headers.authorization),
        response.writeHead(401).end(headers.authorization)
      ),
    );
    for (const login of [{ token: 'secret' }, { username: 'me', password: 'secret' }])
      await expect(read({ url, query: 'up', follow: true, ...login })).rejects.toThrow(
        /^[^]*refused the login: HTTP 401$/,
      );
    expect(logins).toEqual(['Bearer secret', `Basic ${btoa('me:secret')}`]);
    for (const options of [
      { url, token: 'secret\nx' },
      { url: url.replace('//', '//me:secret@') },
      { url: `${url}?key=secret` },
    ])
      expect(() => prometheusSource({ query: 'up', ...options })).toThrow(/^prometheusSource: (?!.*secret)/s);
  });
});

it('a bad option is refused by its name', () => {
  const options = { url: 'http://127.0.0.1', query: 'up' };
  for (const [name, value] of Object.entries({
    url: 'localhost:9090',
    query: '',
    step: '1mo',
    since: 'soon',
    follow: 1,
  }))
    expect(() => prometheusSource({ ...options, [name]: value })).toThrow(`prometheusSource: ${name} must`);
});

it("a series' name has all its labels, and gives them back", () => {
  const labels = { __name__: 'up', job: 'a",b="{c}\\', 'k8s.pod': 'x' };
  expect(seriesName({ job: 'api', __name__: 'up', code: '200', time: '2024-01-01', value: 1 })).toBe(
    'up{code="200",job="api"}',
  );
  expect(labelsOfName(seriesName(labels))).toEqual(labels);
  expect(labelsOfName('web{1}')).toBeUndefined();
});
