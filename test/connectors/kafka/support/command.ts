// The built `slants` command, in processes of its own.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { until } from './broker.js';

const BIN = fileURLToPath(new URL('../../../../dist/cli/main.js', import.meta.url));
export const MODEL_FLAGS = ['--target', 'x2', '--lags', '2'];
/** Brokers allow no less than 6,000 unless they are set up as ours are. */
export const SESSION_MS = process.env.KAFKA_BROKERS ? 6000 : 4000;

/** Starts `slants kafka`. It is killed when the test ends. */
export function slantsKafka(flags, env = {}) {
  const child = spawn(process.execPath, [BIN, 'kafka', ...flags.map(String)], { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const run = {
    log: '',
    exit: once(child, 'close').then(([code]) => code),
    signal: (name) => (child.kill(name), run),
    /** Waits for a pattern in the log, after the first `skip` characters. */
    logged: (pattern, skip = 0) =>
      until(() => pattern.exec(run.log.slice(skip)) ?? (child.exitCode !== null && Promise.reject(new Error(run.log)))),
    /** The partitions of the last assignment. */
    partitions: () =>
      run.log
        .match(/Assigned.*/g)
        ?.at(-1)
        .match(/\d+/g) ?? [],
  };
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (run.log += text));
  return run;
}

export function worker(brokers, { group, from, to }, flags = [], env = {}) {
  const topics = ['--group', group, '--from', from, '--to', to, '--from-beginning'];
  return slantsKafka(
    ['--brokers', brokers.join(), ...topics, ...MODEL_FLAGS, '--session-timeout', SESSION_MS, ...flags],
    env,
  );
}

/** The records of `slants forecast --key` for the same rows, by key. */
export async function fileRun(messages, flags = []) {
  const command = [BIN, 'forecast', '-', '--key', 'key', '--format', 'jsonl', ...MODEL_FLAGS, ...flags];
  const run = promisify(execFile)(process.execPath, command, { maxBuffer: 1 << 30 });
  run.child.stdin.end(messages.map(({ key, value }) => `${JSON.stringify({ key, ...JSON.parse(value) })}\n`).join(''));
  const records = {};
  for (const line of (await run).stdout.trimEnd().split('\n')) {
    const record = JSON.parse(line);
    (records[record.key] ??= []).push(record);
  }
  return records;
}
