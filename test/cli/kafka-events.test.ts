// `slants kafka` on events as they come: nested, uneven, framed, and with mistakes in the flags.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { inEverySchema, PAIR_SCHEMAS, registry } from '../connectors/kafka/processor/registry-server.js';
import { brokers, byKey, connect, json, range, until, withBroker } from '../connectors/kafka/support/broker.js';
import { fileRun, slantsKafka, worker } from '../connectors/kafka/support/command.js';
import { series } from '../connectors/kafka/support/series.js';
import { ROOT } from '../support/project.js';

const broker = connect();
const consumed = async ({ group, from }) => (await broker.offsets(group, from)).filter((offset) => offset > 0);
const preview = ({ from }, flags) => slantsKafka(['--brokers', brokers.join(), '--from', from, '--preview', ...flags]);

async function finish(names, run, signal = 'SIGTERM') {
  await run.logged(/is ready/);
  await until(() => broker.caughtUp(names.group, names.from));
  expect(await run.signal(signal).exit, run.log).toBe(signal === 'SIGTERM' ? 0 : null);
  return run;
}

/** Three meters across a change of the clocks, with a counter that resets, numbers as text and two kinds of gap. */
function meterEvents(count) {
  const totals = [0, 0, 0];
  return series(3)
    .next(count)
    .map(({ value }, i) => {
      const [{ x1, x2 }, id] = [JSON.parse(value), i % 3];
      totals[id] = i % 200 < 3 ? 0 : totals[id] + Math.round(20 + 3 * x2);
      const at = new Date(Date.UTC(2024, 2, 29) + i * 500_000 + 400_000 * Math.sin(i)).toISOString();
      return { meter: { id }, at, read: { total: i % 41 === 40 ? -999 : String(totals[id]), price: x1 } };
    });
}

