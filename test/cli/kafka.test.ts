import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { freePorts, startCluster } from '../../scripts/kafka/broker.js';
import {
  brokers,
  byKey,
  connect,
  json,
  unique,
  until,
  withBroker,
  withJava,
} from '../connectors/kafka/support/broker.js';
import { inEverySchema, PAIR_SCHEMAS, registry } from '../connectors/kafka/processor/registry-server.js';
import { expectFileRun } from '../connectors/kafka/support/chaos.js';
import { fileRun, slantsKafka, worker } from '../connectors/kafka/support/command.js';
import { series } from '../connectors/kafka/support/series.js';

const NAMES = { group: 'g', from: 'a', to: 'b' };

async function expectOneLine(run, code, message) {
  expect(await run.exit, run.log).toBe(code);
  expect(run.log.trimEnd().split('\n')).toEqual([expect.stringMatching(message)]);
}

describe('slants kafka', () => {
  it('exits with 1 and one message when no broker answers', async () => {
    const address = `127.0.0.1:${await freePorts(1)}`;
    await expectOneLine(worker([address], NAMES), 1, `Can't reach Kafka at ${address}`);
  });

  it.each([
    [['--brokers', 'nowhere'], /host:port/],
    [['--to', 'a'], /"a" is named twice/],
    [['--sasl', 'plain', '--sasl-username', 'u'], /KAFKA_SASL_PASSWORD/],
    [['--sasl', 'oauthbearer'], /--sasl-token-file or --sasl-token-url/],
    [['--sasl-token-file', 'token'], /need --sasl oauthbearer/],
    [['--tls-cert', 'cert.pem'], /--tls-key/],
  ])('exits with 2 for %j', async (flags, message) => {
    const run = worker([`127.0.0.1:${await freePorts(1)}`], NAMES, flags, { KAFKA_SASL_PASSWORD: '' });
    expect(await run.exit).toBe(2);
    expect(run.log).toMatch(message);
  });

  it('says in its help where secrets come from', async () => {
    const run = slantsKafka(['--help']);
    expect(await run.exit).toBe(0);
    expect(run.log).toContain('KAFKA_SASL_PASSWORD');
  });
});

