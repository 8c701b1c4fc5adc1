// Retakes docs/report.png, after a build: the report of `npm start`, its top on the left and its curves on the right.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.js';

const REPORT = 'seattle.html';
const PICTURE = 'docs/report.png';
const WIDTH = 920;
const SCALE = 0.75;

execFileSync(process.execPath, ['--import', 'tsx', 'examples/seattle.ts', REPORT], { stdio: 'ignore' });
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 600 }, deviceScaleFactor: SCALE });
  await page.goto(pathToFileURL(resolve(REPORT)).href);
  await page.locator('canvas').first().waitFor();
  const topOf = async (name: string): Promise<number> =>
    ((await page.getByRole('heading', { name }).boundingBox())?.y ?? 0) - 28;

  const parts = [
    [0, await topOf('Cumulated error')],
    [await topOf('How each driver acts'), (await topOf('λ, the penalty')) + 20],
  ];
  const halves: string[] = [];
  for (const [y, bottom] of parts) {
    const image = await page.screenshot({ fullPage: true, clip: { x: 0, y, width: WIDTH, height: bottom - y } });
    halves.push(`<img width="${WIDTH}" src="data:image/png;base64,${image.toString('base64')}">`);
  }
  await page.setViewportSize({ width: 2 * WIDTH + 20, height: 600 });
  await page.setContent(`<body style="margin:0;display:flex;gap:20px;align-items:start">${halves.join('')}`);
  await page.screenshot({ path: PICTURE, fullPage: true });
  console.log(`Wrote ${PICTURE}`);
} finally {
  await browser.close();
}