withBroker('slants kafka', () => {
  it.each([
    ['a grid', ['--grid', '2h', '--lateness', '10m', '--aggregate', 'sum']],
    ['a known input', ['--known', 'read.price', '--horizon', '2']],
  ])('writes what forecast does with %s and a counter, through a kill, a rebalance and a stop', async (_, more) => {
    const [names, events] = [await broker.topics(2), meterEvents(600)];
    const flags = [
      ...['--key', 'meter.id', '--target', 'read.total', '--counter', 'read.total', '--missing', '-999'],
      ...['--time', 'at', '--time-zone', 'Europe/London', ...more],
    ];
    const send = (from, to) =>
      broker.send(
        names.from,
        events
          .slice(from, to)
          .map((event) => ({ ...json(`m${event.meter.id}`, event), partition: event.meter.id % 2 })),
      );
    // The first part ends on an event with no value, and its models are saved at once.
    await send(0, 164);
    await finish(names, worker(brokers, names, [...flags, '--snapshot-interval', 0]));
    await send(164, 301);
    await finish(names, worker(brokers, names, flags), 'SIGKILL');
    await send(301, 440);
    const pair = [worker(brokers, names, flags), worker(brokers, names, flags)];
    await finish(names, pair[0]);
    await send(440, 600);
    await finish(names, pair[1]);

    const command = [join(ROOT, 'dist/cli/main.js'), 'forecast', '-', '--lags', '2', '--format', 'jsonl', ...flags];
    const input = events.map((event) => `${JSON.stringify(event)}\n`).join('');
    const lines = String(execFileSync(process.execPath, command, { input, stdio: 'pipe' }))
      .trimEnd()
      .split('\n');
    const expected = byKey(lines.map((value) => ({ key: JSON.parse(value).key, value })));
    const written = byKey(await broker.read(names.to));
    for (const key of ['0', '1', '2']) {
      // A file ends, and so closes the steps that a topic leaves open.
      expect(expected[key].length - written[key].length).toBeLessThan(3);
      expect(written[key]).toEqual(expected[key].slice(0, written[key].length));
    }
  });

  it('reads every kind of schema with a login from the environment, and takes the time from the message', async () => {
    const server = await registry({ schemas: PAIR_SCHEMAS, authorization: `Basic ${btoa('key:secret')}` });
    const [names, messages] = [await broker.topics(), series(1).next(60)];
    const times = range(60).map((i) => new Date(Math.floor(Date.now() / 60_000 + i - 60) * 60_000));
    await broker.send(
      names.from,
      inEverySchema(messages).map((one, i) => ({ ...one, timestamp: `${+times[i]}` })),
    );
    const forgetful = worker(brokers, names, ['--dead-letter', names.letters]);
    expect([await forgetful.exit, forgetful.log]).toEqual([1, expect.stringContaining('--schema-registry')]);

    server.fault = 'hang up';
    const flags = ['--schema-registry', server.url, '--message-time', '--metrics-port', 0];
    const run = worker(brokers, names, flags, { SCHEMA_REGISTRY_USERNAME: 'key', SCHEMA_REGISTRY_PASSWORD: 'secret' });
    const [, url] = await run.logged(/and (\S+health)/);
    await run.logged(/Can't reach the schema registry/);
    expect((await fetch(url)).status).toBe(503);
    server.fault = undefined;
    await until(async () => (await fetch(url)).ok);
    expect((await finish(names, run)).log).not.toContain('secret');
    const timed = messages.map(({ key, value }, i) => json(key, { at: times[i], ...JSON.parse(value) }));
    expect(byKey(await broker.read(names.to))).toEqual(await fileRun(timed, ['--time', 'at']));
  });

  it('consumes nothing after a mistake in any flag that names a field, and then works with the right ones', async () => {
    const names = await broker.topics();
    await broker.send(
      names.from,
      range(60).map((i) => json('a', { at: 60 * i, host: 'h', sensor: 'x2', value: i % 7, x2: i % 5 })),
    );
    const grid = ['--time', 'at', '--grid', 120];
    for (const mistake of [
      ['--target', 'oops', ...grid],
      ['--time', 'oops'],
      ['--key', 'oops'],
      ['--series', 'sensor', '--target', 'oops', ...grid],
    ]) {
      const run = worker(brokers, names, [...mistake, '--dead-letter', names.letters]);
      expect(await run.exit).toBe(1);
      expect(run.log).toMatch(/"oops".*The fields that came are: at, host, sensor, value, x2\./);
    }
    const topics = ['--group', names.group, '--from', names.from, '--to', names.to, '--dead-letter', names.letters];
    const aimless = slantsKafka(['--brokers', brokers.join(), '--from-beginning', ...topics, ...grid]);
    expect([await aimless.exit, aimless.log]).toEqual([1, expect.stringContaining('target must be given')]);
    expect([await consumed(names), await broker.read(names.letters)]).toEqual([[], []]);
    await finish(names, worker(brokers, names, grid));
    expect(await broker.read(names.to)).toHaveLength(29);
  });

  it('refuses other flags for its rows by name, unless told to relearn', async () => {
    const names = await broker.topics();
    const events = range(90).map((i) => json('a', { at: 60 * i, x2: i % 7 }));
    await broker.send(names.from, events.slice(0, 30));
    await finish(names, worker(brokers, names, ['--time', 'at']));
    const refused = worker(brokers, names, ['--time', 'at', '--grid', 60]);
    expect([await refused.exit, refused.log]).toEqual([1, expect.stringMatching(/--grid was left out.*--relearn/)]);
    for (const [part, step] of [
      [1, 60],
      [2, 120],
    ]) {
      await broker.send(names.from, events.slice(30 * part, 30 * part + 30));
      await finish(names, worker(brokers, names, ['--time', 'at', '--grid', step, '--relearn']));
    }
    const { a } = byKey(await broker.read(names.to));
    expect(a.map(({ index }) => index)).toEqual(range(a.length));
    expect(a.slice(-2).map(({ time }) => time)).toEqual([5040, 5160]);
  });

  it('previews a topic with no group and no writes, and says when it mixes series', async () => {
    const names = await broker.topics();
    const message = ({ key, value }) => json(null, { tags: { host: key }, fields: JSON.parse(value) });
    await broker.send(names.from, series(2).next(100).map(message));
    const [mixed, misspelt] = [preview(names, ['--target', 'fields.x2']), preview(names, ['--target', 'x2'])];
    const right = preview(names, [40, '--target', 'fields.x2', '--key', 'tags.host']);
    expect(await Promise.all([mixed.exit, misspelt.exit, right.exit])).toEqual([0, 1, 0]);
    expect(mixed.log).toMatch(/probably mix several series.*--key tags\.host/);
    expect(misspelt.log).toMatch(/"x2".*fields\.x1, fields\.x2, tags\.host/);
    expect(right.log).toMatch(/Series: +"k0", "k1".*\nForecast: +fields\.x2, from fields\.x2, fields\.x1/);
    expect(right.log).toMatch(/Size: +about [\d.]+ [KM]B of memory and [\d.]+ KB of state a key.*\n.* the 2 keys seen/);
    expect(right.log.match(/^\{"index"/gm)).toHaveLength(40);
    const topics = await broker.admin((admin) => admin.listTopics());
    expect(topics.filter((topic) => topic.includes(names.from))).toEqual([names.from]);
  });
});
