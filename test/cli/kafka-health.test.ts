// What /health and /metrics say when work is slow or stuck, and that the rest of the work goes on.
import { expect, it, onTestFinished } from 'vitest';
import { setQuota } from '../../scripts/kafka/admin.js';
import { createTopics } from '../../scripts/kafka/topics.js';
import { brokers, byKey, connect, json, range, unique, until, withBroker } from '../connectors/kafka/support/broker.js';
import { expectFileRun } from '../connectors/kafka/support/chaos.js';
import { worker } from '../connectors/kafka/support/command.js';
import { series } from '../connectors/kafka/support/series.js';

const broker = connect();

async function served(names, flags = []) {
  const run = worker(brokers, names, ['--metrics-port', 0, ...flags]);
  const [url] = await run.logged(/http:\/\/127\.0\.0\.1:\d+/);
  return Object.assign(run, {
    health: () => fetch(`${url}/health`).then(async (answer) => `${answer.status} ${await answer.text()}`),
    metrics: () => fetch(`${url}/metrics`).then((answer) => answer.text()),
    async gauge(name, partition = 0) {
      const line = new RegExp(`^slants_${name}\\{partition="${partition}"\\} (.*)`, 'm');
      return Number(line.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
    },
  });
}

withBroker('slants kafka', () => {
  it('says that a partition is stuck in a loop of restores, with its lag, while the other goes on', async () => {
    const [names, rows] = [await broker.topics(2), series(2)];
    const send = (count) =>
      broker.send(
        names.from,
        rows.next(count).map((one) => ({ ...one, partition: +one.key[1] })),
      );
    // Commits are far enough apart for the rival to fence each one.
    const run = await served(names, ['--commit-interval', 3000]);
    await until(() => broker.caughtUp(names.group, names.from));
    const fence = async () => {
      const rival = broker.kafka.producer({ transactionalId: `${names.group}-${names.from}-0` });
      await rival.connect();
      await (await rival.transaction()).abort();
      await rival.disconnect();
    };
    await fence();
    await send(40);
    await until(async () => (await fence(), /^503 .*partition 0 keep failing/.test(await run.health())));
    await until(async () => (await fence(), (await run.gauge('lag', 1)) === 0 && (await run.gauge('lag', 0)) > 0));
    expect((await broker.offsets(names.group, names.from))[1]).toBe(20);
    await send(2);
    await until(async () => (await run.health()) === '200 ok\n');
    expect(await run.gauge('stalled')).toBe(0);
    await expectFileRun(broker, names, [run], rows.sent);
  });

  it('keeps its transactions within what a quota lets through, and says how far behind it is', async () => {
    const [names, clientId] = [await broker.topics(), unique('limited')];
    const RATE = 100_000;
    await setQuota(brokers, clientId, { produce: RATE });
    onTestFinished(() => setQuota(brokers, clientId, {}));
    const { sent, next } = series(20);
    await broker.send(names.from, next(16_000));
    const run = await served(names, ['--client-id', clientId, '--snapshot-interval', 500]);
    await until(async () => (await run.gauge('throttled')) === 1);
    expect(await run.gauge('lag')).toBeGreaterThan(0);
    const [before] = await broker.offsets(names.group, names.from);
    await until(async () => (await broker.offsets(names.group, names.from))[0] > before);
    expect(await run.health()).toBe('200 ok\n');
    await run.signal('SIGKILL').exit;

    // A head ends each transaction, and says how many messages have their records.
    const [records, state] = [await broker.read(names.to), await broker.read(`${names.group}-${names.from}-state`)];
    let [bytes, done, largest] = [0, 0, 0];
    for (const { key, value, bytes: held } of state) {
      bytes += held?.length ?? 0;
      if (key !== 'head') continue;
      for (; done < JSON.parse(value).offset; done++) bytes += records[done].bytes.length;
      [largest, bytes] = [Math.max(largest, bytes), 0];
    }
    expect(done).toBeLessThan(sent.length);
    expect(largest / RATE).toBeLessThan(20);
    expect(run.log).not.toMatch(/Restoring partition/);
  });

  it('says that keys are turned away, and stays healthy, with a record for each event behind a grid', async () => {
    const names = await broker.topics();
    await broker.send(
      names.from,
      range(40).map((i) => json(`k${i % 4}`, { t: i >> 2, x2: i })),
    );
    const run = await served(names, ['--max-keys', 3, '--time', 't', '--grid', 1]);
    await until(async () => (await run.gauge('lag')) === 0);
    expect(await run.health()).toMatch(/^200 ok\nwarning: partition 0 has more active keys than --max-keys/);
    expect(await run.metrics()).toMatch(/^slants_turned_away_total 9$/m);
    expect(run.log).toContain('No forecast for key "k0"');
    const records = byKey(await broker.read(names.to));
    expect(records.k0).toMatchObject(
      range(9).map((i) => ({ time: i + 1, actual: 4 * i + 4, predicted: null, next: [] })),
    );
    for (const key of ['k1', 'k2', 'k3']) expect(records[key].map(({ index }) => index)).toEqual(range(9));
  });

  it('counts the open incidents, also before any message has come after a restart', async () => {
    const [names, topic] = [await broker.topics(), unique('incidents')];
    await createTopics(broker.kafka, [topic], 1);
    await broker.send(names.from, [...series(1).next(600), ...range(3).map((i) => json('k0', { x1: 0, x2: 60 + i }))]);
    for (const signal of ['SIGKILL', 'SIGTERM', 'SIGTERM']) {
      const run = await served(names, ['--incidents', topic]);
      await until(async () => (await run.gauge('lag')) === 0);
      expect(await run.gauge('open_incidents')).toBe(1);
      await run.signal(signal).exit;
    }
    const opened = (await broker.read(topic)).filter(({ value }) => JSON.parse(value).index >= 600);
    expect(opened.map(({ key, value }) => [key, JSON.parse(value).key, JSON.parse(value).status])).toEqual([
      ['k0', 'k0', 'open'],
    ]);
  });
});