withBroker('slants kafka, on a broker', () => {
  const broker = connect();

  it.each(['from', 'to'])('exits with 1 and one message when the topic of --%s is missing', async (role) => {
    const names = { ...(await broker.topics()), [role]: unique('missing') };
    await expectOneLine(worker(brokers, names), 1, `"${names[role]}" does not exist`);
  });

  it('exits with 1 at an invalid message, naming its place', async () => {
    const names = await broker.topics();
    await broker.send(names.from, [json('a', { x2: 1 }), { key: 'a', value: '{oops' }]);
    const run = worker(brokers, names);
    expect(await run.exit).toBe(1);
    expect(run.log).toContain(`topic "${names.from}", partition 0, offset 1`);
  });

  it('writes what the file run does with times, gaps and a horizon', async () => {
    const names = await broker.topics(2);
    const messages = series(3)
      .next(300)
      .map(({ key, value }, i) => {
        const at = new Date(Math.floor(i / 3) * 3_600_000).toISOString();
        return json(key, { at, ...JSON.parse(value), ...(i % 17 === 16 && { x2: null }) });
      });
    await broker.send(names.from, messages);
    const flags = ['--time', 'at', '--horizon', '3'];
    worker(brokers, names, flags);
    await until(() => broker.caughtUp(names.group, names.from));
    expect(JSON.stringify(byKey(await broker.read(names.to)).k1)).toBe(
      JSON.stringify((await fileRun(messages, flags)).k1),
    );
  });

  it('drains on SIGTERM in the middle of a backlog, leaving the group and nothing to replay', async () => {
    const [names, rows] = [await broker.topics(2), series(8)];
    await broker.send(names.from, rows.next(6000));
    const first = worker(brokers, names);
    await until(async () => (await broker.offsets(names.group, names.from)).every((offset) => offset > 0));
    expect(await first.signal('SIGTERM').exit).toBe(0);
    expect(await broker.members(names.group)).toEqual([]);
    const second = worker(brokers, names);
    await second.logged(/( 0 rows replayed[^]*){2}/);
    await expectFileRun(broker, names, [second], rows.sent);
  });

  it('serves health and metrics on loopback', async () => {
    const names = await broker.topics();
    const odd = [json('k0', { x1: 0, x2: 500 }), { key: 'k0', value: '{oops' }, { key: 'gone', value: null }];
    await broker.send(names.from, [...series(1).next(200), ...odd]);
    const run = worker(brokers, names, ['--metrics-port', 0, '--dead-letter', names.letters]);
    const [url] = await run.logged(/http:\/\/127\.0\.0\.1:\d+/);
    const metrics = await until(async () => {
      const text = await (await fetch(`${url}/metrics`)).text();
      return /^slants_messages_total 203$/m.test(text) && /^slants_mean_absolute_error [\d.]*[1-9]/m.test(text) && text;
    });
    const anomalies = byKey(await broker.read(names.to)).k0.filter(({ anomaly }) => anomaly).length;
    expect(anomalies).toBeGreaterThan(0);
    expect(metrics.split('\n')).toEqual(
      expect.arrayContaining([
        'slants_records_total 201',
        `slants_anomalies_total ${anomalies}`,
        'slants_dead_letters_total 1',
        'slants_tombstones_total 1',
        'slants_restores_total 1',
        'slants_lag{partition="0"} 0',
        expect.stringMatching(/^slants_message_rate \d/),
      ]),
    );
    expect((await fetch(`${url}/health`)).status).toBe(200);
    await expectOneLine(worker(brokers, names, ['--metrics-port', new URL(url).port]), 1, /Can't serve metrics/);
  });
});

withJava('slants kafka, on a broker that demands TLS and a login', () => {
  if (spawnSync('openssl', ['version']).status !== 0) return void it.skip('needs openssl to make a certificate');
  const PASSWORD = 'correct-horse';
  let folder, cluster, tls;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'slants-tls-'));
    const [cert, key, both] = ['cert', 'key', 'both'].map((name) => join(folder, `${name}.pem`));
    const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject, '-keyout', key, '-out', cert],
      { stdio: 'ignore' },
    );
    writeFileSync(both, readFileSync(key, 'utf8') + readFileSync(cert, 'utf8'));
    writeFileSync(join(folder, 'password'), `${PASSWORD}\n`);
    tls = ['--tls-ca', cert, '--tls-cert', cert, '--tls-key', key];
    const listener = {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': both,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': cert,
      'ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER',
      'oauthbearer.sasl.jaas.config':
        'org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="b";',
      'plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_u="${PASSWORD}";`,
      'scram-sha-256.sasl.jaas.config': 'org.apache.kafka.common.security.scram.ScramLoginModule required;',
      'scram-sha-512.sasl.jaas.config': 'org.apache.kafka.common.security.scram.ScramLoginModule required;',
    };
    cluster = await startCluster({
      secure: 'SASL_SSL',
      settings: Object.fromEntries(
        Object.entries(listener).map(([name, value]) => [`listener.name.secure.${name}`, value]),
      ),
      formatFlags: [256, 512].flatMap((bits) => ['--add-scram', `SCRAM-SHA-${bits}=[name=u,password=${PASSWORD}]`]),
    });
  });

  afterAll(async () => {
    await cluster?.stop();
    rmSync(folder, { recursive: true });
  });

  const secure = (names, flags, password, env = {}) =>
    worker([cluster.nodes[0].secureAddress], names, flags, {
      KAFKA_SASL_USERNAME: 'u',
      KAFKA_SASL_PASSWORD: password,
      ...env,
    });

  it.each([
    ['plain', 'the environment'],
    ['scram-sha-256', 'the environment'],
    ['scram-sha-512', 'a file'],
  ])('logs in by %s, with the password from %s', async (mechanism, where) => {
    const broker = connect(cluster.brokers);
    const [names, rows] = [await broker.topics(), series(2)];
    await broker.send(names.from, rows.next(20));
    const file = where === 'a file' ? ['--sasl-password-file', join(folder, 'password')] : [];
    const run = secure(names, [...tls, '--sasl', mechanism, ...file], file.length > 0 ? undefined : PASSWORD);
    await run.logged(/is ready/);
    await expectFileRun(broker, names, [run], rows.sent);
    expect(run.log).not.toContain(PASSWORD);
  });

  describe('by oauthbearer', () => {
    const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
    const token = (seconds) => `${part({ alg: 'none' })}.${part({ sub: 'u', exp: Date.now() / 1000 + seconds })}.`;

    it('logs in with a token from a file, and is refused with one that has expired', async () => {
      const [file, names] = [join(folder, 'token'), await connect(cluster.brokers).topics()];
      const flags = [...tls, '--sasl', 'oauthbearer', '--sasl-token-file', file, '--sasl-extensions', 'cluster=c-1'];
      writeFileSync(file, token(-60));
      await expectOneLine(secure(names, flags), 1, /refused the token/);
      writeFileSync(file, `${token(3600)}\n`);
      await secure(names, flags).logged(/is ready/);
    });

    it("logs in with a client's credentials, asking once for all connections, and says when those are wrong", async () => {
      const granted = [];
      const server = createServer(async (request, response) => {
        const known = request.headers.authorization === `Basic ${btoa(`u:${PASSWORD}`)}`;
        if (known) granted.push(await text(request));
        response.writeHead(known ? 200 : 401);
        response.end(
          JSON.stringify(known ? { access_token: token(3600), expires_in: 3600 } : { error: 'invalid_client' }),
        );
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => server.close().closeAllConnections());
      const url = `http://127.0.0.1:${server.address().port}/token`;
      const flags = [...tls, '--sasl', 'oauthbearer', '--sasl-token-url', url, '--sasl-scope', 'kafka'];
      const names = await connect(cluster.brokers).topics();
      await secure(names, flags, PASSWORD).logged(/is ready/);
      expect(granted).toEqual(['grant_type=client_credentials&scope=kafka']);
      await expectOneLine(secure(names, flags, 'wrong-horse'), 1, /answered 401 with no token \(invalid_client\)/);
    });
  });

  it('shows a registry the same certificate, and trusts the same authority', async () => {
    const [cert, key] = [readFileSync(tls[1]), readFileSync(tls.at(-1))];
    const { url } = await registry({ schemas: PAIR_SCHEMAS, tls: { cert, key, ca: cert, requestCert: true } });
    const broker = connect(cluster.brokers);
    const [names, rows] = [await broker.topics(), series(2)];
    await broker.send(names.from, inEverySchema(rows.next(12)));
    const run = secure(names, [...tls, '--sasl', 'plain', '--schema-registry', url], PASSWORD);
    await expectFileRun(broker, names, [run], rows.sent);
  });

  it.each(['plain', 'scram-sha-512'])('exits with 1 and one message for a wrong password by %s', async (mechanism) => {
    const run = secure(NAMES, [...tls, '--sasl', mechanism], 'wrong-horse');
    await expectOneLine(run, 1, /Kafka refused the login/);
    expect(run.log).not.toContain('wrong-horse');
  });

  it('opens a key that has a passphrase, and says so when that is wrong or missing', async () => {
    const [key, locked] = [tls.at(-1), join(folder, 'locked.pem')];
    execFileSync('openssl', ['pkey', '-in', key, '-aes256', '-passout', 'pass:open-sesame', '-out', locked]);
    const names = await connect(cluster.brokers).topics();
    const flags = [...tls.with(-1, locked), '--sasl', 'plain'];
    const withPassphrase = (text) => secure(names, flags, PASSWORD, { KAFKA_TLS_KEY_PASSPHRASE: text });
    await withPassphrase('open-sesame').logged(/is ready/);
    for (const wrong of ['shut-sesame', undefined]) {
      const run = withPassphrase(wrong);
      await expectOneLine(run, 1, /KAFKA_TLS_KEY_PASSPHRASE/);
      expect(run.log).not.toContain('sesame');
    }
  });

  it('refuses a certificate that it has no reason to trust', async () => {
    await expectOneLine(secure(NAMES, ['--tls', '--sasl', 'plain'], PASSWORD), 1, /self.signed certificate/);
  });

  it.each([
    ['TLS', () => ['--sasl', 'plain']],
    ['the login', () => tls],
  ])('exits with 1 and a hint when %s is left out', async (_, flags) => {
    await expectOneLine(secure(NAMES, flags(), PASSWORD), 1, /needs TLS or a login/);
  });
});
