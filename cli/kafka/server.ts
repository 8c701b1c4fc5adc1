import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../failure.js';
import type { Health } from './health.js';
import type { Metrics } from './metrics.js';

interface Served {
  metrics: Metrics;
  health: Health;
}

async function answer({ metrics, health }: Served, path: string, response: ServerResponse): Promise<void> {
  const send = (status: number, body: string, type = 'text/plain; charset=utf-8'): void =>
    void response.writeHead(status, { 'content-type': type }).end(body);
  if (path === '/metrics') send(200, await metrics.registry.metrics(), metrics.registry.contentType);
  else if (path === '/health' || path === '/healthz') send(health.problem ? 503 : 200, `${health.text}\n`);
  else send(404, 'There are /metrics and /health.\n');
}

export async function serveMetrics(
  served: Served,
  host: string,
  port: number,
): Promise<{ url: string; close(): void }> {
  const server = createServer(({ url = '' }, response) => {
    answer(served, url.split('?')[0], response).catch(() => response.destroy());
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new Error(`Can't serve metrics on ${host}:${port}: ${messageOf(error)}.`, { cause: error });
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
