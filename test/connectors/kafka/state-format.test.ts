// The fixture is a partition of a state topic in format 1, and must never change. Its models are a few letters each:
// what is inside a real one has a version and a fixture of its own.
import { describe, expect, it } from 'vitest';
import {
  BARRIER,
  headRecord,
  keyRecords,
  SavedState,
  splitBytes,
} from '../../../connectors/kafka/processor/state-format.js';
import fixture from './state-format-1.json' with { type: 'json' };

const HEAD = { group: 'g', topic: 't', partitions: 2, offset: 12, replayFrom: 8, replayRows: 3 };

function read(records) {
  const state = new SavedState();
  for (const [key, value] of records)
    state.apply({ key: Buffer.from(key), value: value === null ? null : Buffer.from(value) });
  return { head: state.head(), keys: Object.fromEntries(state.takeKeys()) };
}

describe('the state topic in format 1', () => {
  it.each([
    ['as it was written', fixture],
    ['after compaction', [...new Map(fixture)].filter(([, value]) => value !== null)],
  ])('is read %s', (_, records) => {
    const keys = { 'a/é': { next: 7, chunks: 2, bytes: Buffer.from('abcde') }, '': { next: 8, chunks: 0 } };
    expect(read(records)).toEqual({ head: HEAD, keys });
  });

  it('is what is written today', () => {
    const model = (next, text) => ({ next, chunks: splitBytes(Buffer.from(text), 4) });
    const records = [
      BARRIER,
      ...keyRecords('gone', 0, model(0, '')),
      ...keyRecords('a/é', 0, model(5, '0123456789')),
      ...keyRecords('a/é', 3, model(7, 'abcde')),
      ...keyRecords('gone', 0),
      ...keyRecords('', 0, model(8, '')),
      headRecord(HEAD),
    ];
    expect(records.map(({ key, value }) => [key, value === null ? null : String(value)])).toEqual(fixture);
  });

  it.each([
    ['head', '{"version":2}', /format 2/],
    ['head', '{"version":1}', /"head" is damaged/],
    ['head', null, /no head/],
    ['key/a/é', '{"next":', /is damaged/],
    ['chunk/1/a/é', null, /is missing/],
    ['chunk/1/a/é', 'f', /checksum/],
  ])('is refused when %s becomes %s', (key, value, message) => {
    expect(() => read([...fixture, [key, value]])).toThrow(message);
  });
});
