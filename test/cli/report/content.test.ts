import { describe, expect, it } from 'vitest';
import { Extremes, Latest, Spaced } from '../../../cli/report/collect/thinning.js';
import { graphReport } from '../../../cli/report/index.js';
import { dateText, figure } from '../../../cli/report/figure.js';
import { modelState } from '../../../operators/index.js';
import { seededRandom } from '../../../src/simulate.js';
import { chartsOf, hourly, forecastPage, stationary, textOf } from './reports.js';

const rootMeanSquare = (values: number[]) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / values.length);
const linesOf = (html: string) => chartsOf(html).flatMap(({ lines }) => lines);
const historyOf = (html: string) => chartsOf(html).filter(({ overview }) => overview)[0];
const valuesOf = (html: string, label: string) => linesOf(html).find((line) => line.label === label)?.values ?? [];

describe('the forecast report', () => {
  const rows = stationary(1500);
  const { html, records } = forecastPage(rows, { horizon: 3, level: 0.8 });

  it('gives the errors that the records come to, and a linear model that cannot fit the square', () => {
    const own = rootMeanSquare(records.slice(1).map(({ error }) => Number(error)));
    const last = rootMeanSquare(rows.slice(1).map(({ x2 }, i) => x2 - rows[i].x2));
    expect(valuesOf(html, 'This forecast')[0]).toBeCloseTo(own, 3);
    expect(valuesOf(html.slice(html.indexOf('Cumulated error')), 'This forecast').at(-1)).toBeCloseTo(own, 3);
    expect(valuesOf(html, 'Last value').at(-1)).toBeCloseTo(last, 2);
    expect(textOf(html)).toContain(
      `${Math.round(100 - (100 * own) / last)}% lower than that of repeating the last value`,
    );
    // No line explains 0.5 x², whose variance is 0.5; the noise adds 0.04.
    expect(valuesOf(html, 'Linear model').at(-1)).toBeGreaterThan(0.65);
    expect(valuesOf(html, 'Linear model').at(-1)).toBeLessThan(0.9);
  });

  it('names the true drivers and draws their true curves', () => {
    expect(textOf(html)).toMatch(/strongest driver is x1 at lag [17], followed by x1 at lag [17]/);
    const curves = chartsOf(html).filter(({ histogram }) => histogram);
    expect(new Set(curves.map(({ range }) => range?.join())).size).toBe(1);
    const misfit = (truth: (x: number) => number) =>
      Math.min(
        ...curves.map(({ x, lines }) =>
          rootMeanSquare(x.values.map((at, i) => Number(lines[0].values[i]) - truth(at))),
        ),
      );
    expect(misfit((x) => 0.5 * x * x - 0.5)).toBeLessThan(0.15);
    expect(misfit((x) => -0.8 * x)).toBeLessThan(0.15);
  });

  it('draws a term that is called linear straight', () => {
    const card = html.split('<figure>').find((part) => /linear · strength/.test(part)) ?? '';
    const values = chartsOf(card)[0].lines[0].values.map(Number);
    values.forEach((value, i) => expect(value).toBeCloseTo(values[0] + (i / 40) * (values[40] - values[0]), 2));
  });

  it('keeps the words of the method under a fold', () => {
    const [open, inner] = textOf(html).split('Inside the model');
    expect(inner).toMatch(/forgetting 0.998[^]*λ/i);
    expect(open).not.toMatch(/forgetting|λ|τ/i);
  });

  it('carries the forecast on over the horizon, at the level of the run', () => {
    const [{ x, band }] = chartsOf(html);
    expect(x.values.slice(-4)).toEqual([1499, 1500, 1501, 1502]);
    expect(band?.label).toBe('80% interval');
    expect(valuesOf(html, 'To come').at(-1)).toBeCloseTo(records[1499].next[2].value, 2);
  });

  it('shows weights that sum to 1, and τ in their place for the paper’s method', () => {
    const weights = linesOf(html).filter(({ style }) => style === 'area');
    expect(weights.reduce((sum, { values }) => sum + Number(values.at(-1)), 0)).toBeCloseTo(1, 2);
    const paper = forecastPage(stationary(150), { method: 'paper' });
    expect(valuesOf(paper.html, 'τ').at(-1)).toBeCloseTo(Number(paper.records[149].model.tau), 2);
    expect(textOf(paper.html)).not.toContain('weights');
  });

  it('stays small on a long run, and keeps its extremes, its anomalies and its latest rows', () => {
    const { normal } = seededRandom(3);
    const long = Array.from(
      { length: 40_000 },
      (_, t) => 10 * Math.sin(t / 3000) + (t % 4999 === 2000 ? 3 : 0) + normal() / 10,
    );
    const run = forecastPage(long, { target: 'value', lags: 1, forgetting: 1 });
    const { x } = historyOf(run.html);
    const anomalies = run.records.filter(({ anomaly }) => anomaly).map(({ index }) => index);
    const extremes = [Math.min(...long), Math.max(...long)].map((value) => long.indexOf(value));
    expect(anomalies).toContain(2000);
    expect(x.values).toEqual(expect.arrayContaining([...anomalies, ...extremes, 39_000, 39_001, 39_999]));
    expect(run.html.length).toBeLessThan(400_000);
  });

  it('does not call the error typical when one wild value makes it', () => {
    const glitched = rows.slice(0, 401).map((row, t) => (t === 300 ? { ...row, x2: 1e9 } : row));
    expect(textOf(forecastPage(glitched).html)).toMatch(
      /error 1 row ahead is 50,000,000,.* Without the anomalies, .* typically off by 0\.\d+\./,
    );
  });

  it('says that a run was resumed, and makes no claim against a linear model that was not', () => {
    const state = modelState();
    forecastPage(rows.slice(0, 400), { state });
    const resumed = forecastPage(rows.slice(400, 500), { state: modelState(state.toBytes()) }).html;
    expect(textOf(resumed)).toContain('100 rows (after 400 in the saved state)');
    expect(textOf(resumed)).not.toContain('a linear model’s');
    expect(historyOf(resumed).x.values[0]).toBe(400);
  });

  it('shows a few keys in full and counts the rest', () => {
    const keyed = stationary(1200).map((row, i) => ({ ...row, host: `h${i % 300}` }));
    const page = forecastPage(keyed, { key: 'host', maxKeys: 50 }).html;
    expect(textOf(page)).toContain('300 keys over 1,200 rows');
    expect(page.match(/<article/g)).toHaveLength(30);
    expect(textOf(page)).toMatch(/Only the first 30 keys .* 200 keys with no more incidents than these did not fit/);
    expect(chartsOf(page)[0].x.values.slice(0, 4)).toEqual([0, 1, 2, 3]);
  });

  it('calls monthly rows by their months', () => {
    const months = rows
      .slice(0, 40)
      .map((row, t) => ({ ...row, at: new Date(Date.UTC(2020, t)).toISOString().slice(0, 10) }));
    const page = forecastPage(months, { time: 'at', horizon: '3mo' }).html;
    expect(textOf(page)).toMatch(/The forecast for May 2023 is .* 3 months ahead/);
    expect(textOf(page)).not.toMatch(/\d{4}-\d\d-01/);
    expect(chartsOf(page)[0].x.monthly).toBe(true);
  });

  it('draws a limit, and says whether it will be passed', () => {
    const page = forecastPage(rows.slice(0, 100), { horizon: 5, above: 500 }).html;
    expect(textOf(page)).toContain('x2 is unlikely to pass 500 in the next 5 rows');
    expect(new Set(chartsOf(page)[0].lines.find(({ label }) => label === 'Limit')?.values)).toEqual(new Set([500]));
  });

  it.each([
    ['ISO text', (t: number) => new Date(t * 864e5).toISOString(), 'date', 864e5],
    ['seconds since 1970', (t: number) => 1.7e9 + t, 'date', 1.7e12 + 1000],
    ['other numbers', (t: number) => 10 * t, 'number', 10],
    ['one step back', (t: number) => (t === 50 ? 0 : 10 * t), 'number', 10],
    ['falling', (t: number) => -t, 'row', 1],
    ['unreadable', () => 'soon', 'row', 1],
  ])('has a rising axis when times are %s', (_, timeOf, kind, second) => {
    const timed = rows.slice(0, 100).map((row, t) => ({ ...row, at: timeOf(t) }));
    const { x } = historyOf(forecastPage(timed, { time: 'at' }).html);
    expect([x.kind, x.values[1]]).toEqual([kind, second]);
    expect(x.values).toEqual(x.values.toSorted((a, b) => a - b));
  });
});

