// `npm run example:live`: the live page for made-up hosts, at PORT or else 8080. Half an hour passes each second.
import { concat, interval, map, mergeMap, range } from 'rxjs';
import { incidents, modelState, slantsByKey } from 'rx-slants';
import { liveServer } from 'rx-slants/server';

const HOSTS = ['api-1', 'api-2', 'cache', 'db-1', 'db-2', 'web-1', 'web-2'];
const STEP_MS = 1_800_000;
const DAY = 48;
const HISTORY = 14 * DAY;
const START = STEP_MS * (Math.floor(Date.now() / STEP_MS) - HISTORY);

/** A daily cycle with noise. Every two days web-2 runs hot and api-1 fails, and db-1 creeps up to its limit. */
function cpuOf(host: string, t: number): number {
  const n = HOSTS.indexOf(host);
  const noise = 3 * (Math.random() + Math.random() - 1);
  const usual = 30 + 3 * n + (10 + n) * Math.sin((2 * Math.PI * t) / DAY + n / 4) + noise;
  const since = (start: number): number => (t < start ? Infinity : (t - start) % (2 * DAY));
  if (host === 'web-2' && since(HISTORY - 4) < 20) return Math.min(100, usual + 25);
  if (host === 'api-1' && since(HISTORY - 40) < 6) return 2 + noise / 2;
  if (host === 'db-1') return Math.min(100, 50 + (38.5 * t) / HISTORY + noise / 3);
  return usual;
}

const rowsAt = (t: number) => HOSTS.map((host) => ({ time: new Date(START + t * STEP_MS), host, cpu: cpuOf(host, t) }));

const state = modelState();
const starting = liveServer({ port: Number(process.env.PORT ?? 8080), state, title: 'CPU of made-up hosts' });

void starting.then((server) => {
  concat(range(0, HISTORY), interval(1000).pipe(map((n) => HISTORY + n)))
    .pipe(
      mergeMap(rowsAt),
      slantsByKey({ key: 'host', target: 'cpu', time: 'time', horizon: '1d', above: 90, state, onWarning: () => {} }),
      server.show(),
      incidents(),
      server.show(),
    )
    .subscribe();
  console.log(`Open ${server.link()} (Ctrl-C stops the server)`);
});
