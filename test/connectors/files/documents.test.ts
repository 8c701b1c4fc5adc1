import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { fileSource } from '../../../connectors/files/index.js';
import { columnOf, read, rowsOf, saved } from './read.js';

const sample = (name) => readFileSync(join(import.meta.dirname, '../../cli/cases', name));
const rows = [
  { time: '2024-01-01', y: 1.5 },
  { time: '2024-01-02', y: null },
  { time: '2024-01-03', y: 3 },
];
const [days, values, lists] = [rows.map(({ time }) => time), rows.map(({ y }) => y), rows.map(Object.values)];
const json = JSON.stringify;

/** A file that starts so and has a great size, though it takes no room on the disk. */
function sparse(start, size) {
  const path = saved(start);
  truncateSync(path, size);
  return firstValueFrom(fileSource(path));
}

describe('a JSON document', () => {
  it.each([
    ['an array', json(rows)],
    ['indented', json(rows, null, 2)],
    ['wrapped', json({ count: 3, result: { items: rows } })],
    ['wrapped, with a row on each line', `{"data":[\n${rows.map((row) => json(row)).join(',\n')}\n]}\n`],
    ['broken into lines anywhere', `{"n":3,\n"data":${json(rows)}}`],
    ['pasted, with NaN and a trailing comma', `\`\`\`json\n${json(rows, null, 1).replace('null', 'NaN,')}\n\`\`\`\n`],
    ['a list for each column', json({ daily: { time: days, y: values } })],
    ['lists under a header', json({ values: [['time', 'y'], ...lists] })],
    ['lists beside their names', json({ columns: ['y'], index: days, data: values.map((y) => [y]) })],
    ['an index for each column', json({ y: Object.fromEntries(lists) })],
    ['a row for each date', json(Object.fromEntries(lists.map(([time, y]) => [time, { y }])))],
    ['newest first, in UTF-16 and gzipped', gzipSync(Buffer.from(json(rows.toReversed()), 'utf16le'))],
  ])('gives its rows: %s', async (_, content) => {
    expect(await rowsOf(content)).toEqual(rows);
    expect(await rowsOf(Readable.from([...Buffer.from(content)].map((byte) => Buffer.of(byte))))).toEqual(rows);
  });

  it('may be one line that is longer than a line may be', async () => {
    const name = 'é漢'.repeat(5000);
    const names = await columnOf('name', json({ data: Array.from({ length: 150 }, (_, y) => ({ y, name })) }));
    expect([names.length, new Set(names).size]).toEqual([150, 1]);
  });

  it('says which list was taken, and takes the one that is named', async () => {
    const content = json({ links: [{ n: 1 }], data: rows });
    expect((await read(content)).notices).toEqual([expect.stringMatching(/those of data; .*: links/)]);
    expect(await rowsOf(content, { sheet: 'links' })).toEqual([{ n: 1 }]);
    expect(await rowsOf(content, { numeric: ['n'] })).toEqual([{ n: 1 }]);
  });

  it('is not seen in JSON Lines that hold lists, or whose first lines are broken', async () => {
    const line = `${json({ y: 1, items: [{ a: 1 }, { a: 2 }] })}\n`;
    expect(await columnOf('y', line + line)).toEqual([1, 1]);
    expect(await columnOf('y', `{"y":\n{"y"\n${line}`, { lenient: true })).toEqual([1]);
    const feed = new PassThrough();
    feed.write(line);
    expect(await firstValueFrom(fileSource(feed, { numeric: ['y'] }))).toMatchObject({ y: 1 });
  });

  it('is refused past its limits, and names the row of a bad value', async () => {
    await expect(sparse(`[\n${' '.repeat(600)}`, 251e6)).rejects.toThrow('over the limit of 250,000,000 characters');
    await expect(read(`[${'[],'.repeat(13e6)}[]]`)).rejects.toThrow('over the limit of 25,000,000 values');
    await expect(read(json([...rows, { time: '2024-01-04', y: 'oops' }]))).rejects.toThrow('row 4: "oops"');
  });
});

it('an epoch time is found among the items of arrays', async () => {
  const { rows, notices } = await read(
    '[1500000000,1704067260,5]\n[1400000000,1704067200,6]\n[1600000000,1704067140,7]\n[1300000000,1704067080,8]\n',
  );
  expect(rows.map((row) => row[2])).toEqual([8, 7, 6, 5]);
  expect(notices[0]).toContain('1 is taken for the time');
});

describe("Prometheus's answer", () => {
  const answer = (resultType, result) => json({ status: 'success', data: { resultType, result } });

  it('gives a row for each sample, whose labels stay text', async () => {
    const content = answer('matrix', [
      {
        metric: { code: '200' },
        values: [
          [1704067200, '1.5'],
          [1704067260.5, 'NaN'],
        ],
      },
      { metric: { code: '500', value: 'x' }, values: [[1704067300, '+Inf']] },
    ]);
    expect(await rowsOf(content)).toEqual([
      { time: '2024-01-01T00:00:00Z', value: 1.5, code: '200', exported_value: null },
      { time: '2024-01-01T00:01:00.500Z', value: null, code: '200', exported_value: null },
      { time: '2024-01-01T00:01:40Z', value: null, code: '500', exported_value: 'x' },
    ]);
    expect(await columnOf('value', answer('vector', [{ metric: {}, value: [1704067200, '2'] }]))).toEqual([2]);
  });

  it('is refused with its own message, or for having no series', async () => {
    await expect(read(json({ status: 'error', errorType: 'bad_data', error: 'parse error' }))).rejects.toThrow(
      'parse error',
    );
    await expect(read(answer('matrix', []))).rejects.toThrow('has no series');
  });
});

