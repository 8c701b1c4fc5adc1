import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { concat, from, lastValueFrom, NEVER, of, Subject, take, tap, throwError, toArray } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { fileSource } from '../../../connectors/files/index.js';
import { kafkaSink, kafkaSource } from '../../../connectors/kafka/index.js';
import { connect, json, numbered, range, unique, until, watch, withBroker } from './support/broker.js';

const broker = connect();
const { kafka } = broker;
const write = (records, options) => lastValueFrom(from(records).pipe(kafkaSink({ kafka, ...options }), toArray()));

withBroker('kafkaSink', () => {
  it('writes several megabytes before it completes, and emits where each record went', async () => {
    const { to } = await broker.topics(3);
    const records = range(3000).map((n) => ({ key: `k${n % 11}`, n, padding: 'é'.repeat(1000) }));
    const stored = await write(records, { topic: to });
    expect(stored.map(({ record }) => record)).toEqual(records);
    const held = new Map((await broker.read(to)).map((message) => [`${message.partition}/${message.offset}`, message]));
    expect(held.size).toBe(records.length);
    expect(stored.map(({ partition, offset }) => JSON.parse(held.get(`${partition}/${offset}`).value))).toEqual(
      records,
    );
    expect(stored.every(({ offset }, n) => n < 11 || offset > stored[n - 11].offset)).toBe(true);
  });

  it('puts a key in the partition that other producers do', async () => {
    const { from, to } = await broker.topics(5);
    await broker.send(from, numbered(40, 40));
    await write(range(40), { topic: to, key: (n) => `k${n}`, encode: (n) => Buffer.from([n]) });
    const places = async (topic) => Object.fromEntries((await broker.read(topic)).map((m) => [m.key, m.partition]));
    expect(await places(to)).toEqual(await places(from));
  });

  it('gives the record of a keyless message its own key, unless that is empty', async () => {
    const { from, to, group } = await broker.topics();
    await broker.send(from, [json('a', { key: 'b' }), json(null, { key: 'c' }), json(null, { key: '' })]);
    await write(kafkaSource({ kafka, group, topic: from, fromBeginning: true }).pipe(take(3)), { topic: to });
    expect((await broker.read(to)).map(({ key }) => key)).toEqual(['a', 'c', null]);
  });

  it("leaves out a forecast's model and confirmed terms, and nobody else's", async () => {
    const { to } = await broker.topics();
    const forecast = { predicted: 1, model: {}, confirmed: [] };
    await write([forecast, { a: forecast }, { model: 'A320' }], { topic: to });
    const values = (await broker.read(to)).map(({ value }) => value);
    expect(values).toEqual(['{"predicted":1}', '{"a":{"predicted":1}}', '{"model":"A320"}']);
  });

  it('acknowledges the records that its filter drops', async () => {
    const { from, to, group } = await broker.topics();
    await broker.send(from, numbered(50, 5));
    const rows = kafkaSource({ kafka, group, topic: from, fromBeginning: true }).pipe(take(50));
    expect(await write(rows, { topic: to, filter: ({ n }) => n === 7 })).toMatchObject([{ record: { n: 7 } }]);
    expect(await broker.offsets(group, from)).toEqual([50]);
  });

  it('pauses a file source that runs ahead of it', async () => {
    const { to } = await broker.topics();
    const file = join(mkdtempSync(join(tmpdir(), 'slants-')), 'rows.csv');
    onTestFinished(() => rmSync(dirname(file), { recursive: true }));
    writeFileSync(
      file,
      `n,m\n${range(100_000)
        .map((n) => `${n},${n % 7}\n`)
        .join('')}`,
    );
    let [read, stored, lead] = [0, 0, 0];
    const rows = fileSource(file).pipe(tap(() => (lead = Math.max(lead, ++read - stored))));
    await rows.pipe(kafkaSink({ kafka, topic: to })).forEach(() => stored++);
    expect(stored).toBe(100_000);
    expect(lead).toBeLessThan(40_000);
  });

  it('writes what came before an error, then passes the error on', async () => {
    const { to } = await broker.topics();
    const error = new Error('upstream');
    const run = watch(
      concat(
        of(1, 2),
        throwError(() => error),
      ).pipe(kafkaSink({ kafka, topic: to })),
    );
    expect(await run.failure()).toBe(error);
    expect(run.values.map(({ record }) => record)).toEqual([1, 2]);
  });

  it('still writes what it was given when it is unsubscribed', async () => {
    const { to } = await broker.topics();
    const records = new Subject();
    const run = watch(records.pipe(kafkaSink({ kafka, topic: to })));
    records.next(1);
    run.unsubscribe();
    expect(records.observed).toBe(false);
    await until(async () => (await broker.ends(to))[0].high === '1');
  });

  it("keeps within a topic's size limit, and acknowledges no record that is over it", async () => {
    const { from, to, group } = await broker.topics(1, { 'max.message.bytes': 5000 });
    expect(await write(range(2000), { topic: to })).toHaveLength(2000);
    await broker.send(from, numbered(1));
    const rows = kafkaSource({ kafka, group, topic: from, fromBeginning: true });
    await expect(write(rows, { topic: to, encode: () => 'x'.repeat(6000) })).rejects.toThrow(/too large for topic/);
    await until(async () => (await broker.members(group)).length === 0);
    expect((await broker.offsets(group, from))[0]).toBeLessThan(1);
  });

  it('reports a missing topic before any record has come', async () => {
    const error = await watch(NEVER.pipe(kafkaSink({ kafka, topic: unique('missing') }))).failure();
    expect(error.code).toBe('topic');
  });

  it('reports a record that does not encode', async () => {
    const { to } = await broker.topics();
    await expect(write([undefined], { topic: to })).rejects.toThrow(/must encode to a Buffer or a string/);
  });
});
