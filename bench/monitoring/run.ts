// `npm run bench:monitoring`: how long `slants watch` takes to learn a fleet's history from a real Prometheus, with
// --alertmanager and --serve, and what memory it holds while it follows.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { buildSync } from 'esbuild';
import { wholeNumber } from '../../cli/flags/values.js';
import { freePorts } from '../../scripts/kafka/broker.js';
import { count, figure, hardware, table } from '../support/figures.js';
import { runProgram, userPath } from '../support/program.js';
import type { Usage } from './probe.js';
import { backfill, Servers, STEP_S } from './servers.js';
import { TimeLapse } from './time-lapse.js';

interface Flags {
  days: number;
  follow: number;
  profile?: string;
}

const BIN = join(import.meta.dirname, '../../dist/cli/main.js');
const [HOUR_S, DAY_S] = [3600, 86_400];
/** While it follows, its memory is read this many times, each after a scrape and a look at the page. */
const READINGS = 6;

const secondsSince = (start: number): number => (performance.now() - start) / 1000;
const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);

function startCommand(folder: string, flags: string[], profile: string | undefined): ChildProcess {
  const probe = join(folder, 'probe.mjs');
  buildSync({ entryPoints: [join(import.meta.dirname, 'probe.ts')], outfile: probe, format: 'esm' });
  const node = ['--expose-gc', '--import', probe, ...(profile ? ['--cpu-prof', '--cpu-prof-dir', profile] : [])];
  return spawn(process.execPath, [...node, BIN, 'watch', ...flags], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
}

async function usageOf(command: ChildProcess): Promise<Usage> {
  command.send('usage');
  return (await once(command, 'message'))[0] as Usage;
}

async function read(url: string): Promise<string> {
  const reply = await fetch(url);
  if (!reply.ok) throw new Error(`${url} answered ${reply.status}`);
  return reply.text();
}

/** `present` is where the history ends. */
async function measure(command: ChildProcess, lapse: TimeLapse, page: string, present: number, hours: number) {
  const start = performance.now();
  await lapse.runTo(present);
  const seconds = secondsSince(start);
  const { cpuSeconds } = await usageOf(command);
  const [{ index }] = JSON.parse(await read(`${page}/api/keys?limit=1`)) as { index: number }[];
  const memory = [['Hours followed', 'Heap and buffers, MB', 'Resident, MB']];
  for (let reading = 0; reading <= READINGS; reading++) {
    const steps = Math.round((reading * hours * HOUR_S) / READINGS / STEP_S);
    await lapse.runTo(present + steps * STEP_S);
    for (const path of ['/metrics', '/view/overview', '/view/series?key=host-0']) await read(page + path);
    const { live, resident } = await usageOf(command);
    memory.push([count(Math.round((steps * STEP_S) / HOUR_S)), megabytes(live), megabytes(resident)]);
  }
  return { seconds, cpuSeconds, rows: index + 1, memory };
}

async function bench(series: number, { days, follow, profile }: Flags): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'slants-monitoring-'));
  const servers = new Servers(folder);
  const end = STEP_S * Math.floor(Date.now() / 1000 / STEP_S);
  const present = end - follow * HOUR_S - STEP_S;
  const first = present - days * DAY_S + STEP_S;
  let [lapse, command]: [TimeLapse?, ChildProcess?] = [];
  try {
    const start = performance.now();
    backfill(folder, series, first, end);
    lapse = new TimeLapse(await servers.prometheus(), present);
    const [port] = await freePorts(1);
    const flags = [
      ...['--prometheus', await lapse.listen(), '--query', 'load', '--key', 'instance', '--step', `${STEP_S}s`],
      ...['--since', new Date(1000 * first).toISOString(), '--query-offset', '0s'],
      ...['--alertmanager', await servers.alertmanager(), '--serve', String(port)],
    ];
    console.error(`Set up in ${figure(secondsSince(start))} s.`);
    command = startCommand(folder, flags, profile);
    const exit = once(command, 'exit');
    const result = await Promise.race([measure(command, lapse, `http://127.0.0.1:${port}`, present, follow), exit]);
    if (Array.isArray(result)) throw new Error(`slants watch exited with ${result[0] ?? result[1]}`);
    command.kill();
    await exit;
    const { seconds, cpuSeconds, rows, memory } = result;
    const learning = [
      ['Series', 'Samples', 'Seconds to learn', 'Processor seconds', 'Samples a second'],
      [count(series), count(series * rows), figure(seconds), figure(cpuSeconds), figure((series * rows) / seconds)],
    ];
    console.log([hardware(), table(learning), table(memory)].join('\n\n'));
  } finally {
    command?.kill('SIGKILL');
    lapse?.close();
    await servers.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

await runProgram(
  new Command('bench:monitoring')
    .addArgument(new Argument('[series]', 'how many series').argParser(wholeNumber(1)).default(1000))
    .option('--days <n>', 'the days of 5-minute samples to learn', wholeNumber(1), 14)
    .option('--follow <hours>', 'the hours to follow after those, at full speed', wholeNumber(1), 72)
    .option('--profile <folder>', "write the command's CPU profile there", userPath)
    .action(bench),
);
