import { concatMap, delay, filter, groupBy, identity, map, mergeMap, pipe, take, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { kafkaProcessor, kafkaSink, kafkaSource, messageKey } from '../../../connectors/kafka/index.js';
import * as operators from '../../../operators/index.js';
import { createTopics } from '../../../scripts/kafka/topics.js';
import { broker, crashAtEnd, expectRefusal, output, start, stateOf } from './processor/run.js';
import { byKey, json, numbered, unique, watch, withBroker } from './support/broker.js';
import { API, freezing, losingAnswers } from './support/faults.js';
import { inMemory, MODEL, series } from './support/series.js';

const { slants, slantsByKey, lagWindow, splineExpand, sufficientStats, emGroupLasso, lambdaChannels, predictError } =
  operators;
const { kafka } = broker;

const chain = (state, solver) =>
  pipe(
    lagWindow({ ...MODEL, state }),
    splineExpand(),
    sufficientStats(),
    emGroupLasso(solver),
    lambdaChannels(),
    predictError(),
  );

describe('kafkaProcessor, when built', () => {
  it.each([
    [{ to: 'a' }, /"a" is named twice/],
    [{ pipeline: undefined }, /pipeline must be a function/],
    [{ incidents: 'b' }, /"b" is named twice/],
    [{ sensitivity: 2 }, /incidents must be a topic/],
    [{ key: '' }, /key must be the name of a field/],
    [{ maxKeys: 1.5 }, /maxKeys must be a whole number.*1\.5/],
  ])('refuses %j', (options, message) => {
    const good = { kafka, group: 'g', from: 'a', to: 'b', pipeline: () => identity };
    expect(() => kafkaProcessor({ ...good, ...options })).toThrow(message);
  });
});

withBroker('a source and a sink', () => {
  it('forecast each key, with slantsByKey between them', async () => {
    const [names, rows] = [await broker.topics(3), series(6)];
    await broker.send(names.from, rows.next(600));
    const run = watch(
      kafkaSource({ kafka, group: names.group, topic: names.from, fromBeginning: true }).pipe(
        slantsByKey({ ...MODEL, key: messageKey }),
        kafkaSink({ kafka, topic: names.to }),
      ),
    );
    await run.until(() => broker.caughtUp(names.group, names.from));
    expect(await output(names)).toMatchObject(inMemory(rows.sent));
  });

  it("acknowledge a chain's warm-up rows, though those are more than maxPending", async () => {
    const [names, rows] = [await broker.topics(), series(4)];
    await broker.send(names.from, rows.next(400));
    const run = watch(
      kafkaSource({ kafka, group: names.group, topic: names.from, fromBeginning: true, maxPending: 30 }).pipe(
        groupBy(messageKey),
        mergeMap((rows) => rows.pipe(chain())),
        kafkaSink({ kafka, topic: names.to }),
      ),
    );
    await run.until(() => broker.caughtUp(names.group, names.from));
    expect(await output(names)).toEqual(inMemory(rows.sent, chain));
  });
});

withBroker('kafkaProcessor', () => {
  it('emits what it committed, and carries on after a clean stop with nothing to replay', async () => {
    const [names, rows] = [await broker.topics(2), series(6)];
    await broker.send(names.from, rows.next(500));
    const first = await start(names).finish();
    const places = (list) => new Set(list.map(({ partition, offset }) => `${partition}/${offset}`));
    expect(places(first.values)).toEqual(places(await broker.read(names.to)));

    await broker.send(names.from, rows.next(300));
    const restored = (await start(names).finish()).events('restored');
    expect(restored.map(({ replayed }) => replayed)).toEqual([0, 0]);
    expect(restored[0].keys + restored[1].keys).toBe(6);
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('carries a hand-made chain over crashes, in its warm-up too', async () => {
    const [names, rows] = [await broker.topics(), series(3)];
    for (const count of [30, 200, 200]) {
      await broker.send(names.from, rows.next(count));
      await crashAtEnd(names, { pipeline: (state) => chain(state) });
    }
    expect(await output(names)).toEqual(inMemory(rows.sent, chain));
  });

  it('starts a new group at the end of its input', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(3));
    const options = { fromBeginning: false, pipeline: () => identity };
    await start(names, options).finish();
    await broker.send(names.from, numbered(1, 1, 3));
    await start(names, options).finish();
    expect(await output(names)).toEqual({ k0: [{ n: 3 }] });
  });

  it('makes a state topic that is compacted, and sheds its commit markers after an hour', async () => {
    const names = await broker.topics();
    await start(names).finish();
    const resources = [{ type: 2, name: stateOf(names) }];
    const { configEntries } = (await broker.admin((admin) => admin.describeConfigs({ resources }))).resources[0];
    const settings = Object.fromEntries(configEntries.map((entry) => [entry.configName, entry.configValue]));
    expect(settings).toMatchObject({ 'cleanup.policy': 'compact', 'delete.retention.ms': '3600000' });
  });

  it('keeps a model that is larger than a message may be', async () => {
    const [names, rows] = [await broker.topics(), series(1)];
    const large = (state) => slants({ ...MODEL, lags: 400, refitEvery: 100, state });
    for (const count of [550, 20]) {
      await broker.send(names.from, rows.next(count));
      await start(names, { pipeline: large }).finish();
    }
    const chunks = new Map((await broker.read(stateOf(names))).map(({ key, bytes }) => [key, bytes?.length ?? 0]));
    expect([...chunks.values()].reduce((sum, length) => sum + length)).toBeGreaterThan(1 << 20);
    expect(await output(names)).toEqual(inMemory(rows.sent, large));
  });

  it('saves only the models that have changed, and those not at every commit', async () => {
    const names = await broker.topics();
    await broker.send(names.from, series(10).next(100));
    await start(names).finish();
    const before = (await broker.read(stateOf(names))).length;
    const run = start(names);
    for (const message of series(1).next(20)) {
      const count = run.values.length;
      await broker.send(names.from, [message]);
      await run.until(() => run.values.length > count);
    }
    await run.finish();
    const written = (await broker.read(stateOf(names))).slice(before).map(({ key }) => key);
    const saves = written.filter((key) => key.startsWith('key/'));
    expect(new Set(saves)).toEqual(new Set(['key/k0']));
    expect(saves.length).toBeLessThan(10);
  });

  it('forgets a model at a tombstone, and a quiet one past maxKeys, the same way across crashes', async () => {
    const names = await broker.topics();
    // A capital is a tombstone.
    for (const keys of ['abab', 'cbAcB', 'bcda', 'bcdacd', 'cd'.repeat(15) + 'bb']) {
      const message = (key) => (key < 'a' ? { key: key.toLowerCase(), value: null } : json(key, { x2: 1 }));
      await broker.send(names.from, [...keys].map(message));
      await crashAtEnd(names, { maxKeys: 3 });
    }
    const records = (await broker.read(names.to)).map(({ key, value }) => key + JSON.parse(value).index);
    expect(records.slice(0, 17).join(' ')).toBe('a0 b0 a1 b1 c0 b2 c1 b0 c2 d0 a0 b0 c3 d1 a1 c4 d2');
    expect(records.slice(-2)).toEqual(['b0', 'b1']);
  });

  it('is exact when the answers to commits are lost', async () => {
    const [names, rows, fault] = [await broker.topics(), series(3), losingAnswers(API.endTransaction, 4)];
    const run = start(names, { kafka: fault.kafka });
    while (fault.lost < 3) {
      await broker.send(names.from, rows.next(60));
      await run.caughtUp();
    }
    await run.finish();
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('waits out a broker that takes connections and answers nothing', async () => {
    const [names, rows, fault] = [await broker.topics(), series(3), freezing({ requestTimeout: 1500 })];
    await broker.send(names.from, rows.next(60));
    const run = start(names, { kafka: fault.kafka });
    await run.caughtUp();
    fault.frozen = true;
    await run.until(() => fault.connections > 2);
    fault.frozen = false;
    await broker.send(names.from, rows.next(60));
    await run.caughtUp();
    // A connection that was made in the freeze may still be waiting, and a stop in an outage is an error.
    await run.until(() => run.events('resumed').length === run.events('interrupted').length);
    await run.finish();
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('reports a silent broker, and stops without it, though no request has timed out', async () => {
    const [names, fault, stop] = [await broker.topics(), freezing({ requestTimeout: 600_000 }), new AbortController()];
    const run = start(names, { kafka: fault.kafka, signal: stop.signal });
    await run.caughtUp();
    fault.frozen = true;
    await run.until(() => run.events('interrupted').length > 0);
    stop.abort();
    expect(await run.failure()).toMatchObject({ code: 'connection', message: expect.stringMatching(/not answering/) });
  });

  it('restores when it has been fenced', async () => {
    const [names, rows] = [await broker.topics(), series(3)];
    await broker.send(names.from, rows.next(200));
    const run = start(names);
    await run.caughtUp();
    const zombie = kafka.producer({ transactionalId: `${names.group}-${names.from}-0` });
    await zombie.connect();
    await (await zombie.transaction()).send({ topic: names.to, messages: [json('k0', 'never committed')] });
    await zombie.disconnect();
    await broker.send(names.from, rows.next(100));
    await run.finish();
    expect(run.events('restored')).toHaveLength(2);
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('stays in the group while a slow pipeline works for longer than the session', async () => {
    const names = await broker.topics(4);
    await broker.send(names.from, numbered(160, 16));
    const block = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    const run = await start(names, { sessionTimeout: 6000, pipeline: () => tap(block) }).finish();
    expect(run.events('assigned')).toHaveLength(1);
    expect(await output(names)).toEqual(byKey(numbered(160, 16)));
  });

  it('waits for an asynchronous pipeline and decoder, across a crash', async () => {
    const [names, rows] = [await broker.topics(), series(2)];
    const pipeline = (state) =>
      pipe(
        delay(1),
        slants({ ...MODEL, state }),
        concatMap(async (record) => record),
      );
    const options = { pipeline, asynchronous: true, decode: async (value) => JSON.parse(value) };
    await broker.send(names.from, [...rows.next(120), json('k0', { crash: true })]);
    const crashing = (state) =>
      pipe(
        tap((row) => expect(row.crash).toBeUndefined()),
        pipeline(state),
      );
    expect((await start(names, { ...options, pipeline: crashing }).failure()).code).toBe('pipeline');
    await broker.send(names.from, rows.next(40));
    await start(names, {
      ...options,
      pipeline: (state) =>
        pipe(
          filter((row) => !row.crash),
          pipeline(state),
        ),
    }).finish();
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it.each([
    ['emits late', () => delay(1), /asynchronous: true/],
    ['completes', () => take(1), /it completed/],
    ['throws', () => map(() => JSON.parse('?')), /key "k0" failed at topic "\S+", partition 0, offset 0: Unexpected/],
  ])('stops, passing over no row, when the pipeline %s', async (_, pipeline, message) => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(3));
    expect(await start(names, { pipeline }).failure()).toMatchObject({
      code: 'pipeline',
      message: expect.stringMatching(message),
    });
    expect(await broker.offsets(names.group, names.from)).toEqual([0]);
  });

  describe('with invalid messages', () => {
    const invalid = [{ key: 'k0', value: '{oops' }, json('k0', { x1: 0, x2: 'high' }), json('new', { y: 1 })];

    it('puts each aside once, with its reason, and no model learns it', async () => {
      const [names, rows] = [await broker.topics(2), series(2)];
      const huge = { key: 'k0', value: 'x'.repeat(2 << 20) };
      await broker.send(names.from, [...rows.next(100), ...invalid, json(null, { x2: 1 })]);
      await broker.send(names.from, [huge], { compression: 1 });
      await crashAtEnd(names, { deadLetter: names.letters });
      await broker.send(names.from, rows.next(40));
      await start(names, { deadLetter: names.letters }).finish();
      expect(await output(names)).toEqual(inMemory(rows.sent));

      const letters = await broker.read(names.letters);
      const reasonFor = ({ value }) => letters.find((letter) => letter.value === value).headers['slants-reason'];
      expect(letters).toHaveLength(5);
      expect(invalid.map(reasonFor)).toEqual(
        [/not JSON/, /x2.*"high"/, /x2/].map((text) => expect.stringMatching(text)),
      );
      expect(reasonFor(json(null, { x2: 1 }))).toMatch(/no key/);
      expect(letters.filter(({ headers }) => headers['slants-truncated'])).toHaveLength(1);
    });

    it.each(invalid)('stops at $value with no dead-letter topic, and goes on once it has one', async (message) => {
      const [names, rows] = [await broker.topics(), series(1)];
      await broker.send(names.from, [...rows.next(5), message, ...rows.next(5)]);
      expect((await start(names).failure()).message).toContain(`topic "${names.from}", partition 0, offset 5: `);
      expect((await output(names)).k0).toHaveLength(5);
      await start(names, { deadLetter: names.letters }).finish();
      expect(await output(names)).toEqual(inMemory(rows.sent));
    });

    it('replays no keyless message into the model of the empty key', async () => {
      const names = await broker.topics(2);
      const send = (keys) =>
        broker.send(
          names.from,
          keys.map((key) => ({ ...json(key, { x2: 1 }), partition: 0 })),
        );
      await send(['a', '', null, '']);
      await crashAtEnd(names, { deadLetter: names.letters });
      await send(['']);
      await start(names, { deadLetter: names.letters }).finish();
      expect((await output(names))[''].map(({ index }) => index)).toEqual([0, 1, 2]);
    });

    it('puts aside one whose header is named like a member of every object', async () => {
      const names = await broker.topics();
      await broker.send(names.from, [{ key: 'a', value: '{oops', headers: { constructor: 'x' } }]);
      await start(names, { deadLetter: names.letters }).finish();
      expect((await broker.read(names.letters))[0].headers.constructor).toMatch(/x$/);
    });

    it('takes keyless messages as one series on a topic of one partition', async () => {
      const names = await broker.topics();
      await broker.send(names.from, [json(null, 3), json(null, 4)]);
      await start(names, { pipeline: (state) => slants({ state }) }).finish();
      expect((await output(names)).null).toMatchObject([
        { index: 0, actual: 3 },
        { index: 1, actual: 4 },
      ]);
    });
  });

  describe('refuses', () => {
    it('input that expired before it was replayed, unless told to skip it', async () => {
      const [names, rows] = [await broker.topics(), series(5)];
      await broker.send(names.from, rows.next(100));
      await crashAtEnd(names, { snapshotInterval: 60_000 });
      await broker.expire(names.from, 90);
      await expectRefusal(start(names), 'lost-input', /has expired.*starts at offset 90/);
      await broker.send(names.from, rows.next(10));
      await start(names, { skipLostInput: true }).finish();
      expect(await broker.read(names.to)).toHaveLength(110);
    });

    it('input that expired unread, but not input that it is done with', async () => {
      const [names, rows] = [await broker.topics(), series(2)];
      await broker.send(names.from, rows.next(10));
      await start(names).finish();
      await broker.expire(names.from, 10);
      await broker.send(names.from, rows.next(10));
      await start(names).finish();
      await broker.send(names.from, rows.next(10));
      await broker.expire(names.from, 25);
      await expectRefusal(start(names), 'lost-input', /offset 20 has expired/);
    });

    it('a replay that finds other rows than were learned', async () => {
      const names = await broker.topics();
      await broker.send(names.from, series(5).next(100));
      await crashAtEnd(names);
      const decode = (value, { offset }) => JSON.parse(offset === 98 ? '?' : value);
      await expectRefusal(start(names, { decode }), 'lost-input', /decoded differently/);
    });

    it('changed model options, even after an early crash, and leaves the state usable', async () => {
      const [names, rows] = [await broker.topics(), series(3)];
      await broker.send(names.from, rows.next(6));
      await crashAtEnd(names);
      await expectRefusal(start(names, { pipeline: (state) => slants({ ...MODEL, lags: 3, state }) }), 'state', /lags/);
      await broker.send(names.from, rows.next(6));
      await start(names).finish();
      expect(await output(names)).toEqual(inMemory(rows.sent));
    });

    it('changed options in a later stage of a chain', async () => {
      const [names, rows] = [await broker.topics(), series(1)];
      await broker.send(names.from, rows.next(80));
      await start(names, { pipeline: (state) => chain(state) }).finish();
      await broker.send(names.from, rows.next(5));
      await expectRefusal(
        start(names, { pipeline: (state) => chain(state, { penalty: 'plain' }) }),
        'state',
        /penalty/,
      );
    });

    it('a changed partition count, while running and at the next start', async () => {
      const names = await broker.topics(2);
      const grow = (topic) =>
        broker.admin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count: 3 }] }));
      const run = start(names);
      await run.caughtUp();
      await grow(names.from);
      await expectRefusal(run, 'partitions', /has 3, and the saved state is for 2/);
      await expectRefusal(start(names), 'partitions', /has 3, and the saved state is for 2/);
      await grow(stateOf(names));
      await expectRefusal(start(names), 'partitions', /has 3, and the saved state is for 2/);
    });

    it("a state topic that isn't compacted, or is another group's", async () => {
      const [names, stateTopic] = [await broker.topics(), unique('state')];
      await createTopics(kafka, [stateTopic], 1);
      await expectRefusal(start(names, { stateTopic }), 'topic', /needs cleanup.policy=compact/);
      await start(names).finish();
      const other = { ...names, group: unique('other') };
      await expectRefusal(start(other, { stateTopic: stateOf(names) }), 'state', /belongs to group/);
    });
  });
});
