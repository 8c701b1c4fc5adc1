import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { inChromium, inkOf, PHONE, scrollsSideways, settled } from '../cli/report/browser.js';

const rowOf = async (page: Page) => Number((await page.locator('#row').innerText()).split(' ')[1]);

/** How far the learned (blue) curve's middle lies above its ends, in pixels. */
const archOf = (page: Page) =>
  page.locator('#lag-1 canvas').evaluate((canvas: HTMLCanvasElement) => {
    const { width, height } = canvas;
    const data = canvas.getContext('2d')?.getImageData(0, 0, width, height).data ?? [];
    const [left, middle, right] = [0.2, 0.5, 0.85].map((share) =>
      Array.from({ length: height }, (_, y) => 4 * (y * width + Math.round(share * width))).findIndex(
        (at) => data[at + 3] > 100 && data[at + 2] - data[at] > 100,
      ),
    );
    return (left + right) / 2 - middle;
  });

inChromium('the browser example', ({ visit }) => {
  let server: ChildProcess;
  let url = '';

  beforeAll(async () => {
    const env = { ...process.env, PORT: '0' };
    const child = spawn(process.execPath, ['--import', 'tsx', 'examples/browser/serve.ts'], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    server = child;
    for await (const line of createInterface(child.stdout))
      if ((url = /http:\/\/127\.0\.0\.1:\d+\//.exec(line)?.[0] ?? '')) return;
    throw new Error('the server ended without giving its address');
  });
  afterAll(() => void server.kill());

  it('learns a bowl, and after the change an arch', async () => {
    const page = await visit(url);
    // The page pauses itself, so a slow test can't miss the moment.
    await page.evaluate(
      () =>
        new Promise<void>((done) => {
          const row = document.getElementById('row') as HTMLElement;
          const watcher = new MutationObserver(() => {
            if (Number(row.innerText.split(' ')[1]) < 250) return;
            watcher.disconnect();
            document.getElementById('pause')?.click();
            done();
          });
          watcher.observe(row, { childList: true });
          document.getElementById('restart')?.click();
        }),
    );
    await settled(page);
    expect(await page.locator('#row').innerText()).toContain('before the change');
    expect(await archOf(page)).toBeLessThan(-20);

    await page.getByLabel('Speed').selectOption('Fast');
    await page.getByRole('button', { name: 'Resume' }).click();
    await page.getByText('Row 1500 of 1500, after the change').waitFor();
    expect(await archOf(page)).toBeGreaterThan(20);
    expect(await page.locator('#terms').innerText()).toMatch(/^x1 at lag [17] \(.{4}\), x1 at lag [17]/);
    expect(Math.min(...(await inkOf(page)))).toBeGreaterThan(100);
  });

  it('runs unasked, and fits a phone in dark mode', async () => {
    const page = await visit(url, { ...PHONE, colorScheme: 'dark' });
    await expect.poll(() => rowOf(page), { timeout: 120_000 }).toBeGreaterThan(60);
    expect(await scrollsSideways(page)).toBe(false);
  });
});
