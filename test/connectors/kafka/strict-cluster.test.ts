// A broker with Kafka's defaults for transactions, with permissions, and with a policy for new topics.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import kafkajs from 'kafkajs';
import { from, lastValueFrom, toArray } from 'rxjs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { kafkaSink } from '../../../connectors/kafka/index.js';
import { startCluster } from '../../../scripts/kafka/broker.js';
import { kafkaClassPath } from '../../../scripts/kafka/jars.js';
import { createTopics } from '../../../scripts/kafka/topics.js';
import { expectRefusal, start, stateOf } from './processor/run.js';
import { byKey, connect, json, range, unique, until, withJava } from './support/broker.js';
import { inMemory, series } from './support/series.js';

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
const POLICY = `public class Policy implements org.apache.kafka.server.policy.CreateTopicPolicy {
  public void configure(java.util.Map<String, ?> settings) {}
  public void close() {}
  public void validate(RequestMetadata topic) {
    if (topic.topic().startsWith("banned") || topic.topic().startsWith("plain") && topic.configs().size() > 1)
      throw new org.apache.kafka.common.errors.PolicyViolationException("Ask the platform team.");
  }
}`;
const hasCompiler = spawnSync('javac', ['-version']).status === 0;

withJava('on a strict cluster', () => {
  let plugins, cluster, broker;

  beforeAll(async () => {
    plugins = mkdtempSync(join(tmpdir(), 'slants-policy-'));
    writeFileSync(join(plugins, 'Policy.java'), POLICY);
    if (hasCompiler)
      execFileSync('javac', ['-proc:none', '-cp', await kafkaClassPath(), 'Policy.java'], { cwd: plugins });
    const settings = {
      'transaction.state.log.replication.factor': 3,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'allow.everyone.if.no.acl.found': true,
      ...(hasCompiler && { 'create.topic.policy.class.name': 'Policy' }),
    };
    cluster = await startCluster({ settings, plugins });
    broker = connect(cluster.brokers);
  });

  afterAll(async () => {
    await cluster?.stop();
    rmSync(plugins, { recursive: true });
  });

  const run = (names, options) => start(names, { kafka: broker.kafka, ...options });

  async function deny(topic, operation) {
    const rule = (operation, permissionType) => ({
      ...{ resourceType: AclResourceTypes.TOPIC, resourceName: topic, principal: 'User:ANONYMOUS', host: '*' },
      ...{ resourcePatternType: ResourcePatternTypes.LITERAL, operation, permissionType },
    });
    const acl = [
      rule(AclOperationTypes.ALL, AclPermissionTypes.ALLOW),
      rule(AclOperationTypes[operation], AclPermissionTypes.DENY),
    ];
    await broker.admin((admin) => admin.createAcls({ acl }));
    const filter = { ...acl[1], permissionType: AclPermissionTypes.ANY };
    await until(async () => (await broker.admin((admin) => admin.describeAcls(filter))).resources.length > 0);
  }

  it('names the settings that keep one broker from having transactions, and gives up', async () => {
    const names = await broker.topics();
    // The group's own coordinator starts first, however long that takes.
    await broker.offsets(names.group, names.from);
    const refused = run(names, { retryTimeout: 5000 });
    await expectRefusal(
      refused,
      'broker',
      /transaction.state.log.replication.factor and transaction.state.log.min.isr/,
    );
  });

  describe('with transactions', () => {
    beforeAll(() => createTopics(broker.kafka, ['__transaction_state'], 1, { 'cleanup.policy': 'compact' }));

    it.each([
      ['READ', stateOf],
      ['WRITE', (names) => names.letters],
    ])('refuses at the start a lack of %s that would show only later', async (operation, topicOf) => {
      const names = await broker.topics();
      await deny(topicOf(names), operation);
      const refused = run(names, { deadLetter: names.letters });
      await expectRefusal(refused, 'login', new RegExp(`"${topicOf(names)}".*needs ${operation}`, 'i'));
      expect(refused.events('assigned')).toEqual([]);
    });

    it.runIf(hasCompiler)("quotes a topic policy's reason, and does with compaction alone", async () => {
      const names = await broker.topics();
      await expectRefusal(run(names, { stateTopic: unique('banned') }), 'topic', /Ask the platform team\. Create it/);
      const plain = run(names, { stateTopic: unique('plain') });
      await plain.until(() => plain.events('committed').length > 0);
      expect(plain.events('notice')[0].message).toMatch(/cleanup.policy=compact alone.*Ask the platform team/);
    });

    it('finds the size limits that it may not ask for: of output, state and dead letters', async () => {
      const [names, rows] = [await broker.topics(1, { 'max.message.bytes': 50_000 }), series(4)];
      await createTopics(broker.kafka, [stateOf(names)], 1, {
        'max.message.bytes': 50_000,
        'cleanup.policy': 'compact',
      });
      for (const topic of [names.to, names.letters, stateOf(names)]) await deny(topic, 'DESCRIBE_CONFIGS');
      await broker.send(names.from, [...rows.next(1200), { key: 'k0', value: 'x'.repeat(80_000) }], { compression: 1 });
      const working = run(names, { deadLetter: names.letters });
      await working.until(() => broker.caughtUp(names.group, names.from));
      expect(await working.stop()).toBeUndefined();
      expect(byKey(await broker.read(names.to))).toEqual(inMemory(rows.sent));
      expect(await broker.read(names.letters)).toMatchObject([{ headers: { 'slants-truncated': 'true' } }]);
    });

    it("splits a sink's batches likewise", async () => {
      const { to } = await broker.topics(1, { 'max.message.bytes': 5000 });
      await deny(to, 'DESCRIBE_CONFIGS');
      const records = range(300).map((n) => ({ n, text: 'x'.repeat(100) }));
      await lastValueFrom(from(records).pipe(kafkaSink({ kafka: broker.kafka, topic: to }), toArray()));
      expect(await broker.read(to)).toMatchObject(records.map((record) => json(null, record)));
    });
  });
});
