// The built `slants kafka`, in processes of its own.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
export const MODEL_FLAGS = ['--target', 'x2', '--lags', '2'];
export const SESSION_MS = 4000;

class Worker {
  /** Resolves once it has joined the group. */
  readonly assigned: Promise<void>;
  ending = false;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly exit: Promise<unknown[]>;

  /** `onDeath` is called if it ends unasked. */
  constructor(
    readonly id: number,
    flags: string[],
    log: string,
    onDeath: (reason: string) => void,
  ) {
    const command = [BIN, 'kafka', ...flags, ...MODEL_FLAGS, '--session-timeout', String(SESSION_MS)];
    this.child = spawn(process.execPath, command);
    let last = '';
    this.assigned = new Promise((resolve) => {
      this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
        appendFileSync(log, text);
        if ((last + text).includes('Assigned')) resolve();
        last = text;
      });
    });
    this.exit = once(this.child, 'close');
    void this.exit.then(([code]) => this.ending || onDeath(`worker ${id} exited with ${String(code)}: ${last}`));
  }

  /** Resolves with the exit code. */
  async end(signal: 'SIGKILL' | 'SIGTERM'): Promise<unknown> {
    this.ending = true;
    this.child.kill(signal);
    return (await this.exit)[0];
  }

  async freeze(milliseconds: number): Promise<void> {
    this.child.kill('SIGSTOP');
    await sleep(milliseconds);
    this.child.kill('SIGCONT');
  }
}

export class Workers {
  private readonly all: Worker[] = [];

  constructor(
    private readonly flagsOf: (id: number) => string[],
    private readonly folder: string,
    private readonly onDeath: (reason: string) => void,
  ) {
    process.on('exit', () => this.all.forEach((worker) => void worker.end('SIGKILL')));
  }

  get running(): Worker[] {
    return this.all.filter(({ ending }) => !ending);
  }

  get size(): number {
    return this.running.length;
  }

  pick(number: number): Worker {
    return this.running[number % this.size];
  }

  add(): Worker {
    const id = this.all.length;
    this.all.push(new Worker(id, this.flagsOf(id), join(this.folder, `worker-${id}.log`), this.onDeath));
    return this.all[id];
  }
}
