import { beforeAll, expect, it } from 'vitest';
import { PAGES, ROOT, textOf } from '../scripts/manual.js';
import { compile } from './support/compile.js';
import { brokenLinks } from './support/links.js';

/** A block that begins with an import, or with its name and an import, is a whole program. The rest are fragments. */
function programsOf(page) {
  const text = textOf(page);
  return [...text.matchAll(/^ *```ts\r?\n((?:\/\/ \S+\r?\n)? *import .*?)^ *```/gms)].map(({ 1: code, index }) => [
    `${page}:${text.slice(0, index).split('\n').length}`,
    code,
  ]);
}

const programs = Object.fromEntries(PAGES.flatMap(programsOf));
let complaints;
beforeAll(() => {
  complaints = compile(programs);
});

it.each(Object.keys(programs))('the code at %s compiles', (place) => {
  expect(complaints[place]).toEqual([]);
});

// package.test.ts holds the same of the installed package.
it('every link leads somewhere', () => {
  expect(brokenLinks(ROOT, [...PAGES, 'bench/README.md'])).toEqual([]);
});

it('the README leads to every page', () => {
  expect(PAGES.filter((page) => page !== 'README.md' && !textOf('README.md').includes(`](${page}`))).toEqual([]);
});
