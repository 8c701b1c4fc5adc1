import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { FileError, fileSource } from '../../../connectors/files/index.js';
import { columnOf, pathFor, read, rowsOf } from './read.js';

const lines = (count, line) => Array.from({ length: count }, (_, t) => `${line(t)}\n`).join('');

describe('columns', () => {
  it('are c1, c2, … with no header', async () => {
    expect(await rowsOf(' \r\n\r\n  2.5e-001  6.5e+001\r\n  1.0e-001  7.0e+000\r\n')).toEqual([
      { c1: 0.25, c2: 65 },
      { c1: 0.1, c2: 7 },
    ]);
    expect(await rowsOf('1,2\n3,4\n')).toEqual([
      { c1: 1, c2: 2 },
      { c1: 3, c2: 4 },
    ]);
    expect(await rowsOf('1,5;2,5\n3,5;4\n')).toEqual([
      { c1: 1.5, c2: 2.5 },
      { c1: 3.5, c2: 4 },
    ]);
  });

  it('may be one, with spaces in its name and commas in its numbers', async () => {
    expect(await columnOf('my value', 'my value\n12,5\n1 013,25\n')).toEqual([12.5, 1013.25]);
  });

  it('may have numbers for names', async () => {
    expect(await rowsOf('time,101,102\n2024-01-01,5,6\n')).toEqual([{ time: '2024-01-01', 101: 5, 102: 6 }]);
    expect(await rowsOf('0,1\n5,6\n', { numeric: ['1'] })).toEqual([{ 0: 5, 1: 6 }]);
    expect(await rowsOf('2019,2020\n5,6\n', { headerLine: 1 })).toEqual([{ 2019: 5, 2020: 6 }]);
  });

  it("line up under a header that has no name for R's row names", async () => {
    expect(await rowsOf('"a" "b"\n"1" 5 6\n"2" 7 8\n')).toMatchObject([
      { a: 5, b: 6 },
      { a: 7, b: 8 },
    ]);
  });

  it('are told apart when they share a name, and may have any name', async () => {
    const [row] = await rowsOf('x,x,__proto__,constructor\n1,2,3,4\n');
    expect(Object.entries(row)).toEqual([
      ['x', 1],
      ['x_2', 2],
      ['__proto__', 3],
      ['constructor', 4],
    ]);
  });

  it('are found whatever their punctuation, and an exact name wins', async () => {
    expect(await rowsOf('Wind Speed,t,T\n1,2,3\n', { numeric: ['wind_speed', 'T'] })).toEqual([
      { wind_speed: 1, t: 2, T: 3 },
    ]);
  });

  it('are listed when a named one is not there', async () => {
    await expect(read('a,b c\n1,2\n', { numeric: ['z'] })).rejects.toThrow('no column "z". The columns are: a, "b c"');
  });

  it('are found in whichever code page spells their names', async () => {
    for (const [name, page] of [
      ['Температура', 'cp1251'],
      ['Größe €', 'cp1252'],
      ['温度', 'cp932'],
    ])
      expect(await columnOf(name, iconv.encode(`${name},b\n1,2\n`, page), { numeric: [name] })).toEqual([1]);
    expect(await rowsOf(iconv.encode('Жар\n1\n', 'cp1251'), { encoding: 'cp1251' })).toEqual([{ Жар: 1 }]);
  });

  it('hold numbers from whenever the first comes, long after the start', async () => {
    const late = await columnOf('b', `a;b\n${lines(3000, (t) => `${t};${t < 2500 ? '' : '1,5'}`)}`);
    expect([late[2499], late[2500], late.length]).toEqual([null, 1.5, 3000]);
    const json = await rowsOf(lines(3000, (t) => JSON.stringify(t < 2500 ? { a: t } : { b: 2, a: t })));
    expect(json.at(-1)).toEqual({ a: 2999, b: 2 });
  });

  it('keep text as text, and a key as it is spelt', async () => {
    expect(await rowsOf('id,note,x\n007,"a,\n""b""",1\n#7,12 kg,2\n', { key: 'id' })).toEqual([
      { id: '007', note: 'a,\n"b"', x: 1 },
      { id: '#7', note: '12 kg', x: 2 },
    ]);
  });

  it('read true and false as 1 and 0 when named', async () => {
    expect(await columnOf('on', 'on,x\nTRUE,1\nfalse,2\n', { numeric: ['on'] })).toEqual([1, 0]);
  });

  it('of JSON Lines may be arrays or bare numbers', async () => {
    expect(await rowsOf('[1,2]\n[3,null]\n')).toEqual([
      { 0: 1, 1: 2 },
      { 0: 3, 1: null },
    ]);
    expect(await rowsOf('1\nnull\n', {}, 'a.jsonl')).toEqual([{ value: 1 }, { value: null }]);
  });

  it('are split as csv-parse splits them', async () => {
    const word = fc.string({ unit: fc.constantFrom('a', 'b', ',', '"', '\n', ' ', ';') }).map((text) => `x${text}x`);
    const quote = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(word, word), { minLength: 1 }), async (pairs) => {
        const text = `a,n,b\n${pairs.map(([a, b], n) => `${quote(a)},${n},${quote(b)}\n`).join('')}`;
        const expected = parse(text, { columns: true }).map((row) => ({ ...row, n: Number(row.n) }));
        expect(await rowsOf(text, { separator: ',' })).toEqual(expected);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe('lines that are no data', () => {
  it.each([
    'x\n-\n1\n2\n',
    'x\n(kW)\n1\n2\n',
    'x,y\n--,--\n1,5\n2,6\n',
    'x,y\nkW,C\n1,5\n2,6\n',
    '| x | y |\n|---|---|\n| 1 | 5 |\n| 2 | 6 |\n',
    '| x | y |\n|:--|--:|\n| 1 | 5 |\n| 2 | 6 |\n',
  ])('under the header of %j are skipped with a notice', async (text) => {
    const { rows, notices } = await read(text);
    expect(rows.map(({ x }) => x)).toEqual([1, 2]);
    expect(notices).toEqual([expect.stringMatching(/line 2: .* units/)]);
  });

  it('are the title, and not a wider header whose names look like units', async () => {
    expect(await rowsOf('Report\na,b\n1,2\n')).toEqual([{ a: 1, b: 2 }]);
  });

  it('leave out no missing value and no bad one', async () => {
    expect(await columnOf('x', 'x\n-\n1\n', { missing: ['-'] })).toEqual([null, 1]);
    expect(await columnOf('x', 'x\nNA\n1\n-\n2\n')).toEqual([null, 1, null, 2]);
    await expect(read('x\noops\n1\n2\n', { numeric: ['x'] })).rejects.toThrow('line 2: "oops"');
  });

  it('include the totals of a table with no time, unless Total is one of its labels', async () => {
    const { rows, notices } = await read('shift,x\nearly,1\nlate,2\nTotal,3\n');
    expect([rows.length, notices]).toEqual([2, [expect.stringContaining('line 4: "Total"')]]);
    expect(await columnOf('x', 'kind,x\nTotal,1\npart,2\nTotal,3\n')).toEqual([1, 2, 3]);
  });

  it('may be all that a wrong option leaves, and the refusal names it', async () => {
    await expect(read('x;y\n1;2\n', { separator: ',' })).rejects.toThrow('no rows of data. Check the separator option');
    await expect(read('x\n1\n', { headerLine: 9 })).rejects.toThrow('no rows of data. Check the headerLine option');
  });
});

describe('text that is not UTF-8', () => {
  it("gets its code page from a stream's header, though a title came first", async () => {
    const chunks = ['# Отчёт\n', 'b;Жар\n', '1;2\n'].map((text) => iconv.encode(text, 'cp1251'));
    expect(await rowsOf(Readable.from(chunks), { numeric: ['Жар'] })).toEqual([{ b: 1, Жар: 2 }]);
  });

  it('keeps keys apart in a code page that was guessed wrong', async () => {
    const keys = await columnOf('k', iconv.encode('k,x\n高,1\n盛,2\n、,3\n', 'cp932'), { key: 'k' });
    const lacking = await columnOf('k', Buffer.from('k,x\n\x81a,1\n\x8da,2\n', 'latin1'), { key: 'k' });
    expect([new Set(keys).size, new Set(lacking).size]).toEqual([3, 2]);
  });

  it('gets a notice where the given encoding does not fit', async () => {
    const { notices } = await read(Buffer.from('k,x\nä,1\nö,2\n', 'latin1'), { encoding: 'utf8' });
    expect(notices).toEqual([expect.stringMatching(/not utf8.*encoding option/)]);
  });
});

describe('missing values', () => {
  it('may be spelt as the user says, in any form of the number', async () => {
    const options = { missing: [-200, '-999,99', 'Offline'] };
    expect(await columnOf('a', 'a;b\n1,5;1\n-200,0;1\n-200;1\n-999,99;1\noffline;1\n', options)).toEqual([
      1.5,
      null,
      null,
      null,
      null,
    ]);
  });

  it('fill an empty row between others where there is no time column, with a notice', async () => {
    const { rows, notices } = await read('x\n1\n\n3\n\n\n');
    expect(rows).toEqual([{ x: 1 }, { x: null }, { x: 3 }]);
    expect(notices).toEqual([expect.stringMatching(/line 3: an empty row.*skipBlankRows/)]);
    expect(await columnOf('x', 'x,y\n1,1\n,\n\n3,3\n')).toEqual([1, null, 3]);
    expect(await columnOf('x', 'x\n1\n\n3\n', { skipBlankRows: true })).toEqual([1, 3]);
  });

  it('may start a line with #', async () => {
    expect(await columnOf('x', 'x,y\n#N/A,1\n2,2\n')).toEqual([null, 2]);
  });
});

describe('an ambiguous number', () => {
  it.each([
    ['a,b\n"1,234",1\n', 1234],
    ['a;b\n1,234;1\n', 1.234],
    ['a;b\n1.234;1\n', 1.234],
    [`a;b\n${lines(10, () => '1.234;1')}987;1\n`, 1234],
  ])('in %j is read as %d, with a notice that names the option', async (text, value) => {
    const { rows, notices } = await read(text);
    expect(rows[0].a).toBe(value);
    expect(notices).toEqual([expect.stringContaining('decimal option')]);
  });

  it('is settled by another column, or by the option', async () => {
    expect(await read('a;b\n1.234;0,5\n')).toEqual({ rows: [{ a: 1234, b: 0.5 }], notices: [] });
    expect(await columnOf('a', 'a\tb\n1,234\t1\n', { decimal: '.' })).toEqual([1234]);
  });

  it('is refused when nothing speaks for either reading', async () => {
    await expect(read('a\tb\n1,234\t1\n')).rejects.toThrow(
      /"1,234" in column a may have a decimal mark or a thousands mark/,
    );
  });
});

describe('times', () => {
  it.each([
    ['2013-12-02 21:15:00', '2013-12-02 21:15:00'],
    ['2024-01-31T10:00:00+05:30', '2024-01-31T10:00:00+05:30'],
    ['2024-01-31T10:00:00+0530', '2024-01-31T10:00:00+05:30'],
    ['2024-01-31 10:00:00 UTC', '2024-01-31T10:00:00Z'],
    ['1/31/2024 12:05 AM', '2024-01-31T00:05:00'],
    ['31.01.2024 6:05:09,25 pm', '2024-01-31T18:05:09.25'],
    ['Wed, 31 Jan 2024 10:00:00 GMT', '2024-01-31T10:00:00Z'],
    ['Wed Jan 31 2024 10:00:00 GMT+0100 (Central European Time)', '2024-01-31T10:00:00+01:00'],
    ['31/Jan/2024:10:00:00 -0700', '2024-01-31T10:00:00-07:00'],
    ['2024-01-31 10:00:00 +0100 CET', '2024-01-31T10:00:00+01:00'],
    ['2024-01-31T10:00+01:00[Europe/Paris]', '2024-01-31T10:00:00+01:00'],
    ['Mon Jan  1 10:00:00 2024', '2024-01-01T10:00:00'],
    ['Wed Jan 31 10:00:00 UTC 2024', '2024-01-31T10:00:00Z'],
    ['20240131T100000Z', '2024-01-31T10:00:00Z'],
    ['Jan 2024', '2024-01-01'],
    ['2024-03', '2024-03-01'],
    ['2024Q3', '2024-07-01'],
    ['1706695200', 1706695200],
    ['01:00:30', 3630],
  ])('spelt %s come as %s', async (text, time) => {
    expect(await columnOf('time', `time\tx\n${text}\t1\n`)).toEqual([time]);
  });

  it('join a date and a time of day', async () => {
    expect(await rowsOf('Date;Time;x\n13/03/2004;18.00.00;2,6\n')).toEqual([{ Date: '2004-03-13T18:00:00', x: 2.6 }]);
    expect(await rowsOf('year,month,day,x\n1974,5,19,3\n')).toEqual([{ year: '1974-05-19', x: 3 }]);
  });

  it('take the order of day and month from a date far down the file', async () => {
    const { rows, notices } = await read(`date,x\n${lines(5000, () => '03/12/2024,1')}03/13/2024,1\n`);
    expect([rows[0].date, notices]).toEqual(['2024-03-12', []]);
  });

  it('take the order that spaces them evenly, with a notice', async () => {
    const { rows, notices } = await read('date,x\n01/02/2024,1\n02/02/2024,1\n03/02/2024,1\n');
    expect([rows[0].date, notices]).toEqual(['2024-02-01', [expect.stringContaining('dates option')]]);
  });

  it('are refused when nothing shows the order, until it is given', async () => {
    const text = 'date,x\n01/02/2024 10:00,1\n01/02/2024 11:00,1\n';
    await expect(read(text)).rejects.toThrow(/day or the month first. Set the dates option/);
    expect(await columnOf('date', text, { dates: 'month-first' })).toEqual([
      '2024-01-02T10:00:00',
      '2024-01-02T11:00:00',
    ]);
  });

  it('that run backwards are turned round with a notice, kept on request, and refused in a stream', async () => {
    const text = `time,x\n${lines(2500, (t) => `${2500 - t},${t}`)}`;
    const { rows, notices } = await read(text);
    expect(rows.map((row) => row.time)).toEqual(Array.from({ length: 2500 }, (_, t) => t + 1));
    expect(notices).toEqual([expect.stringContaining('newest first')]);
    expect((await rowsOf(text, { keepOrder: true }))[0].time).toBe(2500);
    await expect(read(Readable.from([text]))).rejects.toThrow(/newest first.*keepOrder/);
  });

  it.each([
    ['open_time', 1_700_000_000_000],
    ['dt', 1_700_000_000],
    ['day', 20240110],
    ['month', 202401],
  ])('are found as numbers under the name %s, so that newest first shows', async (name, first) => {
    expect(await columnOf('x', `${name},x\n${lines(4, (t) => `${first + 3 - t},${t}`)}`)).toEqual([3, 2, 1, 0]);
  });

  it('are not durations', async () => {
    expect(await columnOf('x', `wait_time,x\n${lines(4, (t) => `${90 - t},${t}`)}`)).toEqual([0, 1, 2, 3]);
  });

  it('that cannot be read get a notice that the order is unchecked', async () => {
    const { notices } = await read('Datum;x\n3. Mai 2024;1\n2. Mai 2024;2\n');
    expect(notices).toEqual([expect.stringMatching(/"3. Mai 2024" in column Datum .* oldest first/)]);
  });

  it('are judged within each key', async () => {
    const text = `time,k,x\n${lines(9, (t) => `${9 - t},${t},1`)}`;
    expect((await read(text, { key: 'k' })).notices).toEqual([]);
  });
});

describe('bad data', () => {
  it.each([
    ['a,b\n1,2\n3,oops\n5,6\n', /line 3: "oops" in column b is not a number/],
    ['a,b\nabout 1,2\n3,4\n5,6\n', /line 2: "about 1" in column a/],
    ['a,b\n1,2\n0x1f,3\n', /line 3: "0x1f"/],
    ['a,b\n1,2\n0x0,3\n', /line 3: "0x0"/],
    ['a;b\n1.5;1\n2.5;1\n3,5;1\n', /line 4: "3,5".*decimal mark is "\."/],
    ['a,b\n1,2\n3,4\n5,6,7\n', /line 4: the row has 3 cells where the table has 2 columns/],
    ['a,b\n1,2\n3,"4\n5,6\n', /line 3: a quote opens and is never closed/],
    ['{"a":1}\n{"a":\n', /line 2: .* is not a JSON object/],
    ['{"a":1}\n{"a":{"b":1}}\n', /line 2: {"b":1} in column a/],
    ['[\n  {"a":1},\n  {"a" 2}\n]', /line 3: the JSON document is broken/],
    ['', /it is empty/],
    ['a,b\n', /no rows of data/],
    ['PK\x03\x04abc', /Excel workbook/],
    [gzipSync(lines(50, String)).subarray(0, 40), /gzip data is damaged or cut short/],
    [`a\n1\n${'9'.repeat(1_100_000)}\n`, /line 3: the line is over the limit of 1,000,000 characters/],
    [lines(2, () => '1,'.repeat(10_001)), /line 1: 10,001 columns are over the limit of 10,000/],
  ])('is refused with its cause (%#)', async (content, cause) => {
    await expect(read(content)).rejects.toThrow(cause);
  });

  it('is stepped over in a lenient reading', async () => {
    const { rows, notices } = await read('a,b\n1,2\n3,oops\n1,2,3\n5,6\n', { lenient: true });
    expect(rows).toEqual([
      { a: 1, b: 2 },
      { a: 3, b: null },
      { a: 5, b: 6 },
    ]);
    expect(notices).toEqual([expect.stringContaining('line 3'), expect.stringContaining('line 4')]);
  });

  it('includes a file that is not there, and a bad option', async () => {
    await expect(new Promise((_, error) => fileSource(pathFor()).subscribe({ error }))).rejects.toThrow('no such file');
    expect(() => fileSource('a.csv', { separator: ';;' })).toThrow('separator must be one character, not ";;"');
    expect(() => fileSource('a.csv', { missing: -999 })).toThrow('missing must be a list');
    expect(() => fileSource('a.csv', { delimiter: ';' })).toThrow(/unknown option "delimiter"; it takes .*separator/);
  });

  it('of any kind gives rows of finite numbers or a FileError', async () => {
    const piece = fc.constantFrom(
      ...'1 2.5 , ; " \n \n \r # a time - NA { } [ : 1/2/2024 10:00 1e999 1,234 \t'.split(' '),
      ' ',
    );
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: piece, maxLength: 40, size: 'max' }), async (text) => {
        const outcome = await rowsOf(Readable.from([text])).catch((error) => error);
        if (!Array.isArray(outcome)) return void expect(outcome).toBeInstanceOf(FileError);
        expect(
          outcome.flatMap(Object.values).filter((value) => typeof value === 'number' && !Number.isFinite(value)),
        ).toEqual([]);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
