import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import {
  bufferCount,
  concat,
  firstValueFrom,
  from,
  lastValueFrom,
  map,
  mergeMap,
  observeOn,
  asapScheduler,
  of,
  range,
  take,
  tap,
  throwError,
  toArray,
} from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { fileSink, fileSource, holdSource } from '../../../connectors/files/index.js';
import { pathFor } from './read.js';

const ROWS = 100_000;

/** A long feed that counts the rows taken from it. */
function longFeed() {
  const feed = { taken: 0, stream: Readable.from(chunks(), { objectMode: false }) };
  function* chunks() {
    yield 'x\n';
    for (; feed.taken < ROWS; feed.taken += 1000) yield '1234567.25\n'.repeat(1000);
  }
  return feed;
}

async function written(records, name, options?) {
  const path = pathFor(name);
  await lastValueFrom(from(records).pipe(fileSink(path, options)));
  return readFileSync(path);
}

describe('fileSource', () => {
  it('emits each row of a live feed before the next is sent', async () => {
    const feed = new PassThrough();
    const rows = [];
    const subscription = fileSource(feed).subscribe((row) => rows.push(row));
    feed.write('a,b\r\n');
    for (const n of [1, 2, 3]) {
      feed.write(`${n},"5"\r\n`);
      await vi.waitFor(() => expect(rows).toHaveLength(n), { timeout: 60_000 });
    }
    subscription.unsubscribe();
    expect(feed.destroyed).toBe(true);
  });

  it('stops reading when it is unsubscribed', async () => {
    const feed = longFeed();
    expect(await lastValueFrom(fileSource(feed.stream).pipe(take(3), toArray()))).toHaveLength(3);
    expect([feed.stream.destroyed, feed.taken < ROWS / 4]).toEqual([true, true]);
  });

  it('delivers the rows before a fault', async () => {
    const rows = [];
    const source = fileSource(Readable.from(['x\n1\n2\noops\n4\n'])).pipe(tap((row) => rows.push(row)));
    await expect(lastValueFrom(source)).rejects.toMatchObject({ name: 'FileError', code: 'content', line: 4 });
    expect(rows).toEqual([{ x: 1 }, { x: 2 }]);
  });

  it('waits for work that holds it', async () => {
    let [busy, most] = [0, 0];
    const work = async () => {
      most = Math.max(most, ++busy);
      await setImmediate();
      busy--;
    };
    const done = fileSource(longFeed().stream).pipe(
      bufferCount(100),
      mergeMap(() => holdSource(work())),
      toArray(),
    );
    expect([(await lastValueFrom(done)).length, most]).toEqual([ROWS / 100, 1]);
  });
});

describe('fileSink', () => {
  it.each([
    ['synchronous', (rows) => rows.pipe(map(({ x }) => ({ y: x })))],
    ['asynchronous', (rows) => rows.pipe(observeOn(asapScheduler))],
  ])('keeps its source close behind a slow reader, across %s operators', async (_, middle) => {
    const feed = longFeed();
    let [stored, lead] = [0, 0];
    const slow = new Writable({
      async write(chunk, _encoding, done) {
        for (let turn = 0; turn < 20; turn++) await setImmediate();
        lead = Math.max(lead, feed.taken - stored);
        stored += chunk.toString().split('\n').length - 1;
        done();
      },
    });
    await lastValueFrom(fileSource(feed.stream).pipe(middle, fileSink(slow)));
    expect(stored).toBe(ROWS);
    expect(lead).toBeLessThan(ROWS / 4);
    expect(slow.writableEnded).toBe(false);
  });

  const forecast = {
    index: 0,
    actual: 0.1 + 0.2,
    predicted: -1,
    lower: null,
    upper: null,
    error: null,
    mse: null,
    score: null,
    anomaly: false,
  };
  const next = [1, 2].map((step) => ({ step, value: step, lower: 0, upper: null }));

  it('writes JSON Lines without the fit, gzipped by name', async () => {
    const bytes = await written([{ ...forecast, next, model: {}, confirmed: [] }, { model: 'T' }], 'out.jsonl.gz');
    expect(
      gunzipSync(bytes)
        .toString()
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([{ ...forecast, next }, { model: 'T' }]);
  });

  it('writes CSV with columns for each step', async () => {
    expect(
      String(
        await written(
          [
            { ...forecast, next: [], model: {} },
            { ...forecast, next },
          ],
          'out.csv',
          { horizon: 2 },
        ),
      ),
    ).toBe(
      'index,actual,predicted,lower,upper,error,mse,score,anomaly,next_1,next_1_lower,next_1_upper,next_2,next_2_lower,next_2_upper\n' +
        '0,0.30000000000000004,-1,,,,,,false,,,,,,\n0,0.30000000000000004,-1,,,,,,false,1,0,,2,0,\n',
    );
  });

  it('writes no text that a spreadsheet would run', async () => {
    const texts = ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\tx', 'a;=1', 'a "b", c', -1];
    expect(
      String(
        await written(
          texts.map((text) => ({ '=x': text })),
          'out.csv',
        ),
      ).split('\n'),
    ).toEqual(["'=x", "'=1+1", "'+1", "'-1", "'@SUM(A1)", "' =1", `"'\tx"`, `"a;'=1"`, '"a ""b"", c"', '-1', '']);
  });

  it('refuses a field that the CSV header has no place for', async () => {
    await expect(written([{ a: 1 }, { a: 1, b: 2 }], 'out.csv')).rejects.toThrow('"b" is not in the CSV header');
  });

  it('stores what came before an error, and then passes it on', async () => {
    const path = pathFor();
    const failing = concat(
      of({ a: 1 }),
      throwError(() => new Error('upstream')),
    );
    await expect(lastValueFrom(failing.pipe(fileSink(path)))).rejects.toThrow('upstream');
    expect(readFileSync(path, 'utf8')).toBe('a\n1\n');
  });

  it('stops a synchronous source when it is unsubscribed, and stores what it had', async () => {
    const path = pathFor();
    let pulled = 0;
    await firstValueFrom(
      range(0, 100).pipe(
        tap(() => pulled++),
        fileSink(path),
      ),
    );
    expect(pulled).toBe(1);
    await vi.waitFor(() => expect(readFileSync(path, 'utf8')).toBe('value\n0\n'), { timeout: 60_000 });
  });

  it('reports a destination that fails', async () => {
    await expect(lastValueFrom(of({ a: 1 }).pipe(fileSink(join(pathFor(), 'no', 'out.csv'))))).rejects.toThrow(
      'ENOENT',
    );
    const broken = new Writable({ write: (_chunk, _encoding, done) => done(new Error('disk full')) });
    await expect(lastValueFrom(of({ a: 1 }).pipe(fileSink(broken)))).rejects.toThrow('disk full');
  });
});
