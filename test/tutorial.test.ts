// The topic step is in cli/kafka-tutorial.test.ts.
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { QUESTIONS, Terminal, tutorialParts } from '../scripts/tutorial.js';

it('the tutorial shows what its commands print (if not, npm run docs:refresh)', () => {
  const terminal = new Terminal();
  onTestFinished(() => terminal.close());
  const { files } = tutorialParts();
  expect(terminal.replay(files)).toBe(files);
  // What its words claim of that output.
  expect(files).toMatch(/the season is weekly/);
  expect(files).toMatch(/keys\.\n +db-1 +disk is likely to pass 90 on \d+ March/);
  expect(files).toMatch(/over the next 31 days, 1 to 31 October/);
  expect(files).toMatch(/^2011-08-23 .* OPEN [^]*^2011-08-2[78] .* OPEN /m);
}, 600_000);

it('so does the page on questions', () => {
  const terminal = new Terminal();
  onTestFinished(() => terminal.close());
  const page = readFileSync(QUESTIONS, 'utf8');
  expect(terminal.replay(page)).toBe(page);
}, 600_000);
