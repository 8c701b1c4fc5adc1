import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/, from low to high. Each may import only those before it, and the files beside them. */
const SRC = ['state', 'feed', 'slants', 'series', 'forecast', 'watch'];

const unplaced = readdirSync(join(import.meta.dirname, 'src'), { withFileTypes: true }).find(
  (entry) => entry.isDirectory() && !SRC.includes(entry.name),
);
if (unplaced) throw new Error(`Give src/${unplaced.name} its place in SRC, in eslint.config.js.`);

/** Imports run one way: cli → connectors → operators → src, and down the folders of src. */
const layer = (files, banned) => ({
  files: [files],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: banned.join('|'), message: `${files} may not import this: see docs/development.md.` }] },
    ],
  },
});
const above = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;
const NOT_IN_SRC = ['^rxjs', '^node:', '^kafkajs', above('operators', 'connectors', 'cli')];

export default defineConfig(
  { ignores: ['dist', '.cache', 'coverage', 'test/fixtures/package'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['{src,operators,connectors,cli}/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  layer('src/index.ts', NOT_IN_SRC),
  layer('src/!(index).ts', [...NOT_IN_SRC, '^\\./[^/]+/']),
  SRC.map((folder, i) =>
    layer(`src/${folder}/**`, [...NOT_IN_SRC, ...SRC.slice(i + 1).map((higher) => above(higher))]),
  ),
  layer('operators/**', ['^node:', '^kafkajs', above('connectors', 'cli')]),
  layer('connectors/**', [above('cli')]),
);
