// The live page in Chromium: of `npm run example:live`, and of servers that the tests feed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { inChromium, inkOf, PHONE, scrollsSideways, settled } from '../cli/report/browser.js';
import { HOSTILE, rowsOf, servedFleet } from '../connectors/server/served.js';
import { ROOT } from '../support/project.js';

const textsOf = (page, selector) => page.locator(selector).allTextContents();
const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const specOf = async (page) => JSON.parse(await page.locator('[data-chart]').getAttribute('data-chart'));

inChromium('the live page', ({ visit }) => {
  it("shows the example's hosts, with a forecast, a limit and the reasons, in the dark on a phone", async () => {
    const env = { ...process.env, PORT: '0' };
    const example = spawn(process.execPath, ['--import', 'tsx', 'examples/live.ts'], { cwd: ROOT, env });
    onTestFinished(() => void example.kill());
    const [line] = await once(example.stdout, 'data');
    const page = await visit(/http\S+/.exec(line)[0], { ...PHONE, colorScheme: 'dark' });
    await page.locator('#keys a', { hasText: 'db-1' }).click();
    await shows(page, '#outlook h2', 'cpu of db-1');
    await settled(page);
    expect(await page.textContent('#outlook')).toContain(' 90');
    expect(await page.textContent('#story')).toMatch(/Why the next forecast is \d.*Baseline/);
    expect((await specOf(page)).lines.map(({ label }) => label)).toEqual(['Actual', 'Expected', 'To come', 'Limit']);
    expect((await inkOf(page))[0]).toBeGreaterThan(100);
    expect(await scrollsSideways(page)).toBe(false);
  });

  it('follows an alert to its key, keeps that as text, takes a question and updates by itself', async () => {
    const hosts = ['db', HOSTILE, 'web'];
    const { send, url, link } = await servedFleet({}, { title: HOSTILE, token: 'sesame' });
    send(rowsOf(hosts, 0, 305, { db: 500, [HOSTILE]: 70 }));
    const page = await visit(`${url}/`, { httpCredentials: { username: '', password: 'sesame', send: 'always' } });
    await shows(page, '#outlook h2', 'cpu of db');
    await page.goto(link(HOSTILE));
    await shows(page, '#outlook h2', '<img');
    expect(await textsOf(page, '#incidents .name')).toEqual(['db', HOSTILE]);
    expect(await textsOf(page, 'h1, #outlook h2')).toEqual([HOSTILE, `cpu of ${HOSTILE}`]);
    expect(await page.locator('img').count()).toBe(0);
    expect((await specOf(page)).shades.spans).toHaveLength(1);

    await page.fill('[name=horizon]', '2d');
    await page.fill('[name=above]', '1000');
    await page.click('text="Ask"');
    await shows(page, '#outlook', 'unlikely to pass 1,000 in the next 2 days');
    await page.focus('#keys li:last-child a');
    send(rowsOf(hosts, 305, 450));
    await shows(page, '#incidents', 'No open incident');
    await shows(page, '#story', 'back to normal');
    expect(await page.evaluate(() => document.activeElement.hash)).toBe('#key=web');
  });

  it('lists 10,000 keys a page at a time, and finds one', async () => {
    const { send, url } = await servedFleet();
    const hosts = Array.from({ length: 10_000 }, (_, i) => `web-${i}`);
    send(rowsOf(hosts, 0, 1));
    const page = await visit(`${url}/`);
    await page.click('text="Next"');
    await shows(page, '#keys', '26 to 50 of 10,000');
    expect(await textsOf(page, '#keys .name')).toEqual(hosts.slice(25, 50));
    await page.fill('#search', 'WEB 9876');
    await page.click('#keys a:has-text("web-9876")');
    await shows(page, '#outlook h2', 'web-9876');
    expect(await page.locator('#keys li').count()).toBe(1);
  });

  it('says when its server has gone', async () => {
    const { send, url, close } = await servedFleet();
    send(rowsOf(['a'], 0, 3));
    const page = await visit(`${url}/`);
    await shows(page, '#outlook', 'Warming up');
    // Chromium logs each request that fails.
    page.removeAllListeners('console');
    await close();
    expect(await page.locator('#trouble:visible').textContent()).toContain('the server does not answer');
  });
});
