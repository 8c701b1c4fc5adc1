import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect } from 'vitest';
import { findChromium, launchChromium, NO_CHROMIUM } from '../../../scripts/chromium.js';

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };

/** Chromium's advice when a test reads a canvas twice. */
const OUR_READBACK = /^Canvas2D: Multiple readback/;

interface Tabs {
  /** Opens an address. Only what lies under it may be requested. */
  visit(url: string, options?: BrowserContextOptions): Promise<Page>;
  /** Opens HTML from a file. */
  open(html: string, options?: BrowserContextOptions): Promise<Page>;
}

/** A suite in Chromium, whose every test fails on a console message, a page error, a dialog or a stray request. */
export function inChromium(title: string, suite: (tabs: Tabs) => void) {
  const skip = !findChromium() && process.env.CI !== 'true';
  if (skip) process.stderr.write(`Skipping "${title}". ${NO_CHROMIUM}\n`);
  describe.skipIf(skip)(title, () => {
    let browser: Browser | undefined;
    let folder: string;
    let files = 0;
    const problems: string[] = [];

    beforeAll(async () => {
      folder = mkdtempSync(join(tmpdir(), 'slants-report-'));
      browser = await launchChromium();
    });
    afterEach(async () => {
      for (const context of browser?.contexts() ?? []) await context.close();
      expect(problems.splice(0)).toEqual([]);
    });
    afterAll(async () => {
      await browser?.close();
      rmSync(folder, { recursive: true, force: true });
    });

    async function visit(url: string, options?: BrowserContextOptions) {
      const page = await (browser as Browser).newPage(options);
      page.setDefaultTimeout(120_000);
      page.on('console', (message) => OUR_READBACK.test(message.text()) || problems.push(`console: ${message.text()}`));
      page.on('pageerror', (error) => problems.push(`error: ${error.stack}`));
      page.on('dialog', (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
      page.on('request', (request) => request.url().startsWith(url) || problems.push(`request: ${request.url()}`));
      await page.goto(url);
      await settled(page);
      return page;
    }

    function open(html: string, options?: BrowserContextOptions) {
      const file = join(folder, `${files++}.html`);
      writeFileSync(file, html);
      return visit(pathToFileURL(file).href, options);
    }
    suite({ visit, open });
  });
}

/** Waits for the frame after next, by which the charts are drawn. */
export function settled(page: Page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

/** For each canvas, how many pixels have a colour other than grey. */
export function inkOf(page: Page, selector = 'canvas') {
  return page.locator(selector).evaluateAll((canvases: HTMLCanvasElement[]) =>
    canvases.map((canvas) => {
      const data = canvas.getContext('2d')?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
      let coloured = 0;
      for (let i = 0; i < data.length; i += 4)
        if (data[i + 3] > 100 && Math.abs(data[i] - data[i + 2]) > 50) coloured++;
      return coloured;
    }),
  );
}

export function scrollsSideways(page: Page) {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
