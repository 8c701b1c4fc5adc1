import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { concatMap, filter, lastValueFrom, map, take, tap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { acknowledge, kafkaSink, kafkaSource, messageKey, sourceMessage } from '../../../connectors/kafka/index.js';
import { freePorts } from '../../../scripts/kafka/broker.js';
import { byKey, connect, json, numbered, range, unique, until, watch, withBroker } from './support/broker.js';

const broker = connect();
const { kafka } = broker;
const source = ({ group, from }, options = {}) =>
  kafkaSource({ kafka, group, topic: from, fromBeginning: true, ...options });
const numbers = (rows) => rows.map(({ n }) => n);
const left = (group) => until(async () => (await broker.members(group)).length === 0);

describe('kafkaSource, when built', () => {
  it.each([
    [{ topic: 'a b' }, /kafkaSource: topic must be a topic name.*"a b"/],
    [{ group: '' }, /group must be/],
    [{ maxPending: 0 }, /maxPending must be a whole number from 1.*0/],
    [{ deadLetter: 't' }, /"t" is named twice/],
    [{ kafka: { sasl: { password: 'secret' } } }, /^kafkaSource: kafka must be a kafkajs client[^"]*$/],
  ])('refuses %j', (options, message) => {
    expect(() => kafkaSource({ kafka, group: 'g', topic: 't', ...options })).toThrow(message);
  });

  it('reports a broker that is not there', async () => {
    const address = `127.0.0.1:${await freePorts(1)}`;
    const nobody = new kafkajs.Kafka({ brokers: [address], logLevel: 0, retry: { retries: 0 } });
    const error = await watch(kafkaSource({ kafka: nobody, group: 'g', topic: 't' })).failure();
    expect(error).toMatchObject({ code: 'connection', message: expect.stringContaining(address) });
  });
});

withBroker('kafkaSource', () => {
  it('emits rows in order with their key and message', async () => {
    const names = await broker.topics();
    const binary = { key: Buffer.from([0xff, 1]), value: '[1,2]', headers: { unit: 'kW' } };
    await broker.send(names.from, [json('a', { x: 1 }), json(null, 2.5), binary]);
    const rows = await lastValueFrom(source(names).pipe(take(3), toArray()));
    expect(JSON.stringify(rows)).toBe('[{"x":1},{"value":2.5},[1,2]]');
    expect(rows.map(messageKey)).toEqual(['a', '', '0xff01']);
    expect(sourceMessage(rows[2])).toMatchObject({
      topic: names.from,
      offset: 2,
      headers: { unit: Buffer.from('kW') },
    });
  });

  it('starts a new group at the end, and keeps that place', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(3));
    const first = watch(source(names, { fromBeginning: false }));
    await first.until(() => broker.caughtUp(names.group, names.from));
    first.unsubscribe();
    await left(names.group);
    await broker.send(names.from, numbered(2, 1, 3));
    const rows = await lastValueFrom(source(names, { fromBeginning: false }).pipe(take(2), toArray()));
    expect(numbers(rows)).toEqual([3, 4]);
  });

  it('reads a partition that is added while it runs from its start', async () => {
    const names = await broker.topics();
    const run = watch(source(names, { fromBeginning: false }).pipe(tap(acknowledge)));
    await run.until(() => broker.caughtUp(names.group, names.from));
    await broker.admin((admin) => admin.createPartitions({ topicPartitions: [{ topic: names.from, count: 2 }] }));
    await until(async () => (await broker.ends(names.from)).length === 2);
    await broker.send(names.from, [{ ...json('a', { n: 0 }), partition: 1 }]);
    await run.until(() => broker.caughtUp(names.group, names.from));
    expect(numbers(run.values)).toEqual([0]);
  });

  it('commits no further than the first row that is not acknowledged, and gives that row again', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(10));
    const first = watch(source(names));
    await first.until(() => first.values.length === 10);
    for (const row of first.values) if (row.n !== 4) acknowledge(row);
    first.unsubscribe();
    await left(names.group);
    expect(await broker.offsets(names.group, names.from)).toEqual([4]);
    expect(numbers(await lastValueFrom(source(names).pipe(take(6), toArray())))).toEqual([4, 5, 6, 7, 8, 9]);
  });

  it('acknowledges the earlier rows of the same key only', async () => {
    const names = await broker.topics();
    await broker.send(names.from, [json('a', 0), json('a', 1), json('b', 2), json('a', 3)]);
    const run = watch(source(names));
    await run.until(() => run.values.length === 4);
    acknowledge(run.values[3], { earlier: true });
    run.unsubscribe();
    await left(names.group);
    expect(await broker.offsets(names.group, names.from)).toEqual([2]);
  });

  it('with inOrder, acknowledges the earlier rows of every key and partition', async () => {
    const names = await broker.topics(3);
    await broker.send(names.from, numbered(60, 20));
    const rows = source(names, { inOrder: true }).pipe(take(60), toArray());
    const [last] = (await lastValueFrom(rows.pipe(tap((all) => acknowledge(all[58], { earlier: true }))))).slice(-1);
    await left(names.group);
    const { partition, offset } = sourceMessage(last);
    const ends = (await broker.ends(names.from)).map(({ high }) => Number(high));
    expect(await broker.offsets(names.group, names.from)).toEqual(ends.with(partition, offset));
  });

  it('runs no more than maxPending ahead of a consumer that is stuck for longer than its session', async () => {
    const names = await broker.topics(2);
    await broker.send(names.from, numbered(2000, 7));
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    let [emitted, done, lead] = [0, 0, 0];
    const run = watch(
      source(names, { maxPending: 50, sessionTimeout: 6000 }).pipe(
        tap(() => (lead = Math.max(lead, ++emitted - done))),
        concatMap((row) => gate.then(() => (done++, row))),
        kafkaSink({ kafka, topic: names.to }),
      ),
    );
    await run.until(() => emitted >= 50);
    const before = await broker.members(names.group);
    await sleep(7000);
    expect((await broker.members(names.group))[0].memberId).toBe(before[0].memberId);
    open();
    await run.until(() => broker.caughtUp(names.group, names.from));
    expect(lead).toBe(50);
    expect(byKey(await broker.read(names.to))).toEqual(byKey(numbered(2000, 7)));
  });

  it('flows on when a filter drops more than maxPending rows, and commits up to the last that passed', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(2000));
    const rare = source(names, { maxPending: 100 }).pipe(filter(({ n }) => n === 1500));
    const stored = await lastValueFrom(rare.pipe(take(1), kafkaSink({ kafka, topic: names.to })));
    expect(stored.record.n).toBe(1500);
    expect(await broker.offsets(names.group, names.from)).toEqual([1501]);
  });

  it('keeps the key and the acknowledgement when a map builds a new object', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(4, 2));
    const twice = map(({ n }) => 2 * n);
    await lastValueFrom(source(names).pipe(twice, take(4), kafkaSink({ kafka, topic: names.to })));
    expect(byKey(await broker.read(names.to))).toEqual({ k0: [0, 4], k1: [2, 6] });
    expect(await broker.offsets(names.group, names.from)).toEqual([4]);
  });

  it('leaves the group whenever it is unsubscribed', async () => {
    const names = await broker.topics(2);
    await broker.send(names.from, numbered(100, 5));
    for (const delay of [0, 2, 5, 10, 20, 40, 80, 160]) {
      // A seat that was left behind would outlast the test.
      const run = watch(source(names, { sessionTimeout: 600_000 }));
      await sleep(delay);
      run.unsubscribe();
      expect(run.error).toBeUndefined();
    }
    const last = watch(source(names));
    await last.until(() => last.values.length >= 100);
    last.unsubscribe();
    await left(names.group);
  });

  it('shares partitions with a member that joins and leaves, and loses nothing', async () => {
    const names = await broker.topics(4);
    const join = () => {
      const [stop, shares] = [new AbortController(), []];
      const onEvent = (event) => event.type === 'assigned' && shares.push(event.partitions);
      const rows = source(names, { signal: stop.signal, onEvent });
      return Object.assign(watch(rows.pipe(kafkaSink({ kafka, topic: names.to }))), { stop, shares });
    };
    const first = join();
    await broker.send(names.from, numbered(300, 20));
    await first.until(() => first.values.length > 0);
    const second = join();
    await second.until(() => second.shares.at(-1)?.length === 2 && first.shares.at(-1).length === 2);
    await broker.send(names.from, numbered(300, 20, 300));
    await second.until(() => second.values.length > 0);
    second.stop.abort();
    expect(await second.failure()).toBeUndefined();
    await broker.send(names.from, numbered(300, 20, 600));
    await first.until(() => broker.caughtUp(names.group, names.from));
    const written = (await broker.read(names.to)).map(({ value }) => JSON.parse(value).n);
    expect(new Set(written)).toEqual(new Set(range(900)));
  });

  it('stops at an invalid message, naming its place, after the rows before it are written', async () => {
    const names = await broker.topics();
    await broker.send(names.from, [...numbered(2), { key: 'k0', value: '{oops' }, ...numbered(1)]);
    const error = await watch(source(names).pipe(kafkaSink({ kafka, topic: names.to }))).failure();
    expect(error.code).toBe('message');
    expect(error.message).toContain(`topic "${names.from}", partition 0, offset 2: its value is not JSON`);
    expect(await broker.read(names.to)).toHaveLength(2);
    expect(await broker.offsets(names.group, names.from)).toEqual([2]);
  });

  it('puts invalid messages aside, and reports tombstones', async () => {
    const names = await broker.topics();
    const values = ['{oops', '"text"', Buffer.from([0xff]), null, '{"n":1}'];
    await broker.send(
      names.from,
      values.map((value) => ({ key: 'a', value, headers: { trace: 't' } })),
    );
    const events = [];
    const run = watch(
      source(names, { deadLetter: names.letters, onEvent: (e) => events.push(e) }).pipe(tap(acknowledge)),
    );
    await run.until(() => broker.caughtUp(names.group, names.from));
    expect(numbers(run.values)).toEqual([1]);
    expect(events).toContainEqual({ type: 'tombstone', partition: 0, offset: 3, key: 'a' });
    expect(await broker.read(names.letters)).toMatchObject(
      [/not JSON/, /not "text"/, /not UTF-8/].map((reason, offset) => ({
        key: 'a',
        bytes: Buffer.from(values[offset]),
        headers: {
          trace: 't',
          'slants-reason': expect.stringMatching(reason),
          'slants-topic': names.from,
          'slants-partition': '0',
          'slants-offset': String(offset),
        },
      })),
    );
  });

  it('keeps order under a decoder that waits', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(6));
    const decode = (value, { offset }) => sleep(offset % 2 ? 0 : 10, Object.freeze(JSON.parse(value)));
    expect(numbers(await lastValueFrom(source(names, { decode }).pipe(take(6), toArray())))).toEqual(range(6));
  });

  it('refuses to skip expired input, unless told to', async () => {
    const names = await broker.topics();
    await broker.send(names.from, numbered(10));
    await lastValueFrom(source(names).pipe(take(2), kafkaSink({ kafka, topic: names.to })));
    await broker.expire(names.from, 7);
    const error = await watch(source(names)).failure();
    expect(error).toMatchObject({
      code: 'lost-input',
      message: expect.stringMatching(/offset 2 has expired.*offset 7/),
    });
    const skipping = source(names, { skipLostInput: true, onEvent: () => {} });
    expect(numbers(await lastValueFrom(skipping.pipe(take(3), toArray())))).toEqual([7, 8, 9]);
  });

  it('reports a missing topic, and does not create it', async () => {
    const from = unique('missing');
    const error = await watch(source({ group: unique('group'), from })).failure();
    expect(error).toMatchObject({ code: 'topic', message: expect.stringContaining(`"${from}" does not exist`) });
    expect(await broker.admin((admin) => admin.listTopics())).not.toContain(from);
  });
});
