// Each fixture is a partition of a state topic in one format, and must never change. Their models are a few letters each:
// what is inside a real one has a version and a fixture of its own.
import { describe, expect, it } from 'vitest';
import {
  BARRIER,
  digest,
  headRecord,
  keyRecords,
  SavedState,
  splitBytes,
} from '../../../connectors/kafka/processor/state-format.js';
import { Journal } from '../../../connectors/kafka/processor/journal.js';
import { readMessages } from '../../../connectors/kafka/processor/journal-format.js';
import format3 from './state-format-3.json' with { type: 'json' };
import format1 from './state-format-1.json' with { type: 'json' };
import format2 from './state-format-2.json' with { type: 'json' };

const HEAD_1 = { group: 'g', topic: 't', partitions: 2, offset: 12, replayFrom: 8, replayRows: 3 };
const HEAD_2 = {
  ...{ ...HEAD_1, topicId: 'mW6Zx0aZQ0i0c7zVn3yq1A', epoch: 4, keys: 2, key: 'tags.host', flags: { '--grid': '1m' } },
  options: { version: 2, parts: [{ stage: 'slants', settings: { lags: [1, 2] }, feeds: false }] },
};
const HEAD_3 = {
  ...{ ...HEAD_2, options: { ...HEAD_2.options, version: 3 }, journal: 3 },
  evictions: { count: 2, sample: [null, { key: 'gone', seenAt: 1 }], pausedUntil: 20 },
};
const FROM = { topic: 't', partition: 1 };
const MESSAGES = [
  { offset: 6, timestamp: 5, key: 'a/é', value: '6', headers: {} },
  { offset: 8, timestamp: -1, key: null, value: '8', headers: {} },
  { offset: 9, timestamp: 1704067200000, key: 'a/é', value: '', headers: { h: [Buffer.of(255), null] } },
  { offset: 11, timestamp: 0, key: '', value: '11', headers: {} },
].map(({ key, value, ...rest }) => ({
  ...FROM,
  ...rest,
  key: key === null ? key : Buffer.from(key),
  value: Buffer.from(value),
}));

/** The journal is binary, so a fixture has it in hexadecimal. */
const encodingOf = (key) => (key.startsWith('journal/') ? 'hex' : 'utf8');

function read(records) {
  const state = new SavedState();
  for (const [key, value] of records)
    state.apply({ key: Buffer.from(key), value: value === null ? null : Buffer.from(value, encodingOf(key)) });
  const [head, keys] = [state.head(), Object.fromEntries(state.takeKeys())];
  const journal = [...state.takeJournal()].flatMap(({ chunks }) => readMessages(Buffer.concat(chunks), FROM));
  return { head, keys, journal };
}

describe.each([
  [1, format1, { ...HEAD_1, flags: {} }],
  [2, format2, HEAD_2],
  [3, format3, HEAD_3],
])('the state topic in format %i', (version, fixture, head) => {
  it.each([
    ['as it was written', fixture],
    ['after compaction', [...new Map(fixture)].filter(([, value]) => value !== null)],
  ])('is read %s', (_, records) => {
    const keys = {
      'a/é': {
        next: 7,
        chunks: 2,
        bytes: Buffer.from('abcde'),
        sha256: expect.any(String),
        absence: version < 3 ? undefined : 1,
      },
      '': { next: 8, chunks: 0 },
    };
    expect(read(records)).toEqual({ head, keys, journal: version < 3 ? [] : MESSAGES.slice(1) });
  });
});

describe('the state topic', () => {
  it('is written in format 3', () => {
    const model = (next, text, absence = 0) => {
      const bytes = Buffer.from(text);
      return { next, absence, chunks: splitBytes(bytes, 4), sha256: text ? digest(bytes) : undefined };
    };
    const journal = new Journal(64);
    const commit = (messages, neededFrom) => {
      for (const message of messages) journal.add(message);
      return journal.takeRecords(neededFrom);
    };
    const records = [
      BARRIER,
      ...keyRecords('gone', 0, model(0, '')),
      ...keyRecords('a/é', 0, model(5, '0123456789')),
      ...commit(MESSAGES.slice(0, 1), 5),
      ...keyRecords('a/é', 3, model(7, 'abcde', 1)),
      ...commit(MESSAGES.slice(1, 3), 8),
      ...commit(MESSAGES.slice(3), 8),
      ...keyRecords('gone', 0),
      ...keyRecords('', 0, model(8, '')),
      headRecord({ ...HEAD_3, journal: journal.records }),
    ];
    const written = records.map(({ key, value }) => [key, value?.toString(encodingOf(key)) ?? null]);
    expect(written).toEqual(format3);
  });

  it.each([
    ['head', '{"version":4}', /format 4/],
    ['journal/1/10', null, /counts 3 journal records, but 2 are there/],
    ['journal/0/12', '00', /claims/],
    ['head', JSON.stringify({ version: 2, ...HEAD_2, options: { parts: [null] } }), /"head" is damaged/],
    ['key/', null, /counts 2 keys, but 1 are there/],
    ['head', '{"version":1}', /"head" is damaged/],
    ['head', null, /no head/],
    ['key/a/é', '{"next":', /is damaged/],
    ['chunk/1/a/é', null, /is missing/],
    ['chunk/1/a/é', 'f', /checksum/],
  ])('is refused when %s becomes %s', (key, value, message) => {
    expect(() => read([...format3, [key, value]])).toThrow(message);
  });
});
