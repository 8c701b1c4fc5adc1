import { request } from 'node:http';
import { Subject, tap } from 'rxjs';
import { onTestFinished } from 'vitest';
import { liveServer } from '../../../connectors/server/index.js';
import { incidents, modelState, slantsByKey } from '../../../operators/index.js';

export const HOSTILE = '<img src=x onerror=alert(1)> "a"\\\n&b=#,';
export const timeOf = (t) => new Date(Date.UTC(2024, 0, 1) + 9e5 * t).toISOString();

/** Rows of hosts that are near 50. From row `faultAt` on, each is at its level in `faults`, if it has one. */
export function rowsOf(hosts, from, to, faults = {}, faultAt = 300) {
  const rowsAt = (t) =>
    hosts.map((host) => ({ time: timeOf(t), host, cpu: ((t >= faultAt && faults[host]) || 50) + Math.sin(t * t) }));
  return Array.from({ length: to - from }, (_, i) => rowsAt(from + i)).flat();
}

/** A reply, with its body parsed if it is JSON. Unlike fetch, it can send any `Host`. */
export function get(url, { method = 'GET', headers = {} } = {}) {
  return new Promise((resolve, reject) => {
    request(url, { method, headers, agent: false }, async (reply) => {
      const text = (await reply.setEncoding('utf8').toArray()).join('');
      const isJson = text && reply.headers['content-type'] === 'application/json';
      resolve({ status: reply.statusCode, headers: reply.headers, body: isJson ? JSON.parse(text) : text });
    })
      .on('error', reject)
      .end();
  });
}

/** A server that is closed when the test ends. */
export async function serve(options) {
  const server = await liveServer({ port: 0, ...options });
  onTestFinished(server.close);
  const local = `http://127.0.0.1:${server.port}`;
  const reply = (path, options?) => get(local + path, options);
  return { ...server, reply, body: async (path) => (await reply(path)).body };
}

/** A server on a keyed model, which `send` gives rows to. */
export async function servedFleet(model = {}, options = {}) {
  const state = options.state ?? modelState();
  const server = await serve({ ...options, state });
  const [rows, records, events] = [new Subject(), new Map(), []];
  rows
    .pipe(
      slantsByKey({ key: 'host', target: 'cpu', time: 'time', lags: 2, state, onWarning() {}, ...model }),
      server.show(),
      tap((record) => records.set(record.key, record)),
      incidents(),
      server.show(),
    )
    .subscribe((event) => events.push(event));
  return { ...server, state, records, events, send: (some) => some.forEach((row) => rows.next(row)) };
}
