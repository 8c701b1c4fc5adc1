// What is written to the state topic, and that a restore is exact whatever has become of the input.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Backlog } from '../../../../connectors/kafka/processor/backlog.js';
import { KeyTable } from '../../../../connectors/kafka/processor/key-table.js';
import { KeyLimit } from '../../../../src/key-limit.js';
import { json, range, withBroker } from '../support/broker.js';
import { inMemory, series } from '../support/series.js';
import { broker, crashAtEnd, output, start, stateOf } from './run.js';

describe('the saving of models', () => {
  /** Bytes of models written for each row, and the longest replay, with a commit every 100 rows. */
  function costs({ keys, modelBytes, messageBytes, rows }) {
    const backlog = new Backlog(Infinity);
    let [written, longest] = [0, 0];
    for (let offset = 0; offset < rows; offset++) {
      backlog.add(`k${offset % keys}`, offset, messageBytes, true);
      for (let key; offset % 100 === 0 && (key = backlog.due(false)); written += modelBytes)
        backlog.noteSaved(key, modelBytes);
      longest = Math.max(longest, offset - backlog.from || 0);
    }
    return { perRow: written / rows, longest };
  }

  it('costs a fleet bytes in proportion to its rows, and keeps its replay in proportion to its models', () => {
    const { perRow, longest } = costs({ keys: 300, modelBytes: 100_000, messageBytes: 100, rows: 500_000 });
    expect(perRow).toBeLessThan(400);
    expect(longest).toBeLessThan(25_000 + (300 * 100_000) / 300);
  });

  it('is rare for a few busy keys', () => {
    const { perRow, longest } = costs({ keys: 5, modelBytes: 100_000, messageBytes: 100, rows: 500_000 });
    expect(perRow).toBeLessThan(30);
    expect(longest).toBeLessThan(30_000);
  });

  it('keeps the journal of large messages about as large as the models', () => {
    const { longest } = costs({ keys: 300, modelBytes: 100_000, messageBytes: 10_000, rows: 50_000 });
    expect(longest * 10_000).toBeLessThan(1.5 * 300 * 100_000);
  });
});

it('a partition finds the key to evict without going through its keys', () => {
  const table = new KeyTable({ maxKeys: 50, snapshotInterval: Infinity, chunkBytes: 1000 });
  const all = vi.spyOn(KeyLimit.prototype, 'all');
  onTestFinished(() => all.mockRestore());
  const evicted = range(200).flatMap((offset) => {
    if (table.admits(`k${offset}`, offset)) table.noteLearned(`k${offset}`, { state: {}, close() {} }, { offset });
    return table.evict(offset) ?? [];
  });
  expect(evicted).toEqual(range(150).map((i) => `k${i}`));
  expect([table.backlog.from, table.backlog.rows]).toEqual([150, 50]);
  expect(all).not.toHaveBeenCalled();
});

withBroker('kafkaProcessor', () => {
  const liveState = async (names) =>
    [...new Map((await broker.read(stateOf(names))).map(({ key, bytes }) => [key, bytes]))].filter(
      ([, bytes]) => bytes,
    );
  const journalOf = async (names) => (await liveState(names)).filter(([key]) => key.startsWith('journal/'));

  it('restores without the input that it has read, and keeps none of it after a clean stop', async () => {
    const [names, rows] = [await broker.topics(), series(5)];
    for (const end of [100, 200]) {
      await broker.send(names.from, rows.next(100));
      await crashAtEnd(names);
      await broker.expire(names.from, end);
    }
    expect(await journalOf(names)).not.toEqual([]);
    await broker.send(names.from, rows.next(20));
    const run = await start(names).finish();
    expect(run.events('restored')[0].replayed).toBeGreaterThan(50);
    expect(await output(names)).toEqual(inMemory(rows.sent));
    expect(await journalOf(names)).toEqual([]);
  });

  it.each([undefined, 60_000])('writes the rows of a compacted input, with an interval of %s', async (interval) => {
    const [names, rows] = [await broker.topics(1, { 'cleanup.policy': 'compact' }), series(30)];
    await broker.send(names.from, rows.next(300));
    await crashAtEnd(names, { snapshotInterval: interval });
    const written = (await broker.read(stateOf(names))).map(({ key }) => key);
    expect(written.filter((key) => key.startsWith('chunk/')).length).toBeLessThan(10);
    expect(await journalOf(names)).not.toEqual([]);
  });

  it('saves models and trims the journal as a long input flows, and restores exactly from both', async () => {
    const [names, rows] = [await broker.topics(), series(20)];
    const padded = (count) => rows.next(count).map(({ key, value }) => ({ key, value: value.padEnd(40_000) }));
    for (let sent = 0; sent < 600; sent += 200) await broker.send(names.from, padded(200), { compression: 1 });
    await crashAtEnd(names);
    const kept = (await journalOf(names)).reduce((sum, [, bytes]) => sum + bytes.length, 0);
    expect(kept).toBeLessThan(16e6);
    await broker.send(names.from, rows.next(40));
    const run = await start(names).finish();
    expect(run.events('restored')[0].replayed).toBeGreaterThan(0);
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it('is exact across crashes while snapshotInterval comes and goes', async () => {
    const [names, rows] = [await broker.topics(), series(5)];
    const replayed = [];
    for (const snapshotInterval of [60_000, undefined, 60_000, 0, undefined]) {
      await broker.send(names.from, rows.next(50));
      replayed.push((await crashAtEnd(names, { snapshotInterval })).events('restored')[0].replayed > 0);
      expect((await journalOf(names)).length > 0).toBe(snapshotInterval === undefined);
    }
    expect(replayed).toEqual([false, true, true, true, false]);
    expect(await output(names)).toEqual(inMemory(rows.sent));
  });

  it("replays a message's headers and timestamp, and one larger than a record of the state topic", async () => {
    const names = await broker.topics();
    const decode = (_, { headers, timestamp }) => ({ x1: timestamp % 7, x2: Number(headers.x2) });
    const messages = range(40).map((i) => ({
      ...json(`k${i % 8}`, i === 23 ? 'x'.repeat(2 << 20) : ''),
      ...{ headers: { x2: String(i ** 2 % 11) }, timestamp: String(Date.now() + i) },
    }));
    await broker.send(names.from, messages.slice(0, 24), { compression: 1 });
    await crashAtEnd(names, { decode });
    await broker.send(names.from, messages.slice(24));
    await start(names, { decode }).finish();
    expect(await output(names)).toEqual(inMemory(messages.map((one) => json(one.key, decode(null, one)))));
  });
});
