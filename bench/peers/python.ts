// Runs a peer in a Python process of its own, on one thread.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Task } from '../support/tasks.js';
import type { Peer, Setting } from './grids.js';

export const CACHE = join(import.meta.dirname, '../../.cache');
const PYTHON = join(CACHE, 'peers/bin/python');
const STEADY = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', NUMBA_NUM_THREADS: '1', PYTHONHASHSEED: '0' };

export interface PeerRun {
  task: Task;
  setting: Setting;
}

interface PeerResult {
  rows: number;
  seconds: number;
  /** Null if it diverged. */
  mse: number | null;
}

export const peersInstalled = (): boolean => existsSync(PYTHON);

/** Gives a script of this folder its work as JSON, and yields each line of JSON that it writes. */
export async function* python<Result>(script: string, work: object): AsyncGenerator<Result> {
  const child = spawn(PYTHON, [join(import.meta.dirname, script)], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, ...STEADY },
  });
  const closed = once(child, 'close');
  // If Python ends before it has read the job, its exit code says so below.
  child.stdin.on('error', () => undefined).end(JSON.stringify(work));
  for await (const line of createInterface(child.stdout)) yield JSON.parse(line) as Result;
  const [code] = await closed;
  if (code !== 0) throw new Error(`${script} failed. Are the peers installed? Run: npm run bench:install-peers`);
}

/** Yields each one-step run's result as it ends. With `warm`, a short untimed run comes before each. */
export async function* runPeer({ learner }: Peer, runs: PeerRun[], warm: boolean): AsyncGenerator<PeerResult> {
  if (runs.length > 0) yield* python<PeerResult>('run.py', { learner, warm, runs });
}
