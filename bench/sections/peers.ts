// The sections that set us beside River, Vowpal Wabbit and ondil.
import { isolated } from '../measure/isolated.js';
import { rate, type Speed } from '../measure/speed.js';
import { choose } from '../peers/choose.js';
import { type Peer, PEERS, RIVER, VW, VW_DEFAULTS } from '../peers/grids.js';
import { runPeer } from '../peers/python.js';
import { count, figure, geometricMean, table } from '../support/figures.js';
import type { Flags } from '../support/program.js';
import { experiment1, experiment2, NOISE, readSuite, type RealTask, shortened } from '../support/tasks.js';
import { NAMES, ours, type Section, shown, sized, STANDARD_ROWS, times, type Verdict } from './section.js';

const QUICK = { rows: 300, series: 1 };
const SYNTHETIC = 2;
const RIVER_ROWS = 40_000;
/** slants() is to be this many times as fast as each River model. */
const RIVER_FACTOR = 3;

/** One model on every task. */
interface Column {
  name: string;
  runs: Speed[];
}

/** Experiments 1 and 2, with the noise as their baseline, and then the real series. */
function tasksOf({ quick, data }: Flags): RealTask[] {
  const synthetic = [experiment1(2000), experiment2()].map((task) => ({ ...task, baselineMse: NOISE }));
  const tasks = [...synthetic, ...(data ? readSuite(data) : [])];
  return quick ? tasks.slice(0, SYNTHETIC + QUICK.series).map((task) => shortened(task, QUICK.rows)) : tasks;
}

const standardTask = (flags: Flags): RealTask => ({ ...experiment1(sized(STANDARD_ROWS, flags)), baselineMse: NOISE });

/** The best setting's error over the whole of each task, and its speed now. */
async function peerColumn(peer: Peer, tasks: RealTask[]): Promise<Column> {
  const choices = await choose(peer, tasks);
  const timed = choices.map(({ task, setting }) => ({ task: shortened(task, peer.timedRows ?? Infinity), setting }));
  const runs: Speed[] = [];
  console.error(`timing ${peer.name}`);
  for await (const result of runPeer(peer, timed, true)) runs.push({ ...result, mse: choices[runs.length].mse });
  return { name: peer.name, runs };
}

/** Geometric means over the real series, or over the experiments if there are none. */
function overall({ runs }: Column, tasks: RealTask[]) {
  const start = tasks.length > SYNTHETIC ? SYNTHETIC : 0;
  const error = geometricMean(runs.map((run, i) => run.mse / tasks[i].baselineMse).slice(start));
  return {
    error,
    rate: geometricMean(runs.map(rate).slice(start)),
    over: start ? 'the real series' : 'the experiments',
  };
}

function comparison(columns: Column[], tasks: RealTask[]): string {
  const cell = (error: number, rate: number, errors: number[]) =>
    `${error === Math.min(...errors) ? `**${figure(error)}**` : figure(error)} at ${figure(rate)}`;
  const body = tasks.map(({ name, baselineMse }, i) => {
    const errors = columns.map(({ runs }) => runs[i].mse / baselineMse);
    return [name, ...columns.map(({ runs }, j) => cell(errors[j], rate(runs[i]), errors))];
  });
  const means = columns.map((column) => overall(column, tasks));
  const errors = means.map(({ error }) => error);
  const last = [`Geometric mean of ${means[0].over}`, ...means.map(({ error, rate }) => cell(error, rate, errors))];
  const legend =
    "Each cell is an error at so many rows a second. The error is the MSE over the best linear baseline's, or over " +
    "the noise's in the experiments. The lowest of each row is bold.";
  return `${legend}\n\n${table([['Series', ...columns.map(({ name }) => name)], ...body, last])}`;
}

function race(work: string, run: Speed, theirs: Speed, least: number): Verdict {
  return {
    work,
    measured: shown(run),
    against: shown(theirs),
    result: `${times(rate(run) / rate(theirs))}, ${times(run.mse / theirs.mse)} the error`,
    target: `${least}× or more, lower error`,
    met: rate(run) >= least * rate(theirs) && run.mse < theirs.mse,
  };
}

function againstRiver(slants: Column, river: Column, tasks: RealTask[]): Verdict {
  const [us, them] = [overall(slants, tasks), overall(river, tasks)];
  const lowest = Math.min(...slants.runs.map((run, i) => rate(run) / rate(river.runs[i])));
  return {
    work: `slants() against ${river.name}, over ${us.over}`,
    measured: `${figure(us.rate)} rows/s, error ${figure(us.error)}`,
    against: `${figure(them.rate)} rows/s, error ${figure(them.error)}`,
    result: `${times(us.rate / them.rate)} (lowest ${times(lowest)}), ${times(us.error / them.error)} the error`,
    target: `${RIVER_FACTOR}× or more, lower error`,
    met: us.rate >= RIVER_FACTOR * them.rate && us.error < them.error,
  };
}

export const peers: Section = async (flags) => {
  const tasks = tasksOf(flags);
  const others: Column[] = [];
  for (const peer of PEERS) others.push(await peerColumn(peer, tasks));
  const [slants, chain] = (['slants', 'chain'] as const).map((model) => ({
    name: NAMES[model],
    runs: tasks.map((task) => isolated('warmSpeed', { model, task })),
  }));
  return {
    verdicts: RIVER.map((peer) => againstRiver(slants, others[PEERS.indexOf(peer)], tasks)),
    details: comparison([slants, chain, ...others], tasks),
  };
};

/** Each River model with the setting that suits the start of experiment 1, on as many rows as its forest can manage. */
export const river: Section = async (flags) => {
  const [start] = tasksOf({ ...flags, data: undefined });
  const task = experiment1(sized(RIVER_ROWS, flags));
  const verdicts: Verdict[] = [];
  for (const peer of RIVER) {
    const [{ setting }] = await choose(peer, [start]);
    for await (const result of runPeer(peer, [{ task, setting }], true)) {
      const run = ours('slants', { rows: RIVER_ROWS, warm: true }, flags);
      const work = `slants() against ${peer.name}, experiment 1, ${count(run.rows)} rows`;
      verdicts.push(race(work, run, { ...result, mse: result.mse ?? Infinity }, RIVER_FACTOR));
    }
  }
  return { verdicts };
};

export const vw: Section = async (flags) => {
  const verdicts: Verdict[] = [];
  for (const peer of [VW, VW_DEFAULTS]) {
    const [theirs] = (await peerColumn(peer, [standardTask(flags)])).runs;
    const run = ours('chain', { rows: STANDARD_ROWS }, flags);
    verdicts.push(race(`Six operators against ${peer.name}, experiment 1, ${count(run.rows)} rows`, run, theirs, 1));
  }
  return { verdicts };
};

/** Fills the cache and lists the chosen settings. It times nothing, so it may run on a busy machine. */
export const grid: Section = async (flags) => {
  const rows = [['Peer', 'Series', 'Rows', 'Best setting', 'MSE']];
  const list = async (peer: Peer, tasks: RealTask[]) => {
    for (const { task, setting, mse } of await choose(peer, tasks)) {
      rows.push([peer.name, task.name, count(task.rows.length), `\`${JSON.stringify(setting)}\``, figure(mse)]);
    }
  };
  const tasks = tasksOf(flags);
  for (const peer of PEERS) await list(peer, tasks);
  for (const peer of [VW, VW_DEFAULTS]) await list(peer, [standardTask(flags)]);
  return { verdicts: [], details: table(rows) };
};
