// The live page's files, which scripts/build.ts makes from cli/live-page.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Reply } from './reply.js';

const TYPES = { 'index.html': 'text/html', 'page.js': 'text/javascript', 'page.css': 'text/css' };

export function pageFile(name: keyof typeof TYPES): Reply {
  const root = dirname(createRequire(import.meta.url).resolve('rx-slants/package.json'));
  return { type: `${TYPES[name]}; charset=utf-8`, body: readFileSync(join(root, 'dist/cli/live-page', name)) };
}
