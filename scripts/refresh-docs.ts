// `npm run docs:refresh`: rewrites the output that docs/tutorial.md and docs/questions.md show, and retakes docs/report.png.
// The step with a topic needs a broker and shows no forecast, so it is left to its test.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.js';
import { QUESTIONS, Terminal, TUTORIAL, tutorialParts } from './tutorial.js';

const PICTURE = join(TUTORIAL, '../report.png');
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

const terminal = new Terminal();
try {
  const { files, topic } = tutorialParts();
  writeFileSync(TUTORIAL, terminal.replay(files) + topic);
  writeFileSync(QUESTIONS, terminal.replay(readFileSync(QUESTIONS, 'utf8')));
  await takePicture(join(terminal.folder, 'bikes.html'));
  console.log(
    'Wrote docs/tutorial.md, docs/questions.md and docs/report.png. Check that the words around the output still hold.',
  );
} finally {
  terminal.close();
}