describe('a workbook', () => {
  /** `{ date }` is a number in a date's format, and `at` puts a cell elsewhere. */
  function workbook(sheets) {
    const cell = (value, at) => {
      if (typeof value === 'string') return `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
      return value === null
        ? ''
        : `<c r="${value.at ?? at}" s="${+('date' in Object(value))}"><v>${value.date ?? value}</v></c>`;
    };
    const row = (cells, r) => `<row>${cells.map((value, c) => cell(value, 'ABCDE'[c] + (r + 1))).join('')}</row>`;
    const names = Object.keys(sheets);
    const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
    const link = (name, id) => `<Relationship Id="${id}" Type="${type}/${name}" Target="${id}.xml"/>`;
    const parts = {
      'xl/workbook.xml': `<workbook><sheets>${names.map((name, n) => `<sheet name="${name}" r:id="s${n}"/>`).join('')}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': `<Relationships>${link('styles', 'styles')}${names.map((_, n) => link('worksheet', `s${n}`)).join('')}</Relationships>`,
      'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
      ...Object.fromEntries(
        names.map((name, n) => [
          `xl/s${n}.xml`,
          `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`,
        ]),
      ),
    };
    return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
  }
  const data = [['time', 'y'], ...values.map((y, d) => [{ date: 45292 + d }, y])];

  it('is read like a CSV, from a path or a stream', async () => {
    const found = await rowsOf(sample('sales.xlsx'));
    expect([found.length, found[0]]).toEqual([90, { Date: '2024-01-01', Sales: 219.2 }]);
    expect(await rowsOf(Readable.from([sample('sales.xlsx')]))).toEqual(found);
  });

  it('gives its first sheet of numbers, or the one that is named', async () => {
    const content = workbook({ Cover: [['Notes']], Sales: data, Costs: [['x'], [7], [8]] });
    expect(await read(content)).toEqual({ rows, notices: [expect.stringMatching(/"Sales" is read.*Cover, Costs/)] });
    for (const sheet of ['costs', 3, '3']) expect(await columnOf('x', content, { sheet })).toEqual([7, 8]);
    await expect(read(content, { sheet: 'Tax' })).rejects.toThrow(
      'no sheet "Tax". The sheets are: Cover, Sales, Costs',
    );
    await expect(read('a\n1\n', { sheet: 'Tax' })).rejects.toThrow('the sheet option is for a workbook');
  });

  it('has times to the second, and numbers that no text beside them can change', async () => {
    const header = ['Date', 'Time', 'typed', 'y\n"net"'];
    const content = workbook({ A: [header, [{ date: 45292 }, { date: 0.0416666666 }, '1,5', 1.234]] });
    expect(await rowsOf(content)).toEqual([{ Date: '2024-01-01T01:00:00', typed: 1.5, 'y "net"': 1.234 }]);
  });

  it('is refused when damaged, or past its limits', async () => {
    const content = workbook({ A: data });
    await expect(read(content.subarray(0, 300))).rejects.toThrow('damaged or cut short');
    await expect(read(Buffer.from(zipSync({ 'a.csv': strToU8('a') })))).rejects.toThrow('no Excel workbook');
    await expect(sparse(content, 501e6)).rejects.toThrow('over the limit of 500,000,000 bytes');
    const bomb = Buffer.from(zipSync({ 'xl/sheet.xml': randomBytes(600_000) }));
    bomb.writeUInt32LE(501e6, bomb.lastIndexOf('PK\x01\x02', -1, 'latin1') + 24);
    await expect(read(bomb)).rejects.toThrow('unpacked, the workbook is over the limit');
    const stray = workbook({ A: data, B: [[{ at: 'XFD1048576', date: 1 }]] });
    await expect(read(stray, { sheet: 'B' })).rejects.toThrow('over the limit of 25,000,000 cells');
    expect(await rowsOf(stray)).toEqual(rows);
  });
});

describe('Parquet', () => {
  const parquet = (columnData, more = {}) => Buffer.from(parquetWriteBuffer({ columnData, ...more }));

  it('gives rows with times, 64-bit numbers and nulls, from a path, a stream or gzip', async () => {
    const content = sample('requests.parquet');
    const found = await rowsOf(content);
    expect([found.length, found.filter(({ requests }) => typeof requests === 'number').length]).toEqual([120, 119]);
    expect(Object.values(found[1])[0]).toMatch(/^2024-01-01T01:00:00Z?$/);
    expect(await rowsOf(Readable.from([content]))).toEqual(found);
    expect(await rowsOf(gzipSync(content))).toEqual(found);
  });

  it('is sorted across row groups, and keeps the digits of a large key', async () => {
    const columns = [
      { name: 'time', data: [2, 0, 1].map((d) => new Date(days[d])), type: 'TIMESTAMP' },
      { name: 'id', data: Array(3).fill(2n ** 62n + 1n), type: 'INT64' },
      { name: 'y', data: [3, 1.5, NaN], type: 'DOUBLE' },
      { name: '__index_level_0__', data: [0n, 1n, 2n], type: 'INT64' },
    ];
    expect(await rowsOf(parquet(columns, { rowGroupSize: 2 }), { key: 'id' })).toEqual(
      rows.map(({ time, y }) => ({ time: `${time}T00:00:00Z`, id: '4611686018427387905', y })),
    );
  });

  it('is refused when cut short, and not seen in text that starts alike', async () => {
    await expect(read(sample('requests.parquet').subarray(0, 500))).rejects.toThrow('Parquet file is damaged');
    expect(await rowsOf('PAR1,PAR2\n1,2\n')).toEqual([{ PAR1: 1, PAR2: 2 }]);
  });
});
