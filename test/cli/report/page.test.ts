import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { simulate } from '../../../operators/index.js';
import { Answers } from '../../../cli/ask/answers.js';
import { answerReport } from '../../../cli/report/index.js';
import { keyText } from '../../../cli/report/words.js';
import { modelState, slantsByKey } from '../../../operators/index.js';
import { collect } from '../../support/run.js';
import { seededRandom } from '../../../src/simulate.js';
import { inChromium, inkOf, PHONE, scrollsSideways, settled } from './browser.js';
import { forecastPage, graphPage, hourly, stationary } from './reports.js';

const HOSTILE = [
  '</script><script>alert(1)</script>',
  '"><img src=x onerror=alert(2)>',
  "<!--' onfocus='alert(3)",
  '__proto__',
];

const mapped = (change: (value: number, t: number) => number | null, rows = 300) =>
  stationary(rows).map(({ x1, x2 }, t) => ({ x1: change(x1, t), x2: change(x2, t) }));
const viewsOf = (page: Page) =>
  page.locator('[data-view]').evaluateAll((charts) => [...new Set(charts.map((chart) => chart.dataset.view))]);

const arrowsBehindBoxes = (page: Page) =>
  page.locator('svg:visible').evaluate((svg) => {
    const boxes = [...svg.querySelectorAll('.box rect')].map((box) => box.getBoundingClientRect());
    const isInside = ({ x, y }: DOMPoint) =>
      boxes.some((box) => x > box.left + 2 && x < box.right - 2 && y > box.top + 2 && y < box.bottom - 2);
    const pointsOf = (path: SVGPathElement) =>
      Array.from({ length: 50 }, (_, i) =>
        path.getPointAtLength((i / 50) * path.getTotalLength()).matrixTransform(path.getScreenCTM() ?? undefined),
      );
    return [...svg.querySelectorAll('path')].filter((path) => pointsOf(path).some(isInside)).length;
  });

/** Twenty series, each driven by one or two before it. */
function* twenty(rows: number) {
  const { normal } = seededRandom(2);
  let last = Array<number>(20).fill(0);
  for (let t = 0; t < rows; t++) {
    last = last.map(
      (_, i, past) => normal() + (i > 0 ? 0.6 * past[(i - 1) >> 1] : 0) + (i % 3 === 2 ? Math.abs(past[i - 1]) : 0),
    );
    yield Object.fromEntries(last.map((value, i) => [`sensor ${i}`, value]));
  }
}

