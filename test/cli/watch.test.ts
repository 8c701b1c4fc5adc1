import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { csv, parsed, pathFor, saved, slants, start, startServing } from './command.js';

const hour = (t) => new Date(Date.UTC(2025, 0, 1, t)).toISOString();
const cpu = (t, down = true) => (down && t >= 400 && t < 405 ? 0 : 50 + Math.sin(t * t));
const rows = Array.from({ length: 500 }, (_, t) => ({ time: hour(t), cpu: cpu(t) }));
const hosts = (name) =>
  rows.flatMap(({ time }, t) => [
    { time, host: 'web', cpu: cpu(t, false) },
    { time, host: name, cpu: cpu(t) },
  ]);

describe('slants watch', () => {
  it('writes JSON Lines to a pipe, and a summary for a person', () => {
    const { status, stdout, stderr } = slants(['watch', saved(csv(rows))]);
    expect(parsed(stdout)).toMatchObject([
      { status: 'open', index: 400, reason: 'drop', actual: 0, expected: expect.closeTo(50, -1) },
      { status: 'closed', first: { index: 400 } },
    ]);
    expect(stderr).toMatch(/Watched "?cpu"? for 500 rows: 1 incident \(drop 1\), none still open/);
    expect(status).toBe(0);
  });

  it('writes readable lines, in which a key is only text', () => {
    const input = hosts('d\x1b[2J\nb').map((row) => JSON.stringify(row));
    const { stdout } = slants(['watch', '-', '--key', 'host', '--format', 'text'], input.join('\n'));
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^2025-01-17T16:00\S* {2}OPEN {4}cpu of d\\x1b\[2J\\x0ab dropped to 0, where [\d.]+ was/),
      expect.stringMatching(/^\S+ {2}closed {2}cpu of d\S+ is back to normal/),
    ]);
  });

  it('tells of an incident while its feed is still open', async () => {
    const run = start(['watch', '-']);
    run.child.stdin.write(csv(rows.slice(0, 401)));
    await run.records(1);
    expect(parsed(run.stdout)).toMatchObject([{ status: 'open', index: 400 }]);
    run.child.stdin.end();
    expect(await run.status).toBe(0);
    expect(run.stderr).toContain('1 still open');
  });

  it('carries an open incident from run to run in --state, and repeats none', () => {
    const all = hosts('db');
    const flags = ['--key', 'host', '--state', pathFor('watch.state')];
    const runs = [804, 806, 1000, 1000].map((length) => slants(['watch', saved(csv(all.slice(0, length))), ...flags]));
    expect(runs.map(({ stdout }) => parsed(stdout).length)).toEqual([1, 0, 1, 0]);
    expect(runs[1].stderr).toContain('no new incidents, 1 still open');
    expect(runs.map(({ stdout }) => stdout).join('')).toBe(slants(['watch', saved(csv(all)), '--key', 'host']).stdout);
  });

  it('takes --sensitivity, and refuses a bad one', () => {
    const file = saved(csv(rows));
    expect(slants(['watch', file, '--sensitivity', 0.001])).toMatchObject({ status: 0, stdout: '' });
    expect(slants(['watch', file, '--sensitivity', 0])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('above 0'),
    });
  });

  it('pages once for hosts that fail together, across runs too', () => {
    const all = rows.flatMap((row) => ['a', 'b', 'c'].map((host) => ({ ...row, host })));
    const flags = ['--key', 'host', '--group-incidents', '--state', pathFor('groups.state')];
    const runs = [1201, 1500].map((length) => slants(['watch', saved(csv(all.slice(0, length))), ...flags]));
    expect(runs.flatMap(({ stdout }) => parsed(stdout))).toMatchObject([
      { status: 'open', index: 400 },
      { status: 'grown', index: 400 },
      { status: 'closed', members: [{ key: 'a' }, { key: 'b' }, { key: 'c' }] },
    ]);
    expect(runs[0].stderr).toContain('in 1 new group, 1 still open');
  });

  it('watches the series of --targets, and names those that moved', () => {
    const file = saved(
      csv(rows.map((row, t) => ({ ...row, disk: 20 + Math.cos(t * t), load: cpu(t + 1e4, false) + row.cpu }))),
    );
    const opened = (targets) =>
      parsed(slants(['watch', file, '--lags', 1, '--targets', targets]).stdout).filter(
        ({ status }) => status === 'open',
      );
    expect(
      opened('all')
        .map(({ series }) => series)
        .sort(),
    ).toEqual(['cpu', 'load']);
    expect(opened('cpu,disk')).toMatchObject([{ series: 'cpu', index: 400 }]);
    expect(slants(['watch', file, '--targets', 'cpu,dsk']).stderr).toContain('dsk');
    expect(slants(['watch', file, '--targets', 'all', '--target', 'cpu']).status).toBe(2);
  });

  it('watches the --targets of each --key, across runs too', () => {
    const all = hosts('db').map((row, t) => ({ ...row, disk: 20 + Math.cos(t * t) }));
    const flags = ['--targets', 'all', '--key', 'host', '--lags', 1, '--state', pathFor('fleet.state')];
    const events = [all.slice(0, 806), all].map((some) => parsed(slants(['watch', saved(csv(some)), ...flags]).stdout));
    const whose = { key: 'db', series: 'cpu', first: { index: 400 } };
    expect(events).toMatchObject(['open', 'closed'].map((status) => [{ status, ...whose }]));
  });

  it('writes a report', () => {
    const page = pathFor('watch.html');
    expect(slants(['watch', saved(csv(rows)), '--report', page]).status).toBe(0);
    expect(readFileSync(page, 'utf8')).toContain('cpu');
  });

  it("doesn't let silence pass for health when it had too little to go on", () => {
    expect(slants(['watch', saved(csv(rows.slice(0, 20)))]).stderr).toContain('That says little yet');
    const empty = csv(rows.map(({ time }, t) => ({ time, cpu: null, load: t })));
    expect(slants(['watch', saved(empty), '--target', 'cpu']).status).toBe(1);
  });
});

