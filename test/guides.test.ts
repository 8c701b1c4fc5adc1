// The guide that needs a broker is in cli/kafka-guide.test.ts.
import { expect, it, onTestFinished } from 'vitest';
import { FILE_GUIDES, Terminal, textOf } from '../scripts/manual.js';

/** What a page's words claim of its output. A refresh can't mend those. */
const CLAIMS = {
  'README.md': [/^2011-10-01 17:00: \d+ bikes$/m],
  'docs/forecasting.md': [/Seasons +daily, 24 rows; weekly, 168 rows/, /^-?\d+ daily, 24 rows$/m],
  'docs/questions.md': [/keys\.\n +db-1 +disk is likely to pass 90 on \d+ March/, /31 days, 1 to 31 October/],
  'docs/incidents.md': [
    /closed +It is over for the 6 series/,
    /OPEN +cpu of db-1 spiked/,
    /OPEN +cpu of db-2 has stopped/,
    /OPEN +latency .* cpu moved too/,
    /OPEN +disk of db-1 is likely to pass 80/,
  ],
  'docs/composing.md': [/^x1 1 curved/m, /^x1 7 linear/m, /earned a weight of (0\.[5-9]|1\.0)/],
  'docs/explaining.md': [/^flowchart/m],
};

it.each([...new Set([...FILE_GUIDES, ...Object.keys(CLAIMS)])])(
  '%s shows what its commands print (if not, npm run docs:refresh)',
  (page) => {
    const terminal = new Terminal();
    onTestFinished(() => terminal.close());
    const text = textOf(page);
    expect(terminal.replay(text)).toBe(text);
    for (const claim of CLAIMS[page] ?? []) expect(text).toMatch(claim);
  },
  600_000,
);
