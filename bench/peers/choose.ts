// Chooses each one-step learner's best setting for each task, in hindsight.
import type { Task } from '../support/tasks.js';
import { cached } from './cache.js';
import type { Peer } from './grids.js';
import { type PeerRun, runPeer } from './python.js';

interface Choice extends PeerRun {
  mse: number;
}

async function candidates(peer: Peer, tasks: Task[]): Promise<PeerRun[]> {
  const leaves = peer.leaves && (await choose(peer.leaves, tasks));
  return tasks.flatMap((task, i) =>
    peer.grid.map((setting) => ({ task, setting: { ...leaves?.[i].setting, ...setting } })),
  );
}

export async function choose(peer: Peer, tasks: Task[]): Promise<Choice[]> {
  const runs = await candidates(peer, tasks);
  const results = await cached(peer.learner, runs, (untried) => runPeer(peer, untried, false));
  const choices = runs.map((run, i) => ({ ...run, mse: results[i].mse ?? Infinity }));
  return tasks.map((task) =>
    choices.filter((run) => run.task === task).reduce((best, choice) => (choice.mse < best.mse ? choice : best)),
  );
}