describe('slants watch --serve', () => {
  it('keeps serving after a file ends, and shows a saved state before any row has come', async () => {
    const flags = ['--key', 'host', '--lags', 1, '--state', pathFor('served.state')];
    const first = await startServing(['watch', saved(csv(hosts('db').slice(0, 806))), ...flags]);
    await first.said(/1 still open.*Still serving/s);
    expect(await first.body('/api/incidents')).toMatchObject([{ key: 'db', message: parsed(first.stdout)[0].message }]);
    const answer = await first.body('/api/ask?key=web&horizon=1d');
    expect(answer.next).toHaveLength(24);
    expect(await first.stop()).toBe(0);

    const second = await startServing(['watch', '-', ...flags]);
    expect(await second.body('/api/keys')).toMatchObject(['db', 'web'].map((key) => ({ key, index: 402 })));
    expect(await second.body('/api/incidents')).toMatchObject([{ key: 'db', first: { index: 400 } }]);
    expect(await second.body('/api/ask?key=web&horizon=1d')).toEqual(answer);
    second.child.stdin.end(csv(hosts('db').slice(806)));
    await second.said(/Still serving/);
    expect(await second.body('/api/incidents')).toEqual([]);
    expect(await second.stop('SIGINT')).toBe(0);
  });

  it('serves the series of --targets, on another address only to those who have the token', async () => {
    const file = saved(csv(rows.slice(0, 50).map((row, t) => ({ ...row, disk: t }))));
    const args = ['watch', file, '--targets', 'all', '--serve-host', '0.0.0.0'];
    expect(slants([...args, '--serve', 0])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('set SLANTS_SERVE_TOKEN, or add --serve-without-token'),
    });
    const run = await startServing(args, { SLANTS_SERVE_TOKEN: 'sesame' });
    await run.said(/Still serving/);
    const keysFor = (token) => fetch(`${run.url}/api/keys`, { headers: { authorization: `Bearer ${token}` } });
    expect((await keysFor('sesame-seed')).status).toBe(401);
    expect(await (await keysFor('sesame')).json()).toMatchObject([{ series: 'cpu' }, { series: 'disk', actual: 49 }]);
    await run.stop();
    expect(run.stdout + run.stderr).not.toContain('sesame');
  });

  it.each([
    [['--serve-host', '127.0.0.1'], '--serve-host needs --serve'],
    [['--serve', 0, '--serve-url', 'http://me:secret@ops.example'], 'with no login'],
  ])('refuses %j', (flags, message) => {
    const { status, stderr } = slants(['watch', '-', ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toContain('secret');
  });
});
