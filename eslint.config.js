import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Imports run one way: cli → connectors → operators → src. */
const layer = (folder, banned) => ({
  files: [`${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: banned.join('|'), message: `${folder}/ may not import this: see docs/development.md.` }] },
    ],
  },
});
const above = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;

export default defineConfig(
  { ignores: ['dist', '.cache', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['{src,operators,connectors,cli}/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  layer('src', ['^rxjs', '^node:', '^kafkajs', above('operators', 'connectors', 'cli')]),
  layer('operators', ['^node:', '^kafkajs', above('connectors', 'cli')]),
  layer('connectors', [above('cli')]),
);
