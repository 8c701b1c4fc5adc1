// Watches several hosts, and posts each incident to a webhook. The webhook here is a small server of its own.
// Run it with: npx tsx examples/webhook.ts
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { type Incident, incidents, slantsByKey } from 'rx-slants';
import { concatMap, count, defer, finalize, mergeMap, range, retry } from 'rxjs';

// A stand-in for your pager. It turns the first request away, as a busy one might.
let requests = 0;
const pager = createServer(async (request, response) => {
  const { id, action, text } = (await json(request)) as Record<string, string>;
  if (requests++ === 0) return response.writeHead(503).end();
  console.log(`${action} ${id}: ${text}`);
  response.writeHead(204).end();
});
const webhook = (): string => `http://127.0.0.1:${(pager.address() as AddressInfo).port}/alerts`;

/** Busy by day, with some jitter. `db` is down for six hours from hour 800. */
function read(host: string, hour: number) {
  const usual = 50 - 20 * Math.cos((2 * Math.PI * hour) / 24) + 2 * Math.sin(hour * hour * host.length);
  const down = host === 'db' && hour >= 800 && hour < 806;
  return { host, time: new Date(Date.UTC(2025, 0, 1, hour)), requests: down ? 0 : usual };
}

async function post({ status, key, first, message }: Incident): Promise<void> {
  const response = await fetch(webhook(), {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    // An opening and its closing have one id, so the pager can resolve the one by the other, and ignore repeats.
    body: JSON.stringify({
      id: `${key}@${first.time}`,
      action: status === 'open' ? 'trigger' : 'resolve',
      text: message,
    }),
    signal: AbortSignal.timeout(30_000),
  });
  if (!response.ok) throw new Error(`the webhook answered ${response.status}`);
}

const posted$ = range(1000).pipe(
  mergeMap((hour) => ['web', 'db', 'cache'].map((host) => read(host, hour))),
  slantsByKey({ key: 'host', target: 'requests', time: 'time' }),
  incidents(),
  // One at a time, so that a closing never overtakes its opening. The retry is inside, so the models carry on.
  concatMap((incident) => defer(() => post(incident)).pipe(retry({ count: 5, delay: 200 }))),
);

pager.listen(0, '127.0.0.1', () =>
  posted$
    .pipe(
      count(),
      finalize(() => pager.close()),
    )
    .subscribe((events) => console.log(`Posted ${events} events.`)),
);
