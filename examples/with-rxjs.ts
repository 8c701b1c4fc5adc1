// Watches a live feed from several hosts: `groupBy` gives each its own model, and `bufferTime` batches the alerts.
// Run it with: npx tsx examples/with-rxjs.ts
import { slants } from 'rx-slants';
import { bufferTime, filter, groupBy, interval, map, mergeMap, take } from 'rxjs';

interface Reading {
  host: string;
  minute: number;
  cpu: number;
}

const HOSTS = ['web', 'db', 'cache'];
const MINUTES = 400;

/** An hourly cycle with some jitter. At minute 345, the bottom of its cycle, `db` is as busy as at the top. */
function read(host: string, minute: number): Reading {
  const cycle = 50 + 20 * Math.sin((2 * Math.PI * minute) / 60);
  const jitter = 2 * Math.sin(minute * minute * host.length);
  return { host, minute, cpu: cycle + jitter + (host === 'db' && minute === 345 ? 40 : 0) };
}

// A minute passes every millisecond.
const readings$ = interval(1).pipe(
  take(MINUTES),
  mergeMap((minute) => HOSTS.map((host) => read(host, minute))),
);

// With many keys, or to save the models, use slantsByKey({ key: 'host', ... }) in place of groupBy.
readings$
  .pipe(
    groupBy(({ host }) => host),
    mergeMap((host$) =>
      host$.pipe(
        slants({ target: 'cpu', time: 'minute' }),
        filter(({ anomaly }) => anomaly),
        map(({ time, actual, predicted }) => {
          return `${host$.key} at minute ${time}: cpu ${actual?.toFixed(0)}, expected ${predicted?.toFixed(0)}`;
        }),
      ),
    ),
    bufferTime(200),
    filter((alerts) => alerts.length > 0),
  )
  .subscribe({
    next: (alerts) => console.log(['Alerts:', ...alerts].join('\n  ')),
    complete: () => console.log(`Watched ${HOSTS.length} hosts for ${MINUTES} minutes.`),
  });