describe('the report on hourly rows', () => {
  const rows = hourly(600);
  const { html, records } = forecastPage(rows, { target: 'load', time: 'time', horizon: 24, timeZone: 'Asia/Tokyo' });

  it('opens on the latest rows and those to come, by the clocks of the zone', () => {
    const [{ x }] = chartsOf(html);
    expect(x.values.length).toBeLessThan(120);
    expect(x.values.at(-1)).toBe(Date.parse(String(records[599].next[23].time)) + 9 * 36e5);
    expect(textOf(html)).toMatch(/The forecast for 2024-01-26 09:00 is .* Times are in Asia\/Tokyo/);
  });

  it.each([
    ['Z', 'Times are in UTC.'],
    ['+01:00', 'Times are in UTC+01:00.'],
    ['', 'with no zone, and are read as UTC.'],
  ])('says whose clocks times ending in "%s" show', (suffix, label) => {
    const spelt = rows.slice(0, 10).map((row) => ({ ...row, time: row.time.replace('Z', suffix) }));
    const text = textOf(forecastPage(spelt, { target: 'load', time: 'time' }).html);
    expect(text).toContain(label);
    expect(text).toMatch(/The forecast for 2024-01-01 10:00 is .*Warming up: .* needs \d+ more rows/);
  });

  it('gives the error at each step beside repeating the last day', () => {
    // Before the season is found, there is none to compare with.
    const found = records.findIndex(({ model }) => model.seasons?.length);
    const errors = rows.slice(found + 24).map(({ load }, t) => load - records[found + t].next[23].value);
    expect(valuesOf(html, 'This forecast')[23] / rootMeanSquare(errors)).toBeCloseTo(1, 2);
    expect(valuesOf(html, 'Repeating the last season')).toHaveLength(24);
  });

  it('names the season, and draws its peak at the local hour', () => {
    expect(textOf(html)).toContain('load repeats daily (24 rows)');
    const [{ x, lines }] = chartsOf(html).filter(({ x }) => x.ticks);
    expect(x.names?.[lines[0].values.indexOf(Math.max(...lines[0].values.map(Number)))]).toBe('15:00');
  });

  it('shades and lists an outage', () => {
    const [from, to] = [450, 453].map((t) => Date.parse(rows[t].time) + 9 * 36e5);
    const span = historyOf(html).shades?.spans.find(([start]) => start === from);
    expect(span?.[1]).toBeGreaterThanOrEqual(to);
    expect(textOf(html)).toMatch(/2024-01-20 03:00 [\w-]+ · closed at 2024-01-2\d \d\d:00 load /);
  });
});

