import { beforeAll, describe, expect, it } from 'vitest';
import { alertmanager, failing, lacksServers, prometheus, until } from '../connectors/prometheus/servers.js';
import { parsed, pathFor, slants, start } from './command.js';

describe.skipIf(lacksServers)('--prometheus', () => {
  const now = 60 * Math.floor(Date.now() / 6e4);
  const ago = (minutes) => now - 60 * minutes;
  const query = `${failing('web-1', ago(400), ago(390))} or ${failing('web-2', ago(245), ago(220))}`;
  let input;
  beforeAll(async () => {
    input = ['--prometheus', (await prometheus([])).url, '--query', query];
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
      const run = start([
        'watch',
        ...flags,
        '--query-offset',
        offset,
        '--alertmanager',
        server.url,
        '--alert-label',
        'team=db',
      ]);
      run.child.stdout.on('data', (text) => (run.stdout += text));
      await until(() => run.stderr.includes('now following') || run.child.exitCode !== null);
      const alerts = await server.firing(count);
      run.child.kill('SIGTERM');
      expect(await run.status, run.stderr).toBe(0);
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
