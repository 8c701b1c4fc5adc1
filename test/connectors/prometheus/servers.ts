// Real servers on loopback, from Debian's prometheus and prometheus-alertmanager.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished, vi } from 'vitest';

const has = (program) => !spawnSync(program, ['--version']).error;
/** Under CI the tests run all the same, and fail. */
export const lacksServers = !process.env.CI && !['prometheus', 'promtool', 'prometheus-alertmanager'].every(has);

export const until = (holds) => vi.waitUntil(holds, { timeout: 120_000, interval: 50 });

const folder = mkdtempSync(join(tmpdir(), 'slants-monitoring-'));
const servers = [];
afterAll(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  rmSync(folder, { recursive: true, force: true });
});

async function listen(handler?) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, address: `127.0.0.1:${server.address().port}` };
}

/** A server that is not yet started. It keeps its address and its files through a restart. */
async function prepared(program, prefix, files, flags) {
  const cwd = mkdtempSync(join(folder, program));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const { server: probe, address } = await listen();
  await once(probe.close(), 'close');
  const url = `http://${address}${prefix}`;
  let child;
  const server = {
    cwd,
    url,
    async start() {
      const web = [`--web.listen-address=${address}`, `--web.external-url=${url}`];
      child = spawn(program, ['--config.file=config.yml', ...web, ...flags], { cwd, stdio: 'ignore' });
      await once(child, 'spawn');
      await until(() =>
        fetch(`${url}/-/ready`).then(
          ({ ok }) => ok,
          () => false,
        ),
      );
      return server;
    },
    async stop() {
      if (child?.kill('SIGKILL')) await once(child, 'exit');
    },
  };
  servers.push(server);
  return server;
}

/** `samples` are lines like `load{instance="a"} 5 1704067200`. */
export async function prometheus(samples, flags = []) {
  const files = { 'config.yml': '', 'samples.txt': [...samples, '# EOF\n'].join('\n') };
  const server = await prepared('prometheus', '/prom', files, ['--storage.tsdb.path=blocks', ...flags]);
  const backfill = ['tsdb', 'create-blocks-from', 'openmetrics', '--max-block-duration=240h', 'samples.txt', 'blocks'];
  if (samples.length) execFileSync('promtool', backfill, { cwd: server.cwd, stdio: 'ignore' });
  return server.start();
}

/** PromQL for a made-up host that is near 50, but for a fall to 0 between two times. It needs no samples. */
export function failing(instance, from, to) {
  const load = `(50 + sin(vector(((time() - ${from}) / 60) ^ 2))) * (1 - (time() > bool ${from}) * (time() < bool ${to}))`;
  return `label_replace(label_replace(${load}, "job", "api", "", ""), "instance", "${instance}", "", "")`;
}

export async function alertmanager() {
  const files = { 'config.yml': 'route: { receiver: nobody }\nreceivers: [{ name: nobody }]\n' };
  const server = await prepared('prometheus-alertmanager', '', files, [
    '--storage.path=alerts',
    '--cluster.listen-address=',
  ]);
  const alerts = () => fetch(`${server.url}/api/v2/alerts`).then((response) => response.json());
  /** The alerts that are firing, once there are this many. */
  const firing = (count) =>
    until(() =>
      alerts().then(
        (all) => all.length === count && all,
        () => false,
      ),
    );
  return Object.assign(server, { alerts, firing });
}

/** The address of a server that answers as the test tells it to, for what a real one can't be made to do. */
export async function standIn(handler) {
  const { server, address } = await listen(handler);
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://${address}`;
}
