// `npm run docs:refresh`: rewrites the output that the manual shows, and retakes docs/report.png.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.js';
import { quietClient } from './kafka/admin.js';
import { startCluster } from './kafka/broker.js';
import { missingTool } from './kafka/jars.js';
import { createTopics } from './kafka/topics.js';
import { FILE_GUIDES, KAFKA_GUIDE, ROOT, Terminal, textOf, topicsOf } from './manual.js';

const PICTURE = join(ROOT, 'docs/report.png');
const WIDTH = 860;
const GAP = 20;

/** The page in two columns: the forecast and its error, then the seasons and the incidents. */
async function takePicture(report: string): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: WIDTH, height: 600 } });
    await page.goto(pathToFileURL(report).href);
    await page.locator('canvas').first().waitFor();
    const topOf = async (selector: string): Promise<number> =>
      ((await page.locator(selector).first().boundingBox())?.y ?? NaN) - 1;
    const cuts = [
      0,
      (await topOf('h2:text("Seasons")')) - 28,
      await topOf('.incidents li:nth-child(4), h2:text("Drivers")'),
    ];
    const columns: string[] = [];
    for (const i of [0, 1]) {
      const clip = { x: 0, y: cuts[i], width: WIDTH, height: cuts[i + 1] - cuts[i] };
      const image = await page.screenshot({ fullPage: true, clip });
      columns.push(`<img src="data:image/png;base64,${image.toString('base64')}">`);
    }
    await page.setViewportSize({ width: 2 * WIDTH + GAP, height: 600 });
    await page.setContent(`<body style="margin:0;display:flex;gap:${GAP}px;align-items:start">${columns.join('')}`);
    await page.screenshot({ path: PICTURE, fullPage: true });
  } finally {
    await browser.close();
  }
}

async function refresh(page: string, env?: Record<string, string>): Promise<void> {
  const terminal = new Terminal(env);
  try {
    const [before, report] = [textOf(page), join(terminal.folder, 'bikes.html')];
    const after = terminal.replay(before);
    writeFileSync(join(ROOT, page), after);
    console.log(`${page} ${after === before ? 'is unchanged' : 'has new output'}.`);
    if (existsSync(report)) await takePicture(report);
  } finally {
    terminal.close();
  }
}

async function refreshWithBroker(page: string): Promise<void> {
  const { brokers, stop } = await startCluster();
  try {
    await createTopics(quietClient(brokers), topicsOf(textOf(page)), 4);
    await refresh(page, { KAFKA_BROKERS: brokers.join() });
  } finally {
    await stop();
  }
}

for (const page of FILE_GUIDES) await refresh(page);
const missing = missingTool();
if (missing) console.warn(`${KAFKA_GUIDE} is left as it was: ${missing}.`);
else await refreshWithBroker(KAFKA_GUIDE);
