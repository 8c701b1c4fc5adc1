// `slants kafka` with --serve and --alertmanager, as a partition moves from one process to another.
import { describe, expect, it } from 'vitest';
import { brokers, byKey, connect, range, until, withBroker } from '../connectors/kafka/support/broker.js';
import { worker } from '../connectors/kafka/support/command.js';
import { alertmanager, lacksServers } from '../connectors/prometheus/servers.js';

const broker = connect();

/** Two hosts near 50, each in a partition of its own. db is at 0 from row 300 to 305. */
const messages = (from, to) =>
  range(to - from).flatMap((i) =>
    ['db', 'web'].map((key, partition) => {
      const t = from + i;
      const isDown = key === 'db' && t >= 300 && t < 305;
      return { key, partition, value: JSON.stringify({ x2: isDown ? 0 : 50 + Math.sin(t * t) }) };
    }),
  );

withBroker('slants kafka', () => {
  describe.skipIf(lacksServers)('with --serve and --alertmanager', () => {
    it('answers for the keys that it holds, and hands their alerts on with them', async () => {
      const [names, pager] = [await broker.topics(2), await (await alertmanager()).start()];
      async function start() {
        const flags = ['--serve', 0, '--metrics-port', 0, '--alertmanager', pager.url, '--above', 900];
        const run = worker(brokers, names, flags);
        const [[, url], [, metrics]] = [
          await run.logged(/page is at (\S+)\//),
          await run.logged(/Serving (\S+)\/metrics/),
        ];
        const body = (path) => fetch(url + path).then((reply) => reply.json());
        return Object.assign(run, {
          url,
          metrics,
          body,
          keys: async () => `${(await body('/api/keys')).map(({ key }) => key)}`,
        });
      }
      await broker.send(names.from, messages(0, 303));
      const first = await start();
      const [alert] = await pager.firing(1);
      expect(alert).toMatchObject({
        labels: { key: 'db', reason: 'drop', topic: names.from },
        generatorURL: `${first.url}/#key=db`,
      });
      expect(await first.body('/api/incidents')).toMatchObject([{ key: 'db', message: alert.annotations.summary }]);
      await until(() => broker.caughtUp(names.group, names.from));
      expect(await (await fetch(`${first.url}/metrics`)).text()).toContain('slants_predicted{key="web"');
      expect(await (await fetch(`${first.metrics}/metrics`)).text()).not.toContain('key=');
      for (const path of ['/', '/api/keys']) expect((await fetch(first.metrics + path)).status).toBe(404);
      expect(await (await fetch(`${first.url}/health`)).text()).toBe('ok\n');

      const second = await start();
      await until(async () => `${[await first.keys(), await second.keys()].sort()}` === 'db,web');
      const [holder, other] = (await first.keys()) === 'db' ? [first, second] : [second, first];
      expect((await other.body('/api/ask?key=db&horizon=1')).error).toContain('this process does not hold key "db"');
      expect(await other.body('/api/incidents')).toEqual([]);

      expect(await holder.signal('SIGTERM').exit, holder.log).toBe(0);
      await until(async () => (await pager.alerts())[0].generatorURL === `${other.url}/#key=db`);
      expect(await pager.alerts()).toMatchObject([{ fingerprint: alert.fingerprint }]);
      expect(await other.body('/api/incidents')).toMatchObject([{ key: 'db', first: { index: 300 } }]);
      await broker.send(names.from, messages(303, 400));
      await pager.firing(0);
      await until(() => broker.caughtUp(names.group, names.from));
      expect(await other.body('/api/ask?key=db&horizon=5')).toMatchObject({ key: 'db', next: { length: 5 } });

      const { web } = byKey(await broker.read(names.to));
      expect(web.at(-1)).toMatchObject({ index: 399, crossing: { above: 900, step: null } });
    });
  });
});
