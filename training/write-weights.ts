// Usage: write-weights.ts FITTED.json. Writes what fit.py made as the package's weights, and as a test's answers.
import { readFileSync, writeFileSync } from 'node:fs';
import { DIGITS } from '../src/series/network/layer.js';

interface Fitted {
  layers: Record<string, { unit: number; rows: number[][] }>;
  examples: unknown[];
}

const { layers, examples } = JSON.parse(readFileSync(process.argv[2], 'utf8')) as Fitted;
const spell = (weight: number): string => DIGITS[(weight + 2048) >> 6] + DIGITS[(weight + 2048) & 63];
const entries = Object.entries(layers).map(
  ([name, { unit, rows }]) =>
    `  ${name}: { outputs: ${rows.length}, unit: ${unit}, digits: '${rows.flat().map(spell).join('')}' },\n`,
);
const header = '// Written by `npm run train`, from made-up series alone. layer.ts says how to read it.\n';
writeFileSync(
  new URL('../src/series/network/weights.ts', import.meta.url),
  `${header}export const WEIGHTS = {\n${entries.join('')}};\n`,
);
const rounded = (_: string, value: unknown): unknown =>
  typeof value === 'number' ? Number(value.toPrecision(7)) : value;
writeFileSync(new URL('../test/fixtures/network.json', import.meta.url), `${JSON.stringify(examples, rounded)}\n`);
