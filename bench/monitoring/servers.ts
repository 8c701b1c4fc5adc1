// A real Prometheus that holds made-up series, and an Alertmanager, both on loopback.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { freePorts } from '../../scripts/kafka/broker.js';

export const STEP_S = 300;
const DAY_S = 86_400;
/** promtool reads its whole input again for each block, so each file is one block: 54 hours, a size that it allows. */
const BLOCK_S = 54 * 3600;

/** A number from 0 to 1 that its arguments fix. */
const hash = (a: number, b: number): number => Math.abs(Math.sin(12.9898 * a + 78.233 * b) * 43_758.5453) % 1;

/** A daily cycle, quieter weekends and noise. One host in fifty fails for an hour every five days. */
function load(host: number, time: number): number {
  const step = time / STEP_S;
  if (host % 50 === 0 && (step + 7 * host) % (5 * 288) < 12) return 0;
  const cycle = Math.sin(2 * Math.PI * (time / DAY_S + hash(host, 1)));
  const weekend = Math.floor(time / DAY_S + 3) % 7 >= 5 ? 0.8 : 1;
  return (20 + 60 * hash(host, 2)) * weekend * (1 + 0.3 * cycle + 0.05 * (hash(host, step) + hash(step, host) - 1));
}

/** Writes the blocks of `load` for so many hosts, between two times in seconds. */
export function backfill(folder: string, hosts: number, from: number, to: number): void {
  const file = join(folder, 'samples.txt');
  for (let start = from, end; start < to; start = end) {
    end = Math.min(to, BLOCK_S * (Math.floor(start / BLOCK_S) + 1));
    writeFileSync(file, '# TYPE load gauge\n');
    for (let host = 0; host < hosts; host++) {
      let lines = '';
      for (let time = start; time < end; time += STEP_S)
        lines += `load{instance="host-${host}",job="node"} ${load(host, time).toFixed(2)} ${time}\n`;
      appendFileSync(file, lines);
    }
    appendFileSync(file, '# EOF\n');
    const flags = ['--quiet', '--max-block-duration=54h', file, join(folder, 'blocks')];
    execFileSync('promtool', ['tsdb', 'create-blocks-from', 'openmetrics', ...flags], { stdio: 'ignore' });
  }
  rmSync(file);
}

export class Servers {
  private readonly children: ChildProcess[] = [];

  constructor(private readonly folder: string) {}

  /** Each gives its address, once it is ready. */
  prometheus(): Promise<string> {
    return this.start('prometheus', '', ['--storage.tsdb.path=blocks', '--storage.tsdb.retention.time=1y']);
  }

  alertmanager(): Promise<string> {
    const config = 'route: { receiver: nobody }\nreceivers: [{ name: nobody }]\n';
    return this.start('prometheus-alertmanager', config, ['--storage.path=alerts', '--cluster.listen-address=']);
  }

  async stop(): Promise<void> {
    for (const child of this.children) if (child.kill('SIGKILL')) await once(child, 'exit');
  }

  private async start(program: string, config: string, flags: string[]): Promise<string> {
    const address = `127.0.0.1:${await freePorts(1)}`;
    writeFileSync(join(this.folder, `${program}.yml`), config);
    const args = [`--config.file=${program}.yml`, `--web.listen-address=${address}`, ...flags];
    const child = spawn(program, args, { cwd: this.folder, stdio: 'ignore' });
    await once(child, 'spawn');
    this.children.push(child);
    while (!(await fetch(`http://${address}/-/ready`).catch(() => undefined))?.ok) {
      if (child.exitCode !== null) throw new Error(`${program} exited with ${child.exitCode}`);
      await setTimeout(100);
    }
    return `http://${address}`;
  }
}
