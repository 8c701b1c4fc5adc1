// Runs the recipes of docs/kafka.md on messages shaped like its samples.
import { expect, it } from 'vitest';
import { createTopics } from '../../scripts/kafka/topics.js';
import { KAFKA_GUIDE, textOf } from '../../scripts/manual.js';
import { brokers, byKey, connect, json, range, unique, until, withBroker } from '../connectors/kafka/support/broker.js';
import { slantsKafka } from '../connectors/kafka/support/command.js';

const sections = textOf(KAFKA_GUIDE).split(/^## /m);

withBroker('the recipe for', () => {
  const broker = connect();

  /** The records by key, which the preview must have foretold. Topics and the group get names of their own. */
  async function follow(title, messagesLike) {
    const text = sections.find((section) => section.startsWith(title));
    const [sample, script] = ['json', 'sh'].map((kind) => text.split(`\`\`\`${kind}`)[1].split('```')[0]);
    const [names, own] = [{}, unique('recipe')];
    const work = script
      .replace(/--(from|group|to|incidents) (\S+)/g, (_, flag, name) => `--${flag} ${(names[flag] = `${own}.${name}`)}`)
      .split('slants kafka')[1]
      .match(/[^\s\\]+/g);
    const { group, ...topics } = names;
    await createTopics(broker.kafka, Object.values(topics), 2);
    await broker.send(names.from, messagesLike(JSON.parse(sample)));

    const previewed = slantsKafka([...work, '--preview'], { KAFKA_BROKERS: brokers.join() });
    expect(await previewed.exit, previewed.log).toBe(0);
    const run = slantsKafka(work, { KAFKA_BROKERS: brokers.join() });
    await run.logged(/is ready/);
    await until(async () => (await broker.offsets(group, names.from)).reduce((a, b) => a + b) === 300);
    expect(await run.signal('SIGTERM').exit).toBe(0);
    expect(previewed.log + run.log).not.toMatch(/warning|spread|mix/);
    const written = await broker.read(names.to);
    expect(previewed.log.match(/^\{.*/gm).sort()).toEqual(written.map(({ value }) => value).sort());
    return byKey(written);
  }

  it('Telegraf forecasts each host by the minute', async () => {
    const records = await follow('Telegraf', ({ tags, fields, timestamp, ...rest }) =>
      range(300).map((i) => {
        const [host, step] = [`web-${i % 2}`, Math.floor(i / 2)];
        const values = { ...fields, usage_user: 50 * (i % 2) + (step % 6) };
        return json(host, { ...rest, tags: { ...tags, host }, fields: values, timestamp: timestamp + 10 * step });
      }),
    );
    const minutes = (actual) => range(24).map((minute) => ({ time: 1704067200 + 60 * minute, actual }));
    expect(records).toMatchObject({ 'web-0': minutes(2.5), 'web-1': minutes(52.5) });
  });

  it("Debezium adds up each shop's hours, with 0 for an hour with no order", async () => {
    const records = await follow('Debezium', ({ after, ...rest }) =>
      range(300).map((i) => {
        const [shop, minutes] = [i % 2 ? 'north' : 'south', 120 * Math.floor(i / 20) + (i % 20) / 10];
        const placed_at = new Date(Date.parse(after.placed_at) + 60_000 * minutes).toISOString().replace('Z', '000Z');
        return json(JSON.stringify({ shop }), { ...rest, after: { ...after, id: after.id + i, shop, placed_at } });
      }),
    );
    const hours = range(27).map((hour) => ({ actual: expect.closeTo(hour % 2 ? 0 : 199, 9) }));
    expect(records).toMatchObject({ north: hours, south: hours });
  });
});
