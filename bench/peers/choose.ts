// Chooses each peer's best setting for each task, in hindsight. The errors are deterministic, so they are cached.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../support/tasks.js';
import type { Peer } from './grids.js';
import { CACHE, type PeerRun, runPeer } from './python.js';

export interface Choice extends PeerRun {
  mse: number;
}

const ERRORS = join(CACHE, 'peer-errors');

/** A cached error holds only for the same versions, setting and rows. */
function cachePath({ learner }: Peer, { task, setting }: PeerRun): string {
  const { rows, target, inputs, lags, scoreFrom } = task;
  const hash = createHash('sha256')
    .update(readFileSync(join(import.meta.dirname, 'requirements.txt')))
    .update(JSON.stringify([setting, rows, target, inputs, lags, scoreFrom]));
  return join(ERRORS, `${learner}-${hash.digest('hex').slice(0, 24)}.json`);
}

async function candidates(peer: Peer, tasks: Task[]): Promise<PeerRun[]> {
  const leaves = peer.leaves && (await choose(peer.leaves, tasks));
  return tasks.flatMap((task, i) =>
    peer.grid.map((setting) => ({ task, setting: { ...leaves?.[i].setting, ...setting } })),
  );
}

export async function choose(peer: Peer, tasks: Task[]): Promise<Choice[]> {
  const runs = (await candidates(peer, tasks)).map((run) => ({ ...run, path: cachePath(peer, run) }));
  const untried = runs.filter(({ path }) => !existsSync(path));
  mkdirSync(ERRORS, { recursive: true });
  let done = 0;
  for await (const { mse } of runPeer(peer, untried, false)) {
    const { path, task, setting } = untried[done++];
    writeFileSync(path, JSON.stringify({ task: task.name, setting, mse }));
    console.error(`${peer.name}: tried setting ${done} of ${untried.length}, on ${task.name}`);
  }
  const errorAt = (path: string) => (JSON.parse(readFileSync(path, 'utf8')) as { mse: number | null }).mse ?? Infinity;
  return tasks.map((task) =>
    runs
      .filter((run) => run.task === task)
      .map(({ setting, path }) => ({ task, setting, mse: errorAt(path) }))
      .reduce((best, choice) => (choice.mse < best.mse ? choice : best)),
  );
}
