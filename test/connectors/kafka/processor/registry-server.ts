// A schema registry on loopback, with the requests of Confluent's API that readers make, and that API's errors.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { onTestFinished } from 'vitest';
import kinds from '../../../fixtures/registry-kinds.json' with { type: 'json' };
import fixture from '../../../fixtures/registry.json' with { type: 'json' };

/** While `fault` is set, every request gets that status, or with `'hang up'` loses its connection. */
export async function registry({ schemas = {}, authorization = undefined, path = '', tls = undefined } = {}) {
  const answer = ({ url, headers }) => {
    if (typeof served.fault === 'number') return [served.fault, '<html>Try later</html>'];
    if (headers.authorization !== authorization) return [401, { error_code: 401, message: 'Unauthorized' }];
    const [, by, name] = new RegExp(`^${path}/schemas/(ids|guids)/([-\\w]+)$`).exec(url) ?? [];
    const id = by === 'guids' ? (kinds.guids[name] ?? name) : name;
    const [, subject, version] = new RegExp(`^${path}/subjects/([^/]+)/versions/(\\d+)`).exec(url) ?? [];
    if (!id && !subject) return [404, { error_code: 404, message: 'HTTP 404 Not Found' }];
    const entry = id ? (schemas[id] ?? fixture.schemas[id]) : fixture.subjects[decodeURIComponent(subject)]?.[version];
    return entry ? [200, entry] : [404, { error_code: id ? 40403 : 40401, message: 'Not found' }];
  };
  const server = (tls ? createTlsServer : createServer)(tls ?? {}, (request, response) => {
    served.requests++;
    if (served.fault === 'hang up') return response.destroy();
    const [status, body] = answer(request);
    response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json', ...served.headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const served = {
    url: `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}${path}`,
    requests: 0,
    fault: undefined,
    headers: {},
  };
  return served;
}

export function framed(id, payload) {
  const frame = Buffer.alloc(5);
  frame.writeInt32BE(id, 1);
  return Buffer.concat([frame, Buffer.from(payload)]);
}

/** Schemas 11, 12 and 13 describe `{ x1, x2 }` in Avro, JSON Schema and Protobuf. */
export const PAIR_SCHEMAS = {
  11: {
    schema: '{"type":"record","name":"P","fields":[{"name":"x1","type":"double"},{"name":"x2","type":"double"}]}',
  },
  12: { schemaType: 'JSON', schema: '{"type":"object"}' },
  13: { schemaType: 'PROTOBUF', schema: 'syntax = "proto3"; message P { double x1 = 1; double x2 = 2; }' },
};

/** The JSON messages again, in each of those three in turn. */
export function inEverySchema(messages) {
  const double = (value) => Buffer.from(Float64Array.of(value).buffer);
  return messages.map(({ key, value }, i) => {
    const { x1, x2 } = JSON.parse(value);
    const [avro, protobuf] = [
      [double(x1), double(x2)],
      [Buffer.of(0, 0x09), double(x1), Buffer.of(0x11), double(x2)],
    ];
    return { key, value: framed(11 + (i % 3), [Buffer.concat(avro), value, Buffer.concat(protobuf)][i % 3]) };
  });
}
