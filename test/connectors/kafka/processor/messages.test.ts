// Keys from a field, decoders that have to wait, options that fit nothing, and incidents.
import { expect, it } from 'vitest';
import { kafkaSink, kafkaSource, messageKey, schemaRegistry } from '../../../../connectors/kafka/index.js';
import { incidents, slants, slantsByKey } from '../../../../operators/index.js';
import { createTopics } from '../../../../scripts/kafka/topics.js';
import { byKey, json, range, unique, until, watch, withBroker } from '../support/broker.js';
import { inMemory, MODEL, series } from '../support/series.js';
import { inEverySchema, PAIR_SCHEMAS, registry } from './registry-server.js';
import { broker, crashAtEnd, expectRefusal, output, start, withOptions } from './run.js';

const { kafka } = broker;
const junk = (count, partition = 0) => range(count).map(() => ({ key: 'k0', value: '{oops', partition }));
const consumed = async ({ group, from }) => (await broker.offsets(group, from)).filter((offset) => offset > 0);
const notices = (run) =>
  run
    .events('notice')
    .map(({ message }) => message)
    .join('\n');

withBroker('kafkaProcessor with a key in the value', () => {
  it('keeps a model for each, across crashes, and takes neither ids for inputs nor tombstones for ends', async () => {
    const [names, rows] = [await broker.topics(), series(3)];
    for (const count of [50, 100, 100]) {
      const named = rows.next(count).map(({ key, value }) => json('any', { id: +key[1], ...JSON.parse(value) }));
      await broker.send(names.from, [...named, { key: '1', value: null }, json('any', { x2: 1 })]);
      await crashAtEnd(names, { key: 'id', deadLetter: names.letters });
    }
    expect(await output(names)).toEqual({ ...Object.values(inMemory(rows.sent)) });
    const reasons = (await broker.read(names.letters)).map(({ headers }) => headers['slants-reason']);
    expect(reasons).toEqual(Array(3).fill('its key field "id" is missing'));
  });

  it.each([
    ['no key', [null, null], [0, 0], /"a" may be spread .* have no key.*key its messages by the series/],
    ['different keys', ['1', '2'], [0, 0], /"a" may be spread .* have different keys/],
    ['one key and two partitions', ['1', '1'], [0, 1], /"a" is spread over partitions/],
    ['one key', ['1', '1'], [1, 1], /^$/],
  ])('says whether a series is spread, when its messages have %s', async (_, keys, partitions, notice) => {
    const names = await broker.topics(2);
    const message = (key, i) => ({ ...json(key, { tags: { host: 'a' }, x2: i }), partition: partitions[i] });
    await broker.send(names.from, keys.map(message));
    expect(notices(await start(names, { key: 'tags.host' }).finish())).toMatch(notice);
  });
});

