// Usage: write-samples.ts FOLDER FIRST_SEED COUNT. Samples go to a file for each number of families.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FACTS, FAMILY_INPUTS, STEP_INPUTS } from '../src/series/network/inputs.js';
import { SMOOTHERS } from '../src/series/simple/smoothers.js';
import { samplesOf, STEPS } from './samples.js';

const [folder, first, count] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
mkdirSync(folder, { recursive: true });
const layout = { facts: FACTS, family: FAMILY_INPUTS, step: STEP_INPUTS, smoothers: SMOOTHERS, steps: STEPS };
writeFileSync(join(folder, 'layout.json'), JSON.stringify(layout));
for (let seed = first; seed < first + count; seed++)
  for (const { families, numbers } of samplesOf(seed))
    appendFileSync(join(folder, `${families}-${first}.f32`), new Uint8Array(numbers.buffer));
