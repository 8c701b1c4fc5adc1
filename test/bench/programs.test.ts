import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createForecaster, simulate } from 'rx-slants';
import { afterAll, expect, test, vi } from 'vitest';
import { withSection } from '../../bench/experiments/page.js';
import { lacksServers } from '../connectors/prometheus/servers.js';

// Each test starts many processes, which is slow on a busy machine.
vi.setConfig({ testTimeout: 600_000 });

const root = join(import.meta.dirname, '../..');
const run = (program, ...args) =>
  spawnSync(process.execPath, ['--import', 'tsx', `bench/${program}.ts`, ...args], { cwd: root, encoding: 'utf8' });

// Made-up series under the names that the real experiments look for.
const folder = mkdtempSync(join(tmpdir(), 'slants-bench-test-'));
afterAll(() => rmSync(folder, { recursive: true }));
const rows = [...simulate('stationary', 150)].map(({ x1, x2 }, t) => ({ wind_ns: x1, wind_ew: t === 120 ? null : x2 }));
const csv = `time,wind_ns,wind_ew\n${rows.map((row, t) => `${t},${row.wind_ns},${row.wind_ew ?? ''}\n`).join('')}`;
const suite = [
  { file: 'chicago_weather_1980_1986.csv', target: 'wind_ew', lags: 3, scoreFrom: 100, baselineMse: 2 },
  { file: 'us_claims_1996_2015.csv', target: 'wind_ew', inputs: ['wind_ew'], lags: 2, scoreFrom: 100, baselineMse: 4 },
];
for (const { file } of suite) writeFileSync(join(folder, file), csv);
writeFileSync(join(folder, 'suite.json'), JSON.stringify(suite));

const daily = rows.map(({ wind_ns }, t) => 20 + 8 * (t % 7 < 5) + wind_ns);
const published = { 'seasonal naive': { mase: 1, crps: 0.1 }, other: { mase: 0.5, crps: 0.025 } };
const task = {
  name: 'visits',
  start: '2024-01-01',
  step: '1d',
  horizon: 7,
  windows: 3,
  season: 1,
  series: [daily],
  published,
};
mkdirSync(join(folder, 'tasks'));
writeFileSync(join(folder, 'tasks/visits.json.gz'), gzipSync(JSON.stringify(task)));

test('the sections that need no data print tables of figures', () => {
  const { status, stdout, stderr } = run('run', '--quick');
  expect(status, stderr).toBe(0);
  expect(stdout.match(/^## .*/gm)).toEqual(['## speed', '## questions', '## keys', '## long']);
  expect(stderr).toContain('horizon needs --data');
  expect(stdout).not.toMatch(/none|NaN/);
});

test("the accuracy table gives each series' error over its baseline's", () => {
  const forecaster = createForecaster({ target: 'wind_ew', time: 'time', onWarning: () => undefined });
  const errors = rows
    .map((row, t) => forecaster.push({ ...row, time: `${t}` }).error)
    .slice(100)
    .filter((error) => error !== null);
  const ratio = errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length / 2;
  const { stdout } = run('run', 'accuracy', '--data', folder);
  expect(stdout).toMatch(new RegExp(`chicago.*\\| ${ratio.toFixed(3)} +\\| \\d+\\.\\d%`));
});

test('the horizon tables give errors over those of seasonal naive', () => {
  const { stdout, stderr } = run('run', 'horizon', '--data', folder);
  expect(stdout, stderr).toMatch(/\| visits +\| 1 +\| 7 +\| 0\.[0-4]\d\d /);
  expect(stdout).toMatch(/\| other +\| 0\.50 +\| 0\.50 +\| 0\.25 /);
  expect(stdout).not.toMatch(/none|NaN/);
});

test('all the experiments run, and each has its place in the docs', () => {
  const { status, stdout, stderr } = run('experiments/run', '--quick', '--data', folder);
  expect(status, stderr).toBe(0);
  const names = [...stdout.matchAll(/^## (\w+)$/gm)].map(([, name]) => name);
  expect(names).toEqual(['stationary', 'change', 'network', 'cost', 'lorenz', 'weather', 'claims']);
  expect(stdout.match(/The paper's claim/g)).toHaveLength(6);
  const page = readFileSync(join(root, 'docs/experiments.md'), 'utf8');
  for (const name of names)
    expect(withSection(page, name, 'new')).toContain(`<!-- ${name} -->\n\nnew\n\n<!-- /${name} -->`);
});

test('a real experiment without its data names the flag', () => {
  const { status, stderr } = run('experiments/run', 'claims');
  expect([status, stderr]).toEqual([1, expect.stringContaining('needs --data')]);
});

test.skipIf(lacksServers)('the monitoring benchmark learns every sample, and then follows', () => {
  const { status, stdout, stderr } = run('monitoring/run', '2', '--days', '1', '--follow', '6');
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^\| 2 +\| 576 /m);
  expect(stdout).toMatch(/^\| 6 +\| \d/m);
  expect(stderr).toContain('for 720 rows');
});
