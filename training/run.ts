// `npm run train`: makes the network's weights again. It takes about half an hour on two cores, and 5 GB of disk and
// of memory. PYTHON names an interpreter that has training/requirements.txt.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The first seed of each process's series, how many each makes, and how often the fit goes over them. */
const [FIRST_SEEDS, SERIES, EPOCHS] = [[0, 1_000_000], 8000, 16];

async function run(program: string, ...args: (string | number)[]): Promise<void> {
  const [status] = await once(spawn(program, args.map(String), { cwd: import.meta.dirname, stdio: 'inherit' }), 'exit');
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${status}`);
}

const script = (...args: (string | number)[]): Promise<void> => run(process.execPath, '--import', 'tsx', ...args);
const python = process.env.PYTHON ?? 'python3';
const folder = mkdtempSync(join(tmpdir(), 'slants-training-'));
try {
  await run(python, '-c', 'import numpy, torch');
  console.log(`Making ${FIRST_SEEDS.length * SERIES} series`);
  await Promise.all(FIRST_SEEDS.map((first) => script('write-samples.ts', folder, first, SERIES)));
  await run(python, 'fit.py', join(folder, 'fitted.json'), EPOCHS, folder);
  await script('write-weights.ts', join(folder, 'fitted.json'));
} finally {
  rmSync(folder, { recursive: true });
}
