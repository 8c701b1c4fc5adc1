import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { csv, experiment, parsed, pathFor, saved, slants, start } from './command.js';

const rows = experiment(300);
const flags = ['--target', 'x2', '--lags', 3];
const forecast = (part, ...more) => slants(['forecast', saved(csv(part)), ...flags, ...more]);
const unbroken = forecast(rows).stdout;
const long = saved(csv(experiment(20_000)));

describe('--state', () => {
  it('carries on as if the run had never stopped', () => {
    const state = pathFor('state');
    const parts = [rows.slice(0, 20), rows.slice(20, 170), rows.slice(170)];
    expect(parts.map((part) => forecast(part, '--state', state).stdout).join('')).toBe(unbroken);
  });

  it('replaces the file in one step, and keeps its mode and links to it', () => {
    const [state, link] = [pathFor('state'), pathFor('link')];
    forecast(rows, '--state', state);
    chmodSync(state, 0o600);
    symlinkSync(state, link);
    const before = statSync(state);
    forecast(rows, '--state', link);
    expect(statSync(state).ino).not.toBe(before.ino);
    expect([statSync(state).mode, lstatSync(link).isSymbolicLink()]).toEqual([before.mode, true]);
  });

  it('leaves the file as it was after a refusal, or bad data in a file', () => {
    const state = pathFor('state');
    forecast(rows, '--state', state);
    const good = readFileSync(state);
    for (const [bytes, part, more] of [
      [good.subarray(0, good.length >> 1), rows, []],
      [Buffer.alloc(0), rows, []],
      [good, rows, ['--horizon', 2]],
      [good, [...rows, { x1: 1, x2: 'oops' }], []],
    ]) {
      writeFileSync(state, bytes);
      const { status, stderr } = forecast(part, '--state', state, ...more);
      expect([status, readFileSync(state).equals(bytes)]).toEqual([1, true]);
      expect(stderr).toContain('left as it was');
    }
  });

  it.each(['SIGINT', 'SIGTERM'] as const)('is saved when %s ends a live feed', async (signal) => {
    const state = pathFor('state');
    const run = start(['forecast', '-', ...flags, '--state', state]);
    run.child.stdin.write(csv(rows.slice(0, 100)));
    await run.records(100);
    run.child.kill(signal);
    expect(await run.status).toBe(0);
    expect(run.stdout + forecast(rows.slice(100), '--state', state).stdout).toBe(unbroken);
  });

  it('matches the records written when a signal stops a file', async () => {
    const state = pathFor('state');
    const run = start(['forecast', long, ...flags, '--state', state]);
    await once(run.child.stdout, 'readable');
    run.child.kill('SIGINT');
    await run.records(1);
    expect(await run.status).toBe(130);
    const written = parsed(run.stdout).length;
    expect(run.stderr).toContain(`at line ${written + 1}.`);
    expect(parsed(forecast(rows, '--state', state).stdout)[0].index).toBe(written);
  });

  it('is saved when bad data ends a live feed', () => {
    const state = pathFor('state');
    const first = slants(['forecast', '-', ...flags, '--state', state], `${csv(rows.slice(0, 100))}1,oops\n`);
    expect(first.status).toBe(1);
    expect(first.stdout + forecast(rows.slice(100), '--state', state).stdout).toBe(unbroken);
  });

  it('is saved along the way with --save-every', async () => {
    const state = pathFor('state');
    const run = start(['forecast', '-', ...flags, '--state', state, '--save-every', 50]);
    run.child.stdin.write(csv(rows.slice(0, 50)));
    await run.records(50);
    await vi.waitUntil(() => existsSync(state), { timeout: 120_000 });
    run.child.kill('SIGKILL');
    expect(run.stdout + forecast(rows.slice(50), '--state', state).stdout).toBe(unbroken);
  });
});

describe('pipes', () => {
  it.each([
    ['CSV', csv(rows.slice(0, 5)).replace('\n', '\r').split('\n').slice(0, -1)],
    ['JSON Lines', rows.slice(0, 5).map((row) => JSON.stringify(row))],
  ])('answers each row of %s before the next is sent', async (_, lines) => {
    const run = start(['forecast', '-', ...flags]);
    for (const [n, line] of lines.entries()) {
      run.child.stdin.write(`${line}\n`);
      await run.records(n + 1);
    }
    run.child.stdin.end();
    expect(await run.status).toBe(0);
    expect(parsed(run.stdout)).toEqual(parsed(unbroken).slice(0, 5));
  });

  it('takes no more input than its reader allows', async () => {
    const run = start(['forecast', '-', ...flags]);
    let [received, receivedWhenAllWasTaken] = [0, 0];
    run.child.stdin.end(readFileSync(long), () => (receivedWhenAllWasTaken = received));
    for await (const chunk of run.child.stdout) {
      received += chunk.length;
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    expect(receivedWhenAllWasTaken).toBeGreaterThan(received / 4);
  });

  it.each([[['forecast', long, ...flags]], [['simulate', 'network', '--rows', 1e9]]])(
    'ends quietly when the reader goes (%#)',
    async (args) => {
      const run = start(args);
      await run.records(1);
      run.child.stdout.destroy();
      expect([await run.status, run.stderr]).toEqual([0, '']);
    },
  );
});
