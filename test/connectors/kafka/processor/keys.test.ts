import { expect, it } from 'vitest';
import { schemaRegistry } from '../../../../connectors/kafka/index.js';
import kinds from '../../../fixtures/registry-kinds.json' with { type: 'json' };
import { range, withBroker } from '../support/broker.js';
import { series } from '../support/series.js';
import { inEverySchema, PAIR_SCHEMAS, registry } from './registry-server.js';
import { broker, crashAtEnd, start, stateOf } from './run.js';

withBroker('kafkaProcessor, with keys that have a schema', () => {
  it('carries on a model that was saved under the undecoded key, across a new schema and up to a tombstone', async () => {
    const [names, rows] = [await broker.topics(), series(1)];
    const decode = schemaRegistry({ url: (await registry({ schemas: { ...kinds.schemas, ...PAIR_SCHEMAS } })).url });
    const keyOf = (name) => Buffer.from(kinds.prefixed[name], 'hex');
    const send = (name, count) =>
      broker.send(
        names.from,
        inEverySchema(rows.next(count)).map(({ value }) => ({ key: keyOf(name), value })),
      );
    const keys = async () => {
      const latest = new Map((await broker.read(stateOf(names))).map(({ key, value }) => [key, value]));
      return [...latest].filter(([key, value]) => value && key.startsWith('key/')).map(([key]) => key);
    };
    await send('protobuf key', 3);
    await send('avro key', 10);
    const undecoded = { decode: (value, message) => decode(value, message), snapshotInterval: 60_000 };
    await start(names, undecoded).finish();
    await send('avro key', 10);
    await crashAtEnd(names, undecoded);
    expect(await keys()).toHaveLength(2);

    await send('later avro key', 5);
    await crashAtEnd(names, { decode });
    expect(await keys()).toEqual(['key/web-1']);
    await broker.send(names.from, [{ key: keyOf('avro key'), value: null }]);
    await send('avro key', 1);
    await start(names, { decode }).finish();
    const indexes = (await broker.read(names.to)).map(({ value }) => JSON.parse(value).index);
    expect(indexes).toEqual([...range(3), ...range(25), 0]);
  });
});
