import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { csv, parsed, pathFor, saved, slants } from './command.js';

const sample = (name) => join(import.meta.dirname, 'cases', name);
const forecast = (file, flags, input?) => slants(['forecast', file, ...flags.split(' ').filter(Boolean)], input);
const day = (t) => new Date(Date.UTC(2024, 0, 1 + t)).toISOString().slice(0, 10);

describe('tables of several series', () => {
  const dates = Array.from({ length: 30 }, (_, t) => day(t));
  const across = `region,${dates}\nnorth,${dates.map((_, t) => t % 7)}\nsouth,${dates.map((_, t) => t % 5)}\n`;

  it('bring their own key if their dates are across the header, and are columns for a graph', () => {
    const records = parsed(forecast(saved(across), '').stdout);
    expect(records.at(-1)).toMatchObject({ key: 'south', index: 29, time: day(29), actual: 4 });
    expect(JSON.parse(slants(['graph', '-', '--lags', 1], across).stdout).nodes).toEqual(['north', 'south']);
  });

  it('get a warning with the flag that is needed', () => {
    const rows = ['a', 'b'].flatMap((id) => dates.map((_, t) => ({ 'unique id': id, ds: t + 1, y: t % 3 })));
    expect(forecast(saved(csv(rows)), '').stderr).toMatch(/^warning: .*--key "unique id"/m);
  });
});

it('day numbers stay counts for a state that has learned them so', () => {
  const sales = (days) => saved(csv(Array.from({ length: days }, (_, t) => ({ Date: 45292 + t, Sales: t % 7 }))));
  const state = `--state ${pathFor('days.state')}`;
  forecast(sales(20), `${state} --no-day-numbers`);
  expect(parsed(forecast(sales(21), state).stdout).map(({ time }) => time)).toEqual([45312]);
});

describe('nested events', () => {
  it('give the records of their flat twin, whatever else they hold', () => {
    const events = parsed(readFileSync(sample('nested.jsonl'), 'utf8'));
    const flat = csv(events.map(({ fields, timestamp }) => ({ timestamp, ...fields })));
    const noisy = events.map(({ fields: { usage, idle }, timestamp }, t) => ({
      payload: { after: { usage: String(usage), idle, updated_at: timestamp + (t % 3) }, ts_ms: 1 },
      timestamp,
      offset: t === 100 ? 'none so far' : t,
    }));
    const { stdout, stderr } = forecast(
      saved(noisy.map((event) => JSON.stringify(event)).join('\n')),
      '--target payload.after.usage',
    );
    const numbers = (text) => parsed(text).flatMap(({ time, predicted }) => [time, predicted?.toPrecision(8)]);
    expect(numbers(stdout)).toEqual(numbers(forecast(saved(flat), '--target usage').stdout));
    expect(stderr).toContain('look like times are left out, unless they are named: payload.after.updated_at');
  });

  it('are listed by their dotted names when the target is not there', () => {
    const { status, stderr } = forecast(sample('nested.jsonl'), '--target usage');
    expect([status, stderr]).toEqual([2, expect.stringContaining('fields.usage, fields.idle, name, tags.host')]);
  });
});

it.each([
  ['--empty zero', sample('orders.csv'), '--grid 1d --aggregate sum'],
  ['--counter', sample('counter.csv'), ''],
  ['--time-zone', saved('time,y\n2024-07-01T00:00+01:00,1\n'), '--grid 1d'],
  ['--grid as a plain number', saved('time,y\n1,1\n2,2\n'), '--grid 1d'],
  ['--key', saved('time,y\n2024-07-01T00:00,1\n2024-07-01T00:00,2\n'), '--grid 1d'],
])('a warning names %s', (flag, file, flags) => {
  expect(forecast(file, `-q ${flags}`).stderr).toMatch(new RegExp(`^warning: .*${flag}`, 'm'));
});

describe('one series after another', () => {
  const flags = '--target sensor.room_temp --series entity_id --grid 1h --missing unavailable,unknown';

  it('is put in order in a file', () => {
    const records = parsed(forecast(sample('two-sensors.csv'), flags).stdout);
    expect(records.filter(({ actual }) => actual !== null)).toHaveLength(137);
  });

  it('fails in a stream, which has to drop the target', () => {
    const { status, stderr } = forecast('-', flags, readFileSync(sample('two-sensors.csv'), 'utf8'));
    expect(status).toBe(1);
    expect(stderr).toMatch(/--lateness[^]*error: .*136 of 137 values of the target could not be used/);
  });
});

it.each([
  ['cells', 'x\n1\n2\n3\n4\n5\n'.replace(/[345]/g, '$& MB').replace('5 MB', '5 kB')],
  ['lines', '{"x":1}\n{"x":\n{"x":\n'],
])('a run that loses most of its %s fails, and saves nothing', (_, text) => {
  const state = pathFor('state');
  const { status, stderr } = forecast(saved(text), `--target x --lenient --state ${state}`);
  expect([status, existsSync(state)]).toEqual([1, false]);
  expect(stderr).toContain('could not be used');
});

describe('--state on a file that has grown', () => {
  const rows = (days, past = days) =>
    csv(
      Array.from({ length: days }, (_, t) => ({ date: day(t), plan: t % 3, y: t < past ? (t % 3) + (t % 7) : null })),
    );

  it('learns each row once, and says so, unless there is --no-skip', () => {
    const flags = `--target y --state ${pathFor('state')}`;
    const [first, second] = [rows(20), rows(30)].map((text) => forecast(saved(text), flags));
    expect(first.stdout + second.stdout).toBe(forecast(saved(rows(30)), '--target y').stdout);
    expect(second.stderr).toMatch(/up to 2024-01-20.*--no-skip.*20 rows skipped/);
    expect(parsed(forecast(saved(rows(5)), `${flags} --no-skip`).stdout)).toHaveLength(5);
  });

  it('leaves the future of --known for the run that has its values', () => {
    const flags = '--target y --known plan --horizon 3';
    const state = pathFor('state');
    const runs = [rows(23, 20), rows(33, 30)].map((text) => forecast(saved(text), `${flags} --state ${state}`).stdout);
    expect(runs.map((text) => parsed(text).length)).toEqual([20, 10]);
    expect(runs.join('')).toBe(forecast(saved(rows(33, 30)), flags).stdout);
  });
});
