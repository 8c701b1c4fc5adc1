// Each test ends by comparing the committed output of `slants kafka` with `slants forecast --key`, record for record.
import { expect, it, onTestFinished } from 'vitest';
import { Client } from '../../../connectors/kafka/client/client.js';
import { Reader } from '../../../connectors/kafka/client/reader.js';
import { startCluster } from '../../../scripts/kafka/broker.js';
import { createTopics } from '../../../scripts/kafka/topics.js';
import { brokers, connect, json, unique, until, withBroker, withJava } from './support/broker.js';
import { expectFileRun, progress, trickle } from './support/chaos.js';
import { worker } from './support/command.js';
import { series } from './support/series.js';

/** A transaction is nearly always open, and a restore finds both saved models and rows to replay. */
const BUSY = ['--commit-interval', 0, '--snapshot-interval', 3000];
const shared = (...workers) =>
  until(() => workers.every((worker) => worker.partitions().length === 4 / workers.length));

withBroker('slants kafka', () => {
  const broker = connect();

  it('is exact under repeated SIGKILL, a worker that joins and leaves, and one that is frozen and woken', async () => {
    const [names, rows] = [await broker.topics(4), series(32)];
    const start = () => worker(brokers, names, BUSY);
    const stopFeeding = await trickle(broker, names, rows);
    const workers = [start(), start()];
    for (const victim of [0, 1, 0, 1]) {
      await shared(...workers);
      await progress(broker, names);
      await workers[victim].signal('SIGKILL').exit;
      workers[victim] = start();
    }

    const guest = start();
    await guest.logged(/Partition \d is ready: [1-9]/);
    await progress(broker, names);
    expect(await guest.signal('SIGTERM').exit).toBe(0);
    await shared(...workers);
    await progress(broker, names);

    const [sleeper, other] = workers;
    sleeper.signal('SIGSTOP');
    await shared(other);
    await progress(broker, names);
    const seen = sleeper.log.length;
    await sleeper.signal('SIGCONT').logged(/Partition \d is ready/, seen);
    await progress(broker, names);

    await stopFeeding();
    await expectFileRun(broker, names, workers, rows.sent);
    expect(workers.map(({ log }) => log).join()).toMatch(/ [1-9]\d* rows replayed/);
  }, 400_000);

  it('is exact after the state topic has been compacted', async () => {
    const [names, rows, stateTopic] = [await broker.topics(2), series(8), unique('state')];
    const eager = { 'segment.ms': 200, 'min.cleanable.dirty.ratio': 0, 'delete.retention.ms': 2000 };
    await createTopics(broker.kafka, [stateTopic], 2, { 'cleanup.policy': 'compact', ...eager });
    const start = () => worker(brokers, names, ['--state-topic', stateTopic, '--snapshot-interval', 500]);
    const client = new Client(broker.kafka, 60_000, () => {});
    onTestFinished(() => client.close());
    const readers = [0, 1].map((partition) => new Reader(client, { topic: stateTopic, partition }));
    const firstHead = async (reader) => {
      for await (const messages of reader.between(0, await reader.end())) {
        const head = messages.find(({ key }) => String(key) === 'head');
        if (head) return head.offset;
      }
    };

    const stopFeeding = await trickle(broker, names, rows);
    for (let round = 0; round < 2; round++) {
      const doomed = start();
      await progress(broker, names);
      await until(() => rows.sent.length > 800);
      for (const reader of readers) {
        const end = await reader.end();
        await until(async () => (await firstHead(reader)) > end);
      }
      await doomed.signal('SIGKILL').exit;
    }
    await stopFeeding();
    await broker.send(names.from, rows.next(80));
    await expectFileRun(broker, names, [start()], rows.sent);
  });

  it('is exact with overlapping aborted transactions in the input, live and in a replay', async () => {
    const [names, rows] = [await broker.topics(), series(3)];
    const producers = [0, 1, 2].map(() => broker.kafka.producer({ transactionalId: unique('feeder') }));
    await Promise.all(producers.map((producer) => producer.connect()));
    onTestFinished(async () => void (await Promise.all(producers.map((producer) => producer.disconnect()))));
    // The second key is the same bytes as the key of an abort marker.
    const junk = [json('k0', { x1: 9, x2: 9 }), json(Buffer.alloc(4), { x1: 9, x2: 9 }), json('k1', { x1: 9, x2: 9 })];
    const feed = async () => {
      const [long, short, good] = await Promise.all(producers.map((producer) => producer.transaction()));
      for (const transaction of [long, good, short, long, good, short]) {
        await transaction.send({ topic: names.from, messages: transaction === good ? rows.next(50) : junk });
      }
      await short.abort();
      await good.commit();
      await long.abort();
    };

    const first = worker(brokers, names);
    await feed();
    await feed();
    await until(() => broker.caughtUp(names.group, names.from));
    await first.signal('SIGKILL').exit;
    await feed();
    const second = worker(brokers, names);
    await second.logged(/ [1-9]\d* rows replayed/);
    await expectFileRun(broker, names, [second], rows.sent);
  });
});

withJava('slants kafka, on a broker of its own', () => {
  it('is exact across a crash and a restart of the broker, and unhealthy meanwhile', async () => {
    const cluster = await startCluster();
    onTestFinished(() => cluster.stop());
    const [broker, [node]] = [connect(cluster.brokers), cluster.nodes];
    const [names, rows] = [await broker.topics(4), series(16)];
    const workers = [0, 1].map(() => worker(cluster.brokers, names, [...BUSY, '--metrics-port', 0]));
    const [health] = await workers[0].logged(/http:\S+\/health/);
    await shared(...workers);
    await broker.send(names.from, rows.next(1000));
    await until(() => broker.caughtUp(names.group, names.from));

    // Held back, so that there is work left when the broker dies.
    for (const worker of workers) worker.signal('SIGSTOP');
    await broker.send(names.from, rows.next(6000));
    for (const worker of workers) worker.signal('SIGCONT');
    await progress(broker, names);
    await node.kill();
    await until(async () => (await fetch(health)).status === 503);
    await node.start();
    await until(async () => (await fetch(health)).status === 200);

    await broker.send(names.from, rows.next(500));
    await expectFileRun(broker, names, workers, rows.sent);
  }, 400_000);
});
