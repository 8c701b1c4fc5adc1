import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { KafkaError, schemaRegistry } from '../../connectors/kafka/index.js';
import kinds from '../fixtures/registry-kinds.json' with { type: 'json' };
import fixture from '../fixtures/registry.json' with { type: 'json' };
import { framed, registry } from './kafka/processor/registry-server.js';

const value = (name) => Buffer.from(fixture.values[name], 'hex');
const failureOf = (decode, bytes) =>
  (async () => decode(bytes))().then(
    () => undefined,
    (error) => error,
  );
const AT = '2024-01-02T03:04:05.678Z';
const UNSET = { site: null, taken_at: null, spare: null, wrapped: null, left: null, right: null };

describe('schemaRegistry', () => {
  it.each(
    Object.entries({
      avro: {
        ...{ site: { host: 'a' }, at: AT, day: '2024-01-02', nanos: 1704164645678e6 },
        ...{ load: -2.5, price: -12.34, plan: [1.5, null], extras: { n: -3 } },
      },
      'avro with nulls': {
        site: null,
        at: AT,
        day: '2024-01-02',
        nanos: 0,
        load: 7,
        price: null,
        plan: [],
        extras: {},
      },
      json: { load: 1.5 },
      'first message': { load: 2.5 },
      'nested message': {
        ...{ site: { host_name: 'a' }, taken_at: AT, load: 1.25, bytes_sent: 2 ** 40, spare: 0, wrapped: 0 },
        ...{ mode: 'BUSY', plan: [-1, 2], extras: { t: 0.5 }, left: null, right: 0 },
      },
      'empty message': { ...UNSET, load: 0, bytes_sent: 0, mode: 'IDLE', plan: [], extras: {} },
    }),
  )("reads what Confluent's own serializer wrote: %s", async (name, row) => {
    const decode = schemaRegistry({ url: (await registry()).url });
    expect(await decode(value(name))).toStrictEqual(row);
  });

  it("reads Debezium's decimals of any scale, Confluent's, and proto2's absent fields", async () => {
    const fields = [
      { name: 'scale', type: 'int' },
      { name: 'value', type: 'bytes', default: 0 },
    ];
    const variable = { type: 'record', name: 'VariableScaleDecimal', namespace: 'io.debezium.data', fields };
    const proto =
      'syntax = "proto2"; import "confluent/meta.proto"; import "confluent/type/decimal.proto";' +
      'message M { optional confluent.type.Decimal n = 1 [(confluent.field_meta) = { doc: "x" }]; optional int32 m = 2; }';
    const schemas = { 7: { schema: JSON.stringify(variable) }, 8: { schemaType: 'PROTOBUF', schema: proto } };
    const decode = schemaRegistry({ url: (await registry({ schemas })).url });
    expect(await decode(framed(7, [4, 4, 0x04, 0xd2]))).toBe(12.34);
    expect(await decode(framed(8, [0, 0x0a, 5, 0x0a, 1, 0xfb, 0x18, 1]))).toEqual({ n: -0.5, m: null });
  });

  describe('with the id in front or in a header', () => {
    const hex = (text) => Buffer.from(text, 'hex');
    async function inEachFraming(name, pick = (decode) => decode) {
      const read = pick(schemaRegistry({ url: (await registry({ schemas: kinds.schemas })).url }));
      const { bytes, headers } = kinds.withHeaders[name];
      const message = { headers: Object.fromEntries(Object.entries(headers).map(([key, id]) => [key, hex(id)])) };
      const prefixed = kinds.prefixed[name] ? [await read(hex(kinds.prefixed[name]), { headers: {} })] : [];
      return [await read(hex(bytes), message), ...prefixed];
    }

    it.each(
      Object.entries({
        'odd names': { 'load-avg': 1.5, '1_min': { a_45_b: 'ON_LINE' }, again: null, day: '2024-01-01' },
        'connect json': { day: '2024-01-01', total: 12.34 },
        'built-in types': {
          ...{ tags: { host: 'web-1' }, loads: { 0: 0.5, 7: 0 }, weight: 25, day: 'TUESDAY', total: 12.34 },
          ...{ price: { currency_code: 'EUR', amount: 12.25 }, place: { latitude: 1.5, longitude: 0 } },
          ...{ at: '2024-01-02T02:00:00.000Z', span: { start_time: '2024-01-01T00:00:00.000Z', end_time: null } },
          ...{ address: { locality: 'Oslo', recipients: ['A'] }, phone: { short_code: { number: '12' } } },
        },
      }),
    )('reads %s', async (name, row) => {
      for (const read of await inEachFraming(name)) expect(read).toMatchObject(row);
    });

    it.each(['avro key', 'later avro key', 'protobuf key'])('names the %s by its content', async (name) => {
      expect(await inEachFraming(name, (decode) => decode.key)).toEqual(['web-1', 'web-1']);
    });
  });

  it('keeps keys apart: of several fields, of longs that no number holds, and with no schema', async () => {
    const fields = ['b', 'a'].map((name) => ({ name, type: ['null', 'long'] }));
    const { url } = await registry({
      schemas: { 7: { schema: JSON.stringify({ type: 'record', name: 'K', fields }) } },
    });
    const huge = (low) => framed(7, [2, low, ...new Array(7).fill(0x80), 0x40, 0]);
    const keys = [
      [2, 2, 2, 4],
      [2, 2, 0],
      [0, 2, 2],
    ].map((payload) => framed(7, payload));
    const plain = [Buffer.from('web-1'), Buffer.from('000000000000ff2a', 'hex'), framed(99, [0xff])];
    const names = await Promise.all(
      [...keys, ...plain, huge(0x80), huge(0x82)].map((key) => schemaRegistry({ url }).key(key)),
    );
    expect(names.slice(0, 6)).toEqual([
      '{"a":2,"b":1}',
      '1',
      '{"a":1}',
      'web-1',
      '0x000000000000ff2a',
      '0x0000000063ff',
    ]);
    expect(names[6]).not.toBe(names[7]);
  });

  it("reads a map as Confluent's registry spells it, a date by its options, and every file that is built in", async () => {
    const files = {
      'google/type':
        'calendar_period:CalendarPeriod color:Color expr:Expr fraction:Fraction month:Month quaternion:Quaternion',
      'google/protobuf': 'api:Api type:Type descriptor:FileOptions struct:Struct duration:Duration',
      'confluent/type': 'variant:Variant',
    };
    const types = Object.entries(files).flatMap(([folder, list]) =>
      list.split(' ').map((pair) => [folder, ...pair.split(':')]),
    );
    const schema = `syntax = "proto3"; ${types.map(([folder, file]) => `import "${folder}/${file}.proto";`).join('')}
      message M {
        repeated TagsEntry tags = 1;
        int32 day = 2 [(confluent.field_meta) = { params: [{ key: "connect.name", value: "io.debezium.time.Date" }] }];
        ${types.map(([folder, , type], i) => `${folder.replace('/', '.')}.${type} f${i} = ${i + 3};`).join('')}
        message TagsEntry { option map_entry = true; string key = 1; string value = 2; }
      }`;
    const decode = schemaRegistry({
      url: (await registry({ schemas: { 7: { schemaType: 'PROTOBUF', schema } } })).url,
    });
    const row = await decode(framed(7, [0, 0x0a, 6, 0x0a, 1, 0x68, 0x12, 1, 0x61, 0x10, 1]));
    expect(row).toMatchObject({ tags: { h: 'a' }, day: '1970-01-02', f0: 'CALENDAR_PERIOD_UNSPECIFIED', f1: null });
  });

  it('goes on to the next of several addresses, and then stays with it', async () => {
    const [away, there] = [Object.assign(await registry(), { fault: 'hang up' }), await registry()];
    const decode = schemaRegistry({ url: `${away.url}, ${there.url}` });
    expect([await decode(value('json')), await decode(value('first message'))]).toEqual([{ load: 1.5 }, { load: 2.5 }]);
    expect(away.requests).toBe(1);
  });

  it('asks about an unknown id once a minute, and not before a Retry-After has passed', async () => {
    vi.useFakeTimers({ toFake: ['performance', 'setTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const server = await registry();
    const decode = schemaRegistry({ url: server.url });
    const requestsFor = async (bytes) => {
      const before = server.requests;
      for (let i = 0; i < 3; i++) await failureOf(decode, bytes);
      return server.requests - before;
    };
    expect(await requestsFor(framed(99, '{}'))).toBe(1);
    vi.advanceTimersByTime(60_000);
    Object.assign(server, { fault: 429, headers: { 'retry-after': '7' } });
    expect(await requestsFor(framed(99, '{}'))).toBe(1);
    server.fault = undefined;
    expect(await requestsFor(value('json'))).toBe(0);
    vi.advanceTimersByTime(7000);
    expect(await decode(value('json'))).toEqual({ load: 1.5 });
  });

  it('asks once for each schema, under a path too, and then answers at once', async () => {
    const server = await registry({ path: '/apis/ccompat/v7' });
    const decode = schemaRegistry({ url: `${server.url}/` });
    await Promise.all([decode(value('json')), decode(value('json'))]);
    expect(decode(value('json'))).toEqual({ load: 1.5 });
    expect(server.requests).toBe(1);
  });

  it.each([
    ['has no frame', Buffer.from('{"load":1}'), /zero byte/],
    ['names an unknown schema', framed(99, '{}'), /has no schema 99/],
    ['is cut short', value('avro').subarray(0, 20), /doesn't fit AVRO schema 1/],
    ['names an unknown message', framed(3, [2, 8]), /a message that the schema lacks/],
    ['has a schema that is no schema', framed(7, [0]), /AVRO schema 7 can't be used/],
  ])('blames a message that %s', async (_, bytes, message) => {
    const { url } = await registry({ schemas: { 7: { schema: '{"type":"recrod"}' } } });
    const error = await failureOf(schemaRegistry({ url }), bytes);
    expect(error.message).toMatch(message);
    expect(error).not.toBeInstanceOf(KafkaError);
  });

  it('gives a row or blames the message, whatever its bytes', async () => {
    const decode = schemaRegistry({ url: (await registry()).url });
    const damaged = fc.tuple(
      fc.constantFrom(...Object.keys(fixture.values)),
      fc.nat(),
      fc.uint8Array({ maxLength: 6 }),
    );
    const holds = async ([name, at, noise]) => {
      const bytes = value(name);
      Buffer.from(noise).copy(bytes, 5 + (at % (bytes.length - 5)));
      expect((await failureOf(decode, bytes))?.message ?? "doesn't fit").toMatch(/doesn't fit/);
    };
    await fc.assert(fc.asyncProperty(damaged, holds), { seed: 1, numRuns: 500 });
  });

  it.each(['hang up', 500, 503, 429, 404, 200])('blames the registry for %s, and asks again', async (fault) => {
    const server = Object.assign(await registry(), { fault });
    const decode = schemaRegistry({ url: server.url });
    expect(await failureOf(decode, value('json'))).toMatchObject({ name: 'KafkaError', code: 'connection' });
    server.fault = undefined;
    expect(await decode(value('json'))).toEqual({ load: 1.5 });
  });

  it.each([
    [{ username: 'key', password: 'secret' }, `Basic ${btoa('key:secret')}`],
    [{ token: 'secret' }, 'Bearer secret'],
  ])('logs in with %j', async (login, authorization) => {
    const { url } = await registry({ authorization });
    expect(await schemaRegistry({ url, ...login })(value('json'))).toEqual({ load: 1.5 });
    expect(await failureOf(schemaRegistry({ url }), value('json'))).toMatchObject({ code: 'login' });
  });

  it.each([
    [{ url: 'localhost:8081' }, /http:\/\//],
    [{ url: 'http://key:secret@localhost' }, /no login/],
    [{ url: 'http://localhost', password: 'secret' }, /go together/],
    [{ url: 'http://localhost', token: 'a secret\n' }, /printable/],
  ])('refuses %j without quoting it', (options, message) => {
    expect(() => schemaRegistry(options)).toThrow(message);
    expect(() => schemaRegistry(options)).not.toThrow(/secret/);
  });
});
