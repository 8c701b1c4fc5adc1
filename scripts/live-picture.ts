// Part of `npm run docs:refresh`: retakes docs/live.png, of `npm run example:live`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { launchChromium } from './chromium.js';

const ROOT = join(import.meta.dirname, '..');

const browser = await launchChromium();
const example = spawn(process.execPath, ['--import', 'tsx', 'examples/live.ts'], {
  cwd: ROOT,
  env: { ...process.env, PORT: '0' },
});
try {
  const page = await browser.newPage({ viewport: { width: 1120, height: 800 } });
  const [url] = /http\S+/.exec(String(await once(example.stdout, 'data'))) as string[];
  await page.goto(url);
  await page.locator('canvas').waitFor();
  await page.screenshot({ path: join(ROOT, 'docs/live.png') });
  console.log('Wrote docs/live.png.');
} finally {
  example.kill();
  await browser.close();
}
