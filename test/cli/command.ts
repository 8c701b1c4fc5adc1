import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { simulate } from '../../src/simulate.js';

export { pathFor, saved } from '../connectors/files/read.js';

const bin = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export const parsed = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Runs the built command to its end. */
export function slants(args, input = '') {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args.map(String)], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** Starts the built command, with its standard input open and its output not yet read. */
export function start(args, env = {}) {
  const child = spawn(process.execPath, [bin, ...args.map(String)], { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.on('error', () => {});
  const run = { child, stdout: '', stderr: '', status: once(child, 'close').then(([code]) => code), records };
  child.stderr.on('data', (text) => (run.stderr += text));

  async function records(count) {
    if (!child.stdout.listenerCount('data')) child.stdout.on('data', (text) => (run.stdout += text));
    await vi.waitUntil(() => run.stdout.split('\n').length > count, { timeout: 120_000, interval: 5 });
  }
  return run;
}

/** Starts the built command with `--serve`, and waits for its address. */
export async function startServing(args, env = {}) {
  const run = start([...args, '--serve', 0], env);
  run.child.stdout.on('data', (text) => (run.stdout += text));
  const said = (pattern) =>
    vi.waitUntil(
      () => {
        if (run.child.exitCode !== null && !pattern.test(run.stderr)) throw new Error(run.stderr);
        return pattern.exec(run.stderr);
      },
      { timeout: 120_000, interval: 20 },
    );
  const [, port] = await said(/live page is at \S+:(\d+)/);
  const url = `http://127.0.0.1:${port}`;
  const body = (path) => fetch(url + path).then((reply) => reply.json());
  const stop = (signal = 'SIGTERM') => (run.child.kill(signal), run.status);
  return Object.assign(run, { url, body, said, stop });
}

export const experiment = (rows, name = 'stationary') => [...simulate(name, rows)];

export function csv(rows) {
  const names = Object.keys(rows[0]);
  return `${[names, ...rows.map((row) => names.map((name) => row[name] ?? ''))].join('\n')}\n`;
}
