import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { columnOf, read, rowsOf } from './read.js';

const text = (...lines) => `${lines.flat().join('\n')}\n`;
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

describe("a spreadsheet's day numbers", () => {
  it.each([
    ['Date', ['45292', '45293'], ['2024-01-01', '2024-01-02']],
    ['Order Date', ['45.292', '45.293'], ['2024-01-01', '2024-01-02']],
    ['month', ['45292', '45323'], ['2024-01-01', '2024-02-01']],
    ['date', ['45292', '45292.0417'], ['2024-01-01T00:00:00', '2024-01-01T01:00:00']],
    ['Timestamp', ['45292,00001', '45292,99931'], ['2024-01-01T00:00:01', '2024-01-01T23:59:00']],
    ['time', ['45292', '45293'], [45292, 45293]],
  ])('under %s, like %j', async (name, cells, expected) => {
    const { rows, notices } = await read(
      text(
        `${name};y`,
        cells.map((cell) => `${cell};1`),
      ),
    );
    expect(rows.map((row) => row[name])).toEqual(expected);
    expect(notices).toEqual([expect.stringMatching(/day number.*plain count|plain count.*day number/)]);
  });

  it('are decided by the option, with no notice', async () => {
    expect(await read('Date,y\n45292,1\n', { dayNumbers: false })).toEqual({
      rows: [{ Date: 45292, y: 1 }],
      notices: [],
    });
    expect(await columnOf('t', 't,y\n45292.5,1\n', { dayNumbers: true })).toEqual(['2024-01-01T12:00:00']);
  });

  it('are joined with a fraction of a day beside them', async () => {
    expect(await rowsOf('Date,Time,y\n45292,0.041667,1\n')).toEqual([{ Date: '2024-01-01T01:00:00', y: 1 }]);
  });

  it('are not found in a series of the same size', async () => {
    expect(await read('updates,y\n45292,1\n45293,1\n')).toMatchObject({ rows: [{ updates: 45292 }, {}], notices: [] });
  });
});

describe('several series with no key', () => {
  const blocks = (ids, length) => ids.flatMap((id) => times(length, (t) => `${id},${t + 1},${t % 7}.5`));

  it.each([
    ['one after another', blocks(['a', 'b', 'c'], 20)],
    ['longer than the sample', blocks(['a', 'b'], 2500)],
    ['with numbers for names', blocks([7, 8], 20)],
    ['in turn', times(40, (n) => `${'ab'[n % 2]},${n >> 1},1.5`)],
    ['newest first', blocks(['a', 'b'], 20).reverse()],
  ])('%s get a notice that names it', async (_, lines) => {
    const content = text('unique_id,ds,y', lines);
    expect((await read(content)).notices.join()).toContain('key: "unique_id"');
    expect((await read(content, { key: 'unique_id' })).notices.join()).not.toContain('several series');
  });

  it('may need two columns, which make one key', async () => {
    const content = text('store,item,t,y', blocks(['1,a', '2,a', '1,b', '2,b'], 10));
    expect((await read(content)).notices.join()).toContain('key: "item,store"');
    expect((await read(content, { key: 'store' })).notices.join()).toContain('key: "store,item"');
    const { rows, notices } = await read(content, { key: 'store,item' });
    expect([rows[10], notices]).toEqual([{ t: 1, 'store,item': '2,a', y: 0.5 }, []]);
  });

  it('are not seen in one repeated hour', async () => {
    const lines = times(100, (n) => `${n < 50 ? n : n - 1},${n < 50 ? 'CEST' : 'CET'},1.5`);
    expect((await read(text('t,zone,y', lines))).notices).toEqual([]);
  });
});

describe('dates across the header', () => {
  const cells = (region, values) => values.map((value, d) => ({ time: `2024-01-0${d + 1}`, region, value }));
  const expected = [...cells('north', [1.5, null, 3]), ...cells('007', [4, 5, 6])];
  const plain = 'region,2024-01-01,2024-01-02,2024-01-03\nnorth,1.5,,3\n007,4,5,6\n';

  it.each([
    ['plain', plain],
    [
      'with a title and totals',
      'Sales\n\nregion;01.01.2024;02.01.2024;03.01.2024;Total\nnorth;1,5;;3;4,5\n007;4;5;6;15\n',
    ],
    [
      'in JSON',
      JSON.stringify(
        [
          ['north', 1.5, null, 3],
          ['007', 4, 5, 6],
        ].map(([region, a, b, c]) => ({ region, '2024-01-01': a, '2024-01-02': b, '2024-01-03': c })),
      ),
    ],
  ])('%s, give a row for each cell', async (_, content) => {
    expect(await rowsOf(content)).toEqual(expected);
    expect(await rowsOf(Readable.from([content]))).toEqual(expected);
  });

  it('may be years, newest first, with a key of two columns', async () => {
    const rows = await rowsOf(
      '"state\nname",country,lat,2022,2021,2020\nA,X,1.5,3,2,1\nB,X,1.5,3,2,1\nA,Y,1.5,6,5,4\n',
    );
    expect(rows.slice(0, 3)).toEqual(times(3, (n) => ({ year: 2020 + n, 'state name,country': 'A,Y', value: 4 + n })));
  });

  it('give a column for each series if one is named', async () => {
    expect((await rowsOf(plain, { numeric: ['north'] }))[0]).toEqual({ time: '2024-01-01', north: 1.5, '007': 4 });
  });

  it('stay as they are with no time, or if a date is named', async () => {
    const longer = `${plain}west,7,8,9\neast,7,8,9\n`;
    expect(await rowsOf(longer, { time: false })).toHaveLength(4);
    expect(await rowsOf(longer, { numeric: ['2024-01-03'] })).toHaveLength(4);
  });

  it('are not seen in a row of data', async () => {
    expect(await columnOf('a', 'name,a,b,c\nx,2001,2002,2003\ny,1,2,3\n')).toEqual([2001, 1]);
  });

  it("have a bad cell refused at the file's own line", async () => {
    await expect(read(`${plain}west,1,oops,3\n`)).rejects.toThrow('line 4: "oops"');
  });
});
