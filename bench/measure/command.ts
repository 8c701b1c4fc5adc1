import { spawnSync } from 'node:child_process';
import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Forecast } from 'rx-slants';
import { mse } from '../support/models.js';
import { experiment1, type Task } from '../support/tasks.js';
import { secondsOf, type Speed } from './speed.js';

const BIN = join(import.meta.dirname, '../../dist/cli/main.js');

function forecastFile({ target, lags }: Task, input: string, output: string): void {
  const args = [BIN, 'forecast', input, '--target', target, '--lags', String(lags), '--format', 'jsonl'];
  const file = openSync(output, 'w');
  const { status, stderr } = spawnSync(process.execPath, args, { stdio: ['ignore', file, 'pipe'] });
  closeSync(file);
  if (status !== 0) throw new Error(`slants forecast failed: ${stderr}`);
}

/** `slants forecast` from a CSV file to a JSON Lines file, start-up included. */
export async function command({ rows }: { rows: number }): Promise<Speed> {
  const task = experiment1(rows);
  const folder = mkdtempSync(join(tmpdir(), 'slants-bench-'));
  const [input, output] = [join(folder, 'rows.csv'), join(folder, 'forecasts.jsonl')];
  try {
    writeFileSync(input, `x1,x2\n${task.rows.map(({ x1, x2 }) => `${x1},${x2}\n`).join('')}`);
    const seconds = secondsOf(() => forecastFile(task, input, output));
    const predicted: number[] = [];
    for await (const line of createInterface(createReadStream(output))) {
      predicted.push((JSON.parse(line) as Forecast).predicted ?? NaN);
    }
    return { rows, seconds, mse: mse(task, predicted) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
