import { from } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { StepErrors } from '../../cli/summary/step-errors.js';
import { keysSummary, seriesSummary } from '../../cli/summary/summary.js';
import { Tally } from '../../cli/summary/tally.js';
import { confirmTerms, slants, slantsByKey } from '../../operators/index.js';
import { Position } from '../../src/feed/calendar/position.js';
import { hourly } from './report/reports.js';

const rootMeanSquare = (values) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / values.length);

function run(rows, given = {}) {
  const options = { target: 'load', time: 'time', lags: 2, onWarning() {}, ...given };
  const [tallies, records] = [new Map(), []];
  from(rows)
    .pipe(given.key ? slantsByKey(options) : slants(options), confirmTerms())
    .subscribe((record) => {
      if (!tallies.has(record.key)) tallies.set(record.key, new Tally(record));
      tallies.get(record.key).add(record, records.push(record));
    });
  const all = [...tallies.values()];
  const text = given.key ? keysSummary('load', all, records.length) : seriesSummary('load', all[0], options);
  return { text, records, tally: all[0] };
}

describe('the summary', () => {
  it('gives the error by step beside repeating the last season, matching rows by time', () => {
    const rows = hourly(400).filter((_, t) => t % 37 !== 36);
    const { text, records, tally } = run(rows, { horizon: 12, percentiles: [50] });
    const load = new Map(rows.map((row) => [Date.parse(row.time), row.load]));
    const pairs = records
      .slice(records.findIndex(({ model }) => model.seasons.length > 0))
      .map(({ next }) => [next[11].value, ...[0, 864e5].map((back) => load.get(Date.parse(next[11].time) - back))])
      .filter((values) => !values.includes(undefined));
    expect(tally.farthest.rows).toBe(pairs.length);
    expect(tally.farthest.model).toBeCloseTo(rootMeanSquare(pairs.map(([value, actual]) => actual - value)), 9);
    expect(tally.farthest.rival).toBeCloseTo(rootMeanSquare(pairs.map(([, actual, before]) => actual - before)), 9);
    expect(text).toMatch(
      /Seasons +daily, 24 rows\n +Error +1 hour ahead .*\n +3 hours .*\n +6 hours .*\n +12 hours .* last season/,
    );
    expect(text).toMatch(/12 hours ahead +2024-01-18T03:00:00.000Z .*90% interval.*p50 /);
    expect(text).not.toContain('Warming up');
  });

  it.each([
    ['paper', 'the last value'],
    ['auto', 'the last value, the level, the trend and any sign of a season'],
  ])('says of method %s that it is only %s, and for exactly how many rows', (method, made) => {
    const after = (rows) => run(hourly(rows), { method }).text;
    const needed = Number(new RegExp(`still only ${made}: .* needs (\\d+) more rows`).exec(after(5))?.[1]);
    expect(after(5 + needed - 1)).toMatch(/needs 1 more row$/m);
    expect(after(5 + needed)).not.toContain('Warming up');
  });

  it('names each key’s seasons, and the keys that are warming up', () => {
    const rows = [...hourly(300).map((row) => ({ ...row, host: 'old' })), { ...hourly(1)[0], host: 'new' }];
    expect(run(rows, { key: 'host', horizon: 6 }).text).toMatch(
      /error 6 hours ahead [^]* of 1 key[^]*old +300 +daily, 24 rows[^]*1 key is warming up. For new, /,
    );
  });

  it('keeps a key with a line end on its own line', () => {
    const rows = hourly(3).map((row) => ({ ...row, host: 'a\nb' }));
    const { text } = run(rows, { key: 'host' });
    expect(text).toMatch(/^ {2}a\\x0ab +3 [^]*For a\\x0ab, /m);
    expect(text).not.toContain('a\nb');
  });
});

describe('the errors by step', () => {
  /** Every forecast is 1 too high. */
  function compare(valueAt, periods, rows) {
    const errors = new StepErrors(3, { rows: 100, steps: 24 });
    const model = { seasons: periods.map((period) => ({ period })) };
    for (let t = 0; t < rows; t++) {
      const next = [1, 2, 3].map((step) => ({ value: valueAt(t + step) + 1 }));
      errors.add({ actual: valueAt(t), predicted: valueAt(t) + 1, next, model }, new Position(t));
    }
    return errors;
  }

  it('go back whole seasons to a value that had come', () => {
    expect(compare((t) => t, [2], 50).compare().steps).toMatchObject(
      [2, 2, 4].map((rival, i) => ({ model: 1, rival, lastValue: i + 1 })),
    );
  });

  it('take the season that is hardest to beat', () => {
    expect(compare((t) => t, [4, 12], 50).compare().season.period).toBe(4);
    expect(compare((t) => (t % 12) + t / 100, [4, 12], 50).compare().season.period).toBe(12);
  });

  it('keep only the latest rows, and a season before them', () => {
    const errors = compare((t) => t, [50], 100_000);
    expect(JSON.stringify(errors).length).toBeLessThan(10_000);
    expect(errors.compare()).toMatchObject({ latest: 103, steps: [{ rows: 102 }, { rows: 101 }, { rows: 100 }] });
  });
});