withBroker('options that no message fits', () => {
  const misspelt = withOptions({ target: 'x22' });

  it.each([true, false])('consume nothing, and list the fields (dead letters: %s)', async (letters) => {
    const [names, rows] = [await broker.topics(2), series(6)];
    const deadLetter = letters ? names.letters : undefined;
    await broker.send(names.from, rows.next(200));
    await expectRefusal(start(names, { ...misspelt, deadLetter }), 'message', /"x22".*x1, x2/);
    expect([await consumed(names), await broker.read(names.letters)]).toEqual([[], []]);
    await start(names, { deadLetter }).finish();
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('hold the work while the messages are few, and let it go on when one fits', async () => {
    const names = await broker.topics();
    await broker.send(names.from, [json('k0', { y: 1 }), ...junk(1)]);
    const held = start(names, { deadLetter: names.letters });
    await held.until(() => held.events('waiting')[0]);
    expect((await held.stop()).message).toMatch(/no field "x2".*left unconsumed/);
    expect(await consumed(names)).toEqual([]);

    const run = start(names, { deadLetter: names.letters });
    await run.until(() => run.events('waiting')[0]);
    await broker.send(names.from, series(1).next(1));
    await run.finish();
    expect(await broker.read(names.letters)).toHaveLength(2);
    expect(run.events('waiting').at(-1).reason).toBeUndefined();
  });

  it('include a decoder that is missing, when more than a few values are no JSON', async () => {
    const names = await broker.topics();
    await broker.send(names.from, junk(30));
    await expectRefusal(start(names, { deadLetter: names.letters }), 'message', /not JSON/);
    expect(await consumed(names)).toEqual([]);
  });

  it('are not blamed for a long run of bad messages, or a partition of them', async () => {
    const names = await broker.topics(2);
    await broker.send(names.from, [...junk(1500, 0), ...junk(50, 1), { ...json('k0', { x2: 1 }), partition: 0 }]);
    await start(names, { deadLetter: names.letters }).finish();
    expect(await broker.read(names.letters)).toHaveLength(1550);
  });

  it('replace no model under relearn, and put nothing aside after a restart', async () => {
    const [names, rows] = [await broker.topics(), series(2)];
    await broker.send(names.from, rows.next(60));
    await start(names).finish();
    await broker.send(names.from, rows.next(60));
    const mistakes = [withOptions({ inputs: ['x11'], relearn: true }), { decode: () => JSON.parse('?') }];
    for (const mistake of mistakes)
      await expectRefusal(start(names, { ...mistake, deadLetter: names.letters }), 'message', /left unconsumed/);
    await start(names).finish();
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('make a source with slantsByKey fail, with nothing committed', async () => {
    const names = await broker.topics();
    await broker.send(names.from, series(3).next(300));
    const run = watch(
      kafkaSource({ kafka, group: names.group, topic: names.from, fromBeginning: true }).pipe(
        slantsByKey({ ...MODEL, target: 'x22', key: messageKey }),
        kafkaSink({ kafka, topic: names.to }),
      ),
    );
    expect((await run.failure()).message).toMatch(/x22.*x1, x2/);
    await until(async () => (await broker.members(names.group)).length === 0);
    expect([await consumed(names), await broker.read(names.to)]).toEqual([[], []]);
  });
});

withBroker('a schema registry that is down', () => {
  const setUp = async () => {
    const [names, rows, server] = [await broker.topics(), series(2), await registry({ schemas: PAIR_SCHEMAS })];
    const options = () => ({ decode: schemaRegistry({ url: server.url }), deadLetter: names.letters });
    await broker.send(names.from, inEverySchema(rows.next(60)));
    return { names, rows, server, options };
  };

  it('is waited for, live and in a replay, and holds up no stop', async () => {
    const { names, rows, server, options } = await setUp();
    const startWaiting = async () => {
      server.fault = 503;
      const run = start(names, options());
      await run.until(() => run.events('waiting').length > 0);
      return run;
    };
    expect(await (await startWaiting()).stop()).toBeUndefined();
    server.fault = undefined;
    await crashAtEnd(names, options());
    expect(await (await startWaiting()).stop()).toBeUndefined();
    await broker.send(names.from, inEverySchema(rows.next(30)));
    const run = await startWaiting();
    server.fault = undefined;
    await run.finish();
    expect([await output(names), await broker.read(names.letters)]).toEqual([inMemory(rows.sent), []]);
  });

  it.each([
    [503, 'connection'],
    [401, 'login'],
  ])('with %s for good ends a processor and a source, and makes no message invalid', async (fault, code) => {
    const { names, server, options } = await setUp();
    server.fault = fault;
    await expectRefusal(start(names, { ...options(), retryTimeout: 3000 }), code, /schema registry/);
    const from = { kafka, group: unique('source'), topic: names.from, fromBeginning: true, retryTimeout: 3000 };
    await expectRefusal(watch(kafkaSource({ ...from, ...options() })), code, /schema registry/);
    expect([await consumed(names), await broker.read(names.letters)]).toEqual([[], []]);
  });
});

withBroker('kafkaProcessor with a topic for incidents', () => {
  it('writes each once across crashes, and knows how many are open as soon as it has restored', async () => {
    const [names, topic] = [await broker.topics(), unique('incidents')];
    await createTopics(kafka, [topic], 1);
    const faulty = ({ key, value }, i) => {
      const row = JSON.parse(value);
      return json(key, { ...row, x2: row.x2 + (key === 'k1' && i >= 1200 && i < 1220 ? 40 + i / 100 : 0) });
    };
    const messages = series(2).next(2000).map(faulty);
    const expected = byKey(
      Object.entries(inMemory(messages, () => (rows) => rows.pipe(slants(MODEL), incidents()))).flatMap(([key, list]) =>
        list.map((incident) => json(key, { ...incident, key })),
      ),
    );
    expect(expected.k1.map(({ status }) => status)).toEqual(expect.arrayContaining(['open', 'closed']));

    const open = [];
    const counts = (run) =>
      open.push([run.events('restored')[0], run.events('committed').at(-1)].map((event) => event.openIncidents));
    await broker.send(names.from, messages.slice(0, 1210));
    counts(await crashAtEnd(names, { incidents: topic }));
    counts(await start(names, { incidents: topic }).finish());
    await broker.send(names.from, messages.slice(1210));
    counts(await crashAtEnd(names, { incidents: topic }));
    expect(open).toEqual([
      [0, 1],
      [1, 1],
      [1, 0],
    ]);
    expect(byKey(await broker.read(topic))).toEqual(expected);
    expect(await output(names)).toEqual(inMemory(messages));
  });

  it('groups them across restarts, and closes those of keys that end', async () => {
    const [names, topic] = [await broker.topics(1), unique('groups')];
    await createTopics(kafka, [topic], 1);
    const faulty = ({ key, value }, i) => json(key, { ...JSON.parse(value), ...(i >= 450 && { x2: 400 + i }) });
    const messages = series(3).next(456).map(faulty);
    const tombstones = ['k0', 'k1', 'k2'].map((key) => ({ key, value: null }));
    for (const part of [messages.slice(0, 451), messages.slice(451), tombstones]) {
      await broker.send(names.from, part);
      await start(names, { incidents: topic, groupIncidents: true }).finish();
    }
    const groups = byKey(await broker.read(topic))[0].filter(({ index }) => index >= 150);
    expect(groups.map(({ status, members }) => `${status} ${members.length}`)).toEqual([
      'open 1',
      'grown 2',
      'closed 3',
    ]);
    expect(groups[2].message).toContain('3 series in partition 0');
  });
});
