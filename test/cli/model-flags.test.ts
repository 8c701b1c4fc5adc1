import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { mse } from '../support/measure.js';
import { series } from '../support/series.js';
import { csv, parsed, pathFor, saved, slants } from './command.js';

const rows = series(260, 1, (t, { normal }, past) => {
  const [x, price] = [normal(), normal()];
  return { x, price, y: 30 + 2 * (past[t - 3]?.x ?? 0) + 0.2 * normal(), sales: 30 - 4 * price + 0.2 * normal() };
});
const forecast = (part, flags, ...more) => slants(['forecast', saved(csv(part)), ...flags.split(' '), ...more]);

it('--relearn rebuilds a state for other flags, with a notice, but not for a misspelt name', () => {
  const state = pathFor('state');
  const run = (part, flags) => forecast(part, flags, '--state', state);
  run(rows.slice(0, 200), '--target y --lags 1');
  const before = readFileSync(state);
  expect(run(rows.slice(200), '--target y --lags 3').stderr).toMatch(/lags was 1 and is now 3.*--relearn/);
  expect(run(rows.slice(200), '--target yy --lags 3 --relearn')).toMatchObject({ status: 2, stdout: '' });
  expect(readFileSync(state).equals(before)).toBe(true);

  const { status, stdout, stderr } = run(rows.slice(200), '--target y --lags 3 --relearn');
  expect([status, stderr]).toEqual([0, expect.stringContaining('learned again from the rows that it keeps')]);
  expect(parsed(stdout)[0].index).toBe(200);
  expect(mse(parsed(stdout))).toBeLessThan(0.5);
});

it('--known reads the future from a file’s last rows, within --percentiles and --max', () => {
  const future = [-1, 1, -9].map((price) => ({ price }));
  const flags = '--target sales --lags 3 --known price --horizon 3 --percentiles 10,90 --max 45';
  const { next } = parsed(forecast([...rows, ...future], flags).stdout).find(({ index }) => index === 259);
  for (const step of [0, 1]) {
    const truth = 30 - 4 * future[step].price;
    expect(Math.abs(next[step].value - truth)).toBeLessThan(2);
  }
  expect(next[2].percentiles[1]).toBe(45);
});

it('--lags for one input leaves the target its own, whether the target is named or found', () => {
  const part = rows.slice(0, 120).map(({ sales, price }) => ({ sales, price }));
  const flags = '--known price --lags price=0';
  const [found, named] = [pathFor('found.json'), pathFor('named.json')];
  const { stdout } = forecast(part, flags, '--model', found);
  expect(parsed(stdout)).toEqual(parsed(forecast(part, `${flags} --target sales`, '--model', named).stdout));
  expect(readFileSync(found, 'utf8')).toBe(readFileSync(named, 'utf8'));
});