it('the graph report shows a missing cause first, the seasons, and an edge that acts only in a product', () => {
  const basis = { degree: 1, knots: [-1, 0, 1, 2] };
  const other = { input: 'b', lag: 1 };
  const shared = { lag: 1, strength: 1, shape: 'curved' };
  const term = { ...shared, input: 'a', basis, with: { ...other, basis }, coefficients: [0, 0, 0, 1], offSeason: true };
  const report = graphReport({ title: 'rows.csv' });
  report.add({
    index: 99,
    nodes: ['a', 'b', 'c'],
    edges: [{ ...shared, from: 'a', to: 'c', with: [other], onlyWith: true, term }],
    seasons: [{ series: 'a', periods: [24] }],
    sharedCauses: [{ series: ['a', 'b'], correlation: 0.5, allowedFor: false, message: 'A cause is <missing>.' }],
  });
  expect(textOf(report.html())).toMatch(
    /A cause is <missing>.*Among 3 series.*Seasons of 24 rows were taken off 1 series.*lag 1, only with b.*its usual value/,
  );
  expect(report.html()).toMatch(/class="arrow curved dashed"/);
});

describe('thinning a million items', () => {
  it('keeps the greatest of each stretch, evenly spaced ones, and the latest', () => {
    const { uniform } = seededRandom(1);
    const values = Array.from({ length: 1_000_000 }, uniform);
    const [extremes, spaced, latest] = [
      new Extremes<number>(100, [(x) => x]),
      new Spaced<number>(100),
      new Latest<number>(7),
    ];
    values.forEach((value, i) => {
      extremes.add(value);
      spaced.add(() => i);
      latest.add(i);
    });
    const starts = Array.from({ length: 62 }, (_, i) => i * 2 ** 14);
    expect(extremes.items).toEqual(starts.map((at) => Math.max(...values.slice(at, at + 2 ** 14))));
    expect(spaced.items).toEqual(starts);
    expect(latest.items).toEqual([7, 6, 5, 4, 3, 2, 1].map((back) => 1e6 - back));
  });
});

it('writes numbers and times briefly', () => {
  expect([0, -0, 1234567.8, 0.012345, 1e300, -2.5e-20].map((value) => figure(value))).toEqual([
    '0',
    '0',
    '1,234,568',
    '0.0123',
    '1e300',
    '-2.5e-20',
  ]);
  expect([0, 6e4, 1000, 5].map((ms) => dateText(ms))).toEqual([
    '1970-01-01',
    '1970-01-01 00:01',
    '1970-01-01 00:00:01',
    '1970-01-01 00:00:00.005',
  ]);
});
