import { expect, it, onTestFinished } from 'vitest';
import { createTopics } from '../../scripts/kafka/topics.js';
import { KAFKA_GUIDE, Terminal, textOf, topicsOf } from '../../scripts/manual.js';
import { brokers, connect, unique, until, withBroker } from '../connectors/kafka/support/broker.js';
import { slantsKafka } from '../connectors/kafka/support/command.js';
import { parsed } from './command.js';

withBroker('the Kafka guide', () => {
  const broker = connect();

  it('shows what its commands print, and gets the alarms of the file from the topic', async () => {
    // Topics and the group get names of their own, since the broker may be shared.
    const own = unique('guide');
    const guide = textOf(KAFKA_GUIDE).replace(
      /rental-\w+|(?<=(?:--topics|--from|\.csv|rows to) |of ")rentals|(?<=--group )\w+/g,
      `${own}-$&`,
    );
    const [from, to, incidents] = topicsOf(guide);
    await createTopics(broker.kafka, [from, to, incidents], 4);
    const env = { KAFKA_BROKERS: brokers.join() };
    const terminal = new Terminal(env);
    onTestFinished(() => terminal.close());
    // Memory is measured, and differs from one run to the next.
    const unsized = (text) => text.replace(/(?<=^Size: +about )[\d.]+ [KM]B of memory and [\d.]+ [KM]B/m, '…');
    expect(unsized(terminal.replay(guide))).toBe(unsized(guide));

    const run = slantsKafka(/```sh\nnpx slants kafka([^`]*)/.exec(guide)[1].match(/[^\s\\]+/g), env);
    await run.logged(/is ready/);
    await until(async () => (await broker.offsets(`${own}-bikes`, from)).some((offset) => offset >= 4392));
    expect(await run.signal('SIGINT').exit).toBe(0);
    expect(await broker.read(to)).toHaveLength(4392);
    const brief = ({ time, status, reason }) => [time, status, reason];
    const watched = parsed(terminal.run('npx slants watch examples/bikes.csv --quiet'));
    expect((await broker.read(incidents)).map(({ value }) => brief(JSON.parse(value)))).toEqual(watched.map(brief));
  }, 600_000);
});
