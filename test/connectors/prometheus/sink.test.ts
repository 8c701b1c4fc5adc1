import { from, lastValueFrom, map, of, Subject, throwError } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fileSource } from '../../../connectors/files/index.js';
import { alerting } from '../../../connectors/prometheus/alerting.js';
import { alertmanagerSink, prometheusSource } from '../../../connectors/prometheus/index.js';
import { incidents, modelState, slantsByKey } from '../../../operators/index.js';
import { saved } from '../files/read.js';
import { alertmanager, failing, lacksServers, prometheus, standIn, until } from './servers.js';

const incident = (status, key, more = {}) => ({
  status,
  key,
  index: 5,
  reason: 'drop',
  first: { index: 5 },
  message: `${key} fell`,
  ...more,
});

describe('timing', () => {
  const events = {
    a: incident('open', 'a'),
    A: incident('closed', 'a'),
    b: incident('open', 'b'),
    B: incident('closed', 'b'),
    o: incident('open', 'o', { time: '1970-01-01T00:00:01Z' }),
    O: incident('closed', 'o'),
  };

  /** Each request is a letter: a key for an alert that fires, and its capital for one that is resolved. */
  function expectPosts(input, posts, { down = [0, 0], replayEnds, output = input, stop = '700s !' } = {}) {
    const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
    scheduler.run(({ cold, expectObservable }) => {
      const requests = new Subject();
      const now = () => scheduler.now();
      const post = (alerts) => {
        const letter = ({ labels: { key }, endsAt }) => (Date.parse(endsAt) > now() ? key : key.toUpperCase());
        requests.next(alerts.map(letter).join(''));
        return now() >= down[0] && now() < down[1] ? throwError(() => 'error') : of(null);
      };
      const isReplaying = replayEnds && (() => now() < replayEnds);
      const sink = alerting([{ name: 'it', now, post }], 30_000, () => {}, { isReplaying });
      expectObservable(requests, stop).toBe(posts);
      expectObservable(cold(input, events).pipe(sink), stop).toBe(output, events);
    });
  }

  it('an open alert is sent again until it is resolved', () => {
    expectPosts('500ms a 70s A', '1s a 29999ms a 29999ms a 9999ms A');
  });

  it('an outage holds no incident up, and the resolution is sent after it', () => {
    expectPosts('500ms a 1s A', '1s a 999ms A 4999ms A', { down: [1500, 6500] });
  });

  it('what ended in the history is never sent, and what is open at its end is', () => {
    expectPosts('a 5s b 5s A 30s B', '20s b 20999ms B', { replayEnds: 20_000 });
  });

  it('with no word from the source, an old incident is given a while to close', () => {
    expectPosts('620s o 10s O 10s o', '671s o');
  });

  it('completion sends the last, and fails if that does', () => {
    expectPosts('a|', '-a');
    expectPosts('a|', '-a', { down: [0, 9], output: 'a#' });
  });

  it('an error or unsubscribing stops the sending', () => {
    expectPosts('a 1500ms #', '1s a');
    expectPosts('a', '1s a', { stop: '20s !' });
  });
});

it('a file is history, and a refused alert is told of and not sent again', async () => {
  const [requests, notices] = [[], []];
  const url = await standIn(async (request, response) => {
    requests.push([request.url, request.headers.authorization, JSON.parse((await request.toArray()).join(''))]);
    response.writeHead(400).end('bad label');
  });
  const rows = fileSource(saved('status,key,y\nopen,a,1\nopen,b,1\nclosed,a,1\n'));
  const sink = alertmanagerSink({ url: `${url}/am/`, token: 't', onNotice: ({ message }) => notices.push(message) });
  await lastValueFrom(
    rows.pipe(
      map(({ status, key }) => incident(status, key)),
      sink,
    ),
  );
  expect(requests).toMatchObject([['/am/api/v2/alerts', 'Bearer t', [{ labels: { key: 'b' } }]]]);
  expect(notices).toEqual([expect.stringContaining('refused an alert: bad label')]);
});

describe.skipIf(lacksServers)('to a real Alertmanager', () => {
  it('alerts reach a server that starts late or again, and are resolved', async () => {
    const server = await alertmanager();
    const [events, notices] = [new Subject(), []];
    const options = { url: server.url, resend: '1s', labels: { team: 'db' }, link: () => 'http://127.0.0.1/page' };
    const sending = events
      .pipe(alertmanagerSink({ ...options, onNotice: ({ kind }) => notices.push(kind) }))
      .subscribe();
    onTestFinished(() => sending.unsubscribe());
    const key = 'up{instance="<b> \\"x\\"","k8s.pod"="p",reason="own"}';
    const time = new Date(Date.now() - 60_000).toISOString();
    events.next(incident('open', key, { severity: 2.5, first: { index: 5, time } }));
    await until(() => notices.includes('outage'));
    await server.start();
    const [alert] = await server.firing(1);
    expect(alert.labels).toEqual({
      ...{ alertname: 'SlantsIncident', team: 'db', reason: 'drop' },
      ...{ metric: 'up', instance: '<b> "x"', k8s_pod: 'p', exported_reason: 'own' },
    });
    expect(alert).toMatchObject({
      annotations: { summary: `${key} fell`, severity: '2.5' },
      startsAt: time,
      generatorURL: 'http://127.0.0.1/page',
    });
    await server.stop();
    await server.start();
    await server.firing(1);
    events.next(incident('closed', key));
    events.complete();
    await until(() => sending.closed);
    expect(await server.alerts()).toEqual([]);
  });

  it("a pipeline's alerts have their series' labels, and are those open at the end of the history", async () => {
    const [source, server] = await Promise.all([prometheus([]), alertmanager().then((made) => made.start())]);
    const now = 60 * Math.floor(Date.now() / 6e4);
    const query = `${failing('mended', now - 9000, now - 8400)} or ${failing('down', now - 300, now + 1e6)}`;
    const statuses = [];
    await prometheusSource({ url: source.url, query, since: '12h', follow: false })
      .pipe(
        slantsByKey({ key: 'instance', target: 'value', time: 'time', onWarning() {} }),
        incidents(),
        alertmanagerSink({ url: server.url }),
      )
      .forEach(({ key, status }) => statuses.push(`${key} ${status}`));
    expect(statuses).toEqual(expect.arrayContaining(['mended open', 'mended closed', 'down open']));
    expect(await server.alerts()).toMatchObject([{ labels: { instance: 'down', job: 'api' } }]);
  });

  it('an incident that a state holds is sent, though the run that saved it had no sink', async () => {
    const server = await (await alertmanager()).start();
    const before = modelState();
    const rows = Array.from({ length: 405 }, (_, t) => ({ host: 'a', y: t < 400 ? 50 + Math.sin(t * t) : 0 }));
    const watch = (state) => slantsByKey({ key: 'host', target: 'y', state, onWarning() {} });
    await lastValueFrom(from(rows).pipe(watch(before), incidents()));
    const state = modelState(before.toBytes());
    await from([])
      .pipe(watch(state), incidents(), alertmanagerSink({ url: server.url, state }))
      .forEach(() => {});
    expect(await server.alerts()).toMatchObject([
      { labels: { key: 'a' }, annotations: { summary: expect.stringContaining('row 400') } },
    ]);
  });
});
