import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { compile } from './support/compile.js';
import { ROOT } from './support/project.js';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && existsSync(join(ROOT, page)),
);

/** A block that begins with an import is a whole program. The rest are fragments. */
function programsOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^ *```ts\r?\n( *import .*?)^ *```/gms)].map(({ 1: code, index }) => [
    `${page}:${text.slice(0, index).split('\n').length}`,
    code,
  ]);
}

const programs = Object.fromEntries(pages.flatMap(programsOf));
let complaints;
beforeAll(() => {
  complaints = compile(programs);
});

it.each(Object.keys(programs))('the code at %s compiles', (place) => {
  expect(complaints[place]).toEqual([]);
});

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d -]/gu, '')
    .replaceAll(' ', '-');

it.each([...pages, 'bench/README.md'])('the links of %s lead somewhere', (page) => {
  const links = [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const path = file ? join(ROOT, page, '..', file) : join(ROOT, page);
    if (!existsSync(path) || !anchor) return !existsSync(path);
    return ![...readFileSync(path, 'utf8').matchAll(/^#+ (.*)$/gm)].some(([, heading]) => anchorOf(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