inChromium('the forecast report in Chromium', ({ open }) => {
  const { html } = forecastPage(stationary(1000));

  it('draws every part', async () => {
    const page = await open(html);
    expect(await page.locator('article > section > h2').allInnerTexts()).toEqual([
      'What comes next',
      'How far off it has been',
      'Seasons',
      'Incidents',
      'Drivers',
    ]);
    await page.getByText('Inside the model').click();
    await settled(page);
    const ink = await inkOf(page);
    expect(ink).toHaveLength(await page.locator('.chart').count());
    expect(Math.min(...ink)).toBeGreaterThan(100);
  });

  it('zooms all charts over time together, by drag and by button', async () => {
    const page = await open(html);
    const history = page.locator('[data-view] .u-over').first();
    await history.scrollIntoViewIfNeeded();
    const box = await history.boundingBox();
    const { x, y, width } = box ?? { x: 0, y: 0, width: 0 };
    await page.mouse.move(x + 0.2 * width, y + 20);
    expect(await page.locator('.tooltip').innerText()).toMatch(/^row \d+\nHighest: .*\nLowest: .*$/);
    await page.mouse.down();
    await page.mouse.move(x + 0.4 * width, y + 20, { steps: 4 });
    await page.mouse.up();
    await settled(page);
    const views = await viewsOf(page);
    expect(views.map((view) => view.split(' ').map((end) => Math.round(Number(end) / 10)))).toEqual([[20, 40]]);
    await history.hover();
    expect(await page.locator('.tooltip').innerText()).toMatch(
      /^row \d+\nActual: .*\nForecast 1 row ahead: .*\n90% interval: /,
    );
    await page.getByRole('button', { name: 'All' }).click();
    await page.getByRole('button', { name: 'Zoom in' }).click();
    await page.getByRole('button', { name: 'Later' }).click();
    expect(await viewsOf(page)).toEqual(['499.5 999']);
  });

  it('shows a long run as a range, and an incident up close when it is chosen', async () => {
    const page = await open(forecastPage(hourly(900), { target: 'load', time: 'time' }).html, PHONE);
    expect(await page.locator('.overview').count()).toBe(1);
    await page.getByRole('button', { name: '2024-01-19 18:00' }).click();
    const [from, to] = (await viewsOf(page))[0].split(' ').map(Number);
    expect([from, to].map((end) => Math.sign(end - Date.UTC(2024, 0, 19, 18)))).toEqual([-1, 1]);
    expect(await page.locator('.overview').count()).toBe(0);
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('fits a phone, and redraws when the theme turns dark', async () => {
    const page = await open(html, PHONE);
    const picture = () =>
      page
        .locator('canvas')
        .first()
        .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const light = await picture();
    await page.emulateMedia({ colorScheme: 'dark' });
    await settled(page);
    expect(await picture()).not.toBe(light);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(18, 22, 28)');
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('keeps hostile names, keys, times and titles as text', async () => {
    const [target, input, key] = HOSTILE;
    const rows = stationary(500).map(({ x1, x2 }, t) => ({
      [target]: t === 400 ? 50 : x2,
      [input]: x1,
      at: input,
      key,
    }));
    const interactions = [
      [
        { input, lag: 1 },
        { input, lag: 2 },
      ],
    ] as const;
    const page = await open(
      forecastPage(rows, { target, time: 'at', key: 'key', interactions }, HOSTILE.join()).html,
      PHONE,
    );
    await page.locator('figure .u-over').first().hover();
    expect(await page.locator('.tooltip').innerText()).toContain(input);
    expect(await page.title()).toBe(HOSTILE.join());
    expect(await page.locator('h1').innerText()).toBe(`Forecast of ${target}`);
    expect(await page.locator('option').textContent()).toBe(key);
    expect(await page.locator('script, img, [onfocus]').count()).toBe(1);
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('switches between keys', async () => {
    const rows = stationary(300).map((row, t) => ({ ...row, host: t % 3 ? 'b' : 'a' }));
    const page = await open(forecastPage(rows, { key: 'host' }).html);
    await page.getByLabel('Key').selectOption('b');
    await settled(page);
    expect(await page.locator('article:visible').innerText()).toContain('The run had 200 rows');
    expect((await inkOf(page, 'article:visible canvas'))[0]).toBeGreaterThan(100);
  });

  it('leads from its table to each of 20 keys, and says whose forecast it shows', async () => {
    const rows = stationary(400).map((row, t) => ({ ...row, host: `shop ${t % 20}` }));
    const page = await open(forecastPage(rows, { key: 'host' }).html, PHONE);
    expect(await page.getByRole('link').count()).toBe(20);
    await page.getByRole('link', { name: 'shop 19' }).click();
    await settled(page);
    expect(await page.locator('article:visible h2').first().innerText()).toBe('What comes next for shop 19');
    expect(await page.getByLabel('Key').inputValue()).toBe('shop 19');
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('draws the answer to a question with its limit, and keeps names as text', async () => {
    const [target, key] = HOSTILE;
    const state = modelState();
    const rows = stationary(150).flatMap(({ x1 }, t) =>
      ['calm', key].map((host, i) => ({ host, [target]: 10 + i * t + x1 })),
    );
    collect(rows, slantsByKey({ target, key: 'host', state }));
    const page = await open(answerReport(key, new Answers(state, { horizon: 3000, above: 200 })), PHONE);
    expect(await page.locator('h2').allInnerTexts()).toEqual([keyText(key), 'calm']);
    expect(await page.locator('.lead').first().innerText()).toContain(`${target} is likely to pass 200 in `);
    expect(await page.locator('.legend').first().innerText()).toContain('Limit');
    expect(Math.min(...(await inkOf(page)))).toBeGreaterThan(100);
    expect(await page.locator('script, img, [onfocus]').count()).toBe(1);
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('draws an interaction as a line for each of five values', async () => {
    const { normal } = seededRandom(4);
    const rows = Array.from({ length: 800 }, () => ({ a: normal(), b: normal() })).map(({ a, b }) => ({
      a,
      b,
      y: a * b + normal() / 5,
    }));
    const interactions = [
      [
        { input: 'a', lag: 0 },
        { input: 'b', lag: 0 },
      ],
    ] as const;
    const page = await open(forecastPage(rows, { target: 'y', inputs: ['a', 'b'], lags: [0], interactions }).html);
    const figure = page.locator('figure', { hasText: 'a at lag 0 × b at lag 0' });
    expect(await figure.locator('.legend li').count()).toBe(5);
  });

  it.each([
    ['huge values', mapped((value) => value * 1e300), true],
    ['the largest values', mapped((value) => Math.tanh(value) * Number.MAX_VALUE), true],
    ['tiny values', mapped((value) => value * 1e-300), true],
    ['small changes at a high level', mapped((value) => 1e15 + value), true],
    ['one wild value', mapped((value, t) => (t === 200 ? 1e200 : value)), true],
    ['every other row missing', mapped((value, t) => (t % 2 ? null : value)), true],
    ['a constant', mapped(() => 7), true],
    ['zeros', mapped(() => 0), true],
    ['three rows', stationary(3), true],
    ['one row', stationary(1), true],
    ['no values', mapped(() => null), false],
    ['no rows', [], false],
  ])('copes with %s', async (_, rows, drawn) => {
    const page = await open(forecastPage(rows).html, PHONE);
    expect(await page.locator('main').textContent()).not.toMatch(/NaN|Infinity|∞|undefined|null|false|\[object/);
    expect((await inkOf(page))[0] > 0).toBe(drawn);
    expect(await scrollsSideways(page)).toBe(false);
  });
});

inChromium('the graph report in Chromium', ({ open }) => {
  it('shows each edge’s curve and strength, and picks out a series’ arrows', async () => {
    const { html, edges } = graphPage(simulate('network', 1200));
    const page = await open(html);
    expect(await page.locator('figure').count()).toBe(edges.length);
    expect(await page.locator('td.confirmed').count()).toBe(edges.length);
    expect(Math.min(...(await inkOf(page)))).toBeGreaterThan(100);
    await page.locator('.box:visible', { hasText: 'x8' }).hover();
    const near = await page.locator('.box:visible:not(.dim) title').allTextContents();
    expect(near).toEqual(expect.arrayContaining(['x7', 'x8', 'x9']));
    expect(near).not.toContain('x3');
  });

  it('lays out twenty series with no boxes or labels on one another, on a phone too', async () => {
    const { html } = graphPage(twenty(800));
    for (const screen of [{}, PHONE]) {
      const page = await open(html, screen);
      const boxes = await page
        .locator('svg:visible rect')
        .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
      const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      expect(await page.locator('.box:visible').count()).toBe(20);
      expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
      expect(await arrowsBehindBoxes(page)).toBe(0);
      expect(Math.min(...boxes.map(({ height }) => height))).toBeGreaterThan(11);
      expect(await scrollsSideways(page)).toBe(false);
    }
  });

  it('keeps hostile names as text', async () => {
    const rows = [...simulate('network', 800)].map(({ x6, x7, x8, x9 }) =>
      Object.fromEntries([x6, x7, x8, x9].map((value, i) => [HOSTILE[i], value])),
    );
    const page = await open(graphPage(rows, HOSTILE[0]).html);
    expect((await page.locator('.box:visible title').allTextContents()).sort()).toEqual(HOSTILE.toSorted());
    expect(await page.locator('script, img, [onfocus]').count()).toBe(1);
  });

  it('says so when there is no edge', async () => {
    const page = await open(graphPage(stationary(20)).html);
    expect(await page.locator('.findings').innerText()).toContain('2 series over 20 rows, no edge is confirmed');
  });
});
