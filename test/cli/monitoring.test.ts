import { beforeAll, describe, expect, it } from 'vitest';
import { alertmanager, failing, lacksServers, prometheus, until } from '../connectors/prometheus/servers.js';
import { parsed, pathFor, slants, startServing } from './command.js';

describe.skipIf(lacksServers)('--prometheus', () => {
  const now = 60 * Math.floor(Date.now() / 6e4);
  const ago = (minutes) => now - 60 * minutes;
  const query = `${failing('web-1', ago(400), ago(390))} or ${failing('web-2', ago(245), ago(220))}`;
  let input, source;
  beforeAll(async () => {
    source = await prometheus([]);
    input = ['--prometheus', source.url, '--query', query];
  });

  it('is forecast with all its labels for the key, and a state learns each sample once', () => {
    const flags = [...input, '--step', '10m', '--since', '12h', '--state', pathFor('load.state')];
    const records = ['6h', '1h'].flatMap((offset) =>
      parsed(slants(['forecast', ...flags, '--query-offset', offset]).stdout),
    );
    const own = records.filter(({ key }) => key === '{instance="web-1",job="api"}');
    expect(records).toHaveLength(2 * own.length);
    expect(own.length).toBeGreaterThan(64);
    expect(own.map(({ time, index }) => Date.parse(time) - 6e5 * index)).toEqual(
      own.map(() => Date.parse(own[0].time)),
    );
  });

  it('is asked about, and backtested', () => {
    const flags = [...input, '--key', 'instance', '--since', '3h', '--lags', 1, '--format', 'json'];
    const answers = JSON.parse(slants(['ask', ...flags, '--horizon', '10m', '--above', 99]).stdout);
    expect(answers.map(({ key }) => key).sort()).toEqual(['web-1', 'web-2']);
    for (const { next, total, crossing } of answers)
      expect([next.length, total.value / 10, crossing.step]).toEqual([10, expect.closeTo(50, -1), null]);
    const { status, stdout, stderr } = slants(['backtest', ...flags, '--horizon', 2]);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ keys: { length: 2 }, mae: expect.closeTo(0.7, 0) });
  });

  it('loses no sample and learns none twice, while Prometheus and the command are stopped and started', async () => {
    const flags = [
      ...['watch', '--prometheus', source.url, '--query', 'vector(time())', '--state', pathFor('clock.state')],
      ...['--step', '200ms', '--since', '2s', '--query-offset', '0s'],
    ];
    const starts = new Set();
    /** Waits for a sample from after now, and notes when the first would have been if each step came once. */
    async function catchUp(run) {
      const now = Date.now();
      const latest = async () => (await run.body('/api/keys')).find(({ time }) => Date.parse(time) > now);
      const { time, index } = await until(latest);
      starts.add(Date.parse(time) - 200 * index);
    }
    const secrets = { PROMETHEUS_TOKEN: 'sesame' };
    const first = await startServing(flags, secrets);
    const health = () => fetch(`${first.url}/health`).then(async (reply) => `${reply.status} ${await reply.text()}`);
    await catchUp(first);
    await source.stop();
    await first.said(/trying again/);
    const trouble = await health();
    expect(trouble).toMatch(/^503 .*Prometheus/);
    await source.start();
    await catchUp(first);
    expect(await health()).toBe('200 ok\n');
    expect(await first.stop()).toBe(0);
    expect(first.stderr + trouble).not.toContain('sesame');
    // The run that is killed saves nothing, so the last learns its samples again.
    for (const signal of ['SIGKILL', 'SIGTERM']) {
      const run = await startServing(flags);
      await catchUp(run);
      await run.stop(signal);
    }
    expect(starts.size).toBe(1);
  });

  it('gives a graph a column for each series', () => {
    const { stdout } = slants([
      'graph',
      ...input,
      '--since',
      '1h',
      '--series',
      'instance',
      '--grid',
      '1m',
      '--lags',
      1,
    ]);
    expect(JSON.parse(stdout).nodes).toEqual(['web-1', 'web-2']);
  });

  it.each([
    [['--key', 'job'], 'have the same key. Give --key job,instance'],
    [['--key', 'host'], 'no series has the label "host". The labels are: instance, job'],
    [['--query', 'rate('], 'refused the query: 1:6: parse error'],
    [['a.csv'], 'a file or --prometheus, but not both'],
    [['--prometheus', 'http://me:secret@127.0.0.1'], 'takes no login: set PROMETHEUS_USERNAME'],
  ])('refuses %j', (flags, message) => {
    expect(slants(['watch', ...input, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('keeps an alert through restarts of the command and of Alertmanager, until its incident closes', async () => {
    const server = await (await alertmanager()).start();
    const flags = [
      ...input,
      '--since',
      new Date(1000 * ago(1200)).toISOString(),
      '--key',
      'instance',
      '--state',
      pathFor('watch.state'),
    ];
    /** Watches the feed as it stood some time ago, until this many alerts are firing. */
    async function watch(offset, count) {
      const run = await startServing([
        'watch',
        ...flags,
        '--query-offset',
        offset,
        '--alertmanager',
        server.url,
        '--alert-label',
        'team=db',
      ]);
      await run.said(/now following/);
      const alerts = await server.firing(count);
      const open = await run.body('/api/incidents');
      expect(alerts.map(({ generatorURL }) => generatorURL)).toEqual(open.map(({ key }) => `${run.url}/#key=${key}`));
      expect(await run.stop(), run.stderr).toBe(0);
      return { alerts, events: parsed(run.stdout) };
    }

    const first = await watch('240m', 1);
    expect(first.events).toContainEqual(expect.objectContaining({ key: 'web-1', status: 'closed' }));
    expect(first.alerts[0].labels).toMatchObject({ instance: 'web-2', job: 'api', team: 'db', query });
    await server.stop();
    await server.start();
    const second = await watch('240m', 1);
    expect(second.alerts[0]).toMatchObject({
      fingerprint: first.alerts[0].fingerprint,
      annotations: first.alerts[0].annotations,
    });
    const { events } = await watch('0s', 0);
    expect(events).toContainEqual(expect.objectContaining({ key: 'web-2', status: 'closed' }));
    const starts = [...first.events, ...events].map(({ time, index }) => Date.parse(time) - 6e4 * index);
    expect(new Set(starts).size).toBe(1);
  });
});
