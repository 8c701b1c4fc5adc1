// The processor knows its topics, its options and its position, and refuses or allows for a change in each.
import { describe, expect, it } from 'vitest';
import { kafkaSink, kafkaSource, messageKey } from '../../../../connectors/kafka/index.js';
import { slantsByKey } from '../../../../operators/index.js';
import { createTopics } from '../../../../scripts/kafka/topics.js';
import { json, range, unique, until, watch, withBroker } from '../support/broker.js';
import { inMemory, MODEL, series } from '../support/series.js';
import { broker, crashAtEnd, expectRefusal, output, start, stateOf, withOptions } from './run.js';

const { kafka } = broker;
const into = (partition, messages) => messages.map((message) => ({ ...message, partition }));
const indexes = async (names, key) => (await output(names))[key].map(({ index }) => index);

async function remake(topic, settings = {}) {
  await broker.admin((admin) => admin.deleteTopics({ topics: [topic] }));
  await until(async () => !(await broker.admin((admin) => admin.listTopics())).includes(topic));
  await createTopics(kafka, [topic], 1, settings);
}

withBroker('kafkaProcessor', () => {
  describe('with an input that was made anew', () => {
    it('refuses it by name, though it is longer, and with skipLostInput reads all of it', async () => {
      const [names, rows] = [await broker.topics(), series(2)];
      await broker.send(names.from, rows.next(100));
      await crashAtEnd(names);
      await remake(names.from);
      await broker.send(names.from, rows.next(150));
      await expectRefusal(start(names), 'lost-input', `"${names.from}" was deleted and made anew`);
      expect(await broker.read(names.to)).toHaveLength(100);

      await crashAtEnd(names, { skipLostInput: true });
      await broker.send(names.from, rows.next(10));
      await start(names).finish();
      expect(await output(names)).toEqual(inMemory(rows.sent));
    });

    it('refuses it while running', async () => {
      const [names, rows] = [await broker.topics(), series(2)];
      await broker.send(names.from, rows.next(20));
      const run = start(names);
      await run.caughtUp();
      await remake(names.from);
      await broker.send(names.from, rows.next(50));
      expect((await run.failure()).message).toMatch(new RegExp(`"${names.from}" (was deleted|no longer exists)`));
      expect(await broker.read(names.to)).toHaveLength(20);
    });
  });

  describe('with a state topic that', () => {
    it('is made anew while it runs, stops before it writes', async () => {
      const [names, rows] = [await broker.topics(), series(3)];
      await broker.send(names.from, rows.next(30));
      const run = start(names);
      await run.caughtUp();
      await remake(stateOf(names), { 'cleanup.policy': 'compact' });
      await broker.send(names.from, rows.next(1));
      await expectRefusal(run, 'state', `"${stateOf(names)}" was deleted and made anew`);
      expect(await broker.read(names.to)).toHaveLength(30);
      expect(await broker.read(stateOf(names))).toEqual([]);
    });

    it("has lost an idle key's records, refuses it by its count of keys", async () => {
      const names = await broker.topics();
      await broker.send(names.from, series(3).next(30));
      await start(names).finish();
      await broker.send(stateOf(names), [{ key: 'key/k1', value: null }]);
      await expectRefusal(start(names), 'state', /counts 3 keys, but 2 are there/);
    });
  });

  describe('with other options', () => {
    it('is refused before it joins, though one partition has no models, and the old options go on', async () => {
      const [names, rows] = [await broker.topics(2), series(1)];
      await broker.send(names.from, into(0, rows.next(20)));
      await start(names).finish();
      await broker.send(names.from, into(1, [json('other', { x2: 1 })]));
      const wrong = start(names, withOptions({ lags: 3 }));
      await expectRefusal(wrong, 'state', /lags was 2 and is now 3/);
      expect(wrong.events('assigned')).toEqual([]);
      await start(names).finish();
      expect(await broker.read(names.to)).toHaveLength(21);
    });

    it('is refused by the models of format 1 before a partition with none has written, and the old ones upgrade it', async () => {
      const [names, rows] = [await broker.topics(2), series(40)];
      await broker.send(names.from, into(0, rows.next(200)));
      await start(names).finish();
      const heads = (await broker.read(stateOf(names))).filter(({ key }) => key === 'head');
      const older = heads.map(({ partition, value }) => {
        const { topicId, epoch, keys, options, journal, ...rest } = JSON.parse(value);
        return { ...json('head', { ...rest, version: 1 }), partition };
      });
      await broker.send(stateOf(names), older);
      await broker.send(names.from, into(1, [json('other', { x2: 1 })]));
      await expectRefusal(start(names, withOptions({ lags: 3 })), 'state', /lags was 2 and is now 3/);
      expect(await broker.read(names.to)).toHaveLength(200);
      await start(names).finish();
      const upgraded = (await broker.read(stateOf(names))).findLast(
        ({ key, partition }) => key === 'head' && partition === 0,
      );
      expect(JSON.parse(upgraded.value)).toMatchObject({ version: 3, keys: 40, topicId: expect.any(String) });
    });

    it('is refused beside a running process, before either has a model', async () => {
      const names = await broker.topics(2);
      const first = start(names);
      await first.caughtUp();
      await expectRefusal(start(names, withOptions({ lags: 3 })), 'state', /lags was 2 and is now 3/);
      await broker.send(names.from, series(4).next(8));
      await first.finish();
    });

    it('lets at most one of two that start together make models', async () => {
      const names = await broker.topics(2);
      await broker.send(names.from, series(8).next(40));
      const runs = [2, 3].map((lags) => start(names, withOptions({ lags })));
      await until(() => runs.some((run) => run.ended));
      await Promise.all(runs.map((run) => run.stop()));
      const heads = (await broker.read(stateOf(names))).filter(({ key }) => key === 'head');
      const withModels = heads.map(({ value }) => JSON.parse(value)).filter(({ keys }) => keys > 0);
      expect(new Set(withModels.map(({ options }) => JSON.stringify(options))).size).toBeLessThan(2);
      expect(runs.map(({ error }) => error?.code)).toContain('state');
    });

    it('is not bound by options that never made a model', async () => {
      const names = await broker.topics(2);
      await start(names, withOptions({ target: 'x22' })).finish();
      await broker.send(names.from, series(4).next(8));
      const runs = [start(names), start(names)];
      await Promise.all(runs.map((run) => run.caughtUp()));
      expect(await broker.read(names.to)).toHaveLength(8);
    });

    it('rebuilds every model under relearn, idle ones too, after which the new options are the ones', async () => {
      const [names, rows] = [await broker.topics(), series(3)];
      await broker.send(names.from, rows.next(90));
      await start(names).finish();
      await broker.send(names.from, rows.next(30));
      await crashAtEnd(names);
      await broker.send(names.from, rows.next(1));
      await crashAtEnd(names, withOptions({ lags: 3, relearn: true }));
      await expectRefusal(start(names), 'state', /lags was 3 and is now 2/);
      await broker.send(names.from, rows.next(29));
      await start(names, withOptions({ lags: 3 })).finish();
      for (const key of ['k0', 'k2']) expect(await indexes(names, key)).toEqual(range(50));
    });

    it('refuses another key, since its models are of other series', async () => {
      const names = await broker.topics();
      await broker.send(names.from, [json('a', { host: 'b', x2: 1 })]);
      await start(names).finish();
      await expectRefusal(start(names, { key: 'host' }), 'state', /named by the message's key.*is "host"/);
    });
  });

  describe("with the group's offset moved on", () => {
    it('by a source, writes none of those rows again, and still learns them', async () => {
      const [names, rows] = [await broker.topics(), series(1)];
      await broker.send(names.from, rows.next(40));
      await start(names).finish();
      await broker.send(names.from, rows.next(30));
      const code = watch(
        kafkaSource({ kafka, group: names.group, topic: names.from }).pipe(
          slantsByKey({ ...MODEL, key: messageKey }),
          kafkaSink({ kafka, topic: names.to }),
        ),
      );
      await code.until(() => broker.caughtUp(names.group, names.from));
      code.unsubscribe();
      await until(async () => (await broker.members(names.group)).length === 0);
      await broker.send(names.from, rows.next(20));
      const run = await start(names).finish();
      const { k0 } = await output(names);
      expect(k0).toHaveLength(90);
      expect(k0.slice(70)).toEqual(inMemory(rows.sent).k0.slice(70));
      expect(run.events('notice')[0].message).toMatch(/offset 40 to offset 70/);
    });

    it('by a reset to behind an open transaction, waits for that and goes on', async () => {
      const names = await broker.topics();
      const producer = kafka.producer({ transactionalId: unique('open') });
      await producer.connect();
      const open = await producer.transaction();
      await open.send({ topic: names.from, messages: series(1).next(5) });
      const partitions = [{ partition: 0, offset: '5' }];
      await broker.admin((admin) => admin.setOffsets({ groupId: names.group, topic: names.from, partitions }));
      const run = start(names);
      await run.until(() => run.events('committed').length > 0);
      await open.commit();
      await producer.disconnect();
      await broker.send(names.from, series(1).next(3));
      await run.finish();
      expect(await indexes(names, 'k0')).toEqual(range(3));
    });
  });
});
