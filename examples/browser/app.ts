// The six operators in a browser. view.ts only draws what they emit.
import {
  emGroupLasso,
  type Forecast,
  lagWindow,
  lambdaChannels,
  predictError,
  simulate,
  splineExpand,
  sufficientStats,
} from 'rx-slants';
import {
  animationFrameScheduler,
  auditTime,
  concatMap,
  filter,
  from,
  fromEvent,
  interval,
  map,
  type Observable,
  range,
  scan,
  startWith,
  switchMap,
  zipWith,
} from 'rxjs';
import { ROWS } from './experiment.js';
import { draw, element } from './view.js';

const TICK_MS = 50;
const pause = element('pause');
const speed = element('speed') as HTMLSelectElement;
let paused = false;

function setPaused(value: boolean): void {
  paused = value;
  pause.textContent = paused ? 'Resume' : 'Pause';
}

/** Stands in for a live feed, such as a WebSocket: a few rows at each tick of a clock. */
function feed(seed: number): Observable<Record<string, number>> {
  const beats = interval(TICK_MS).pipe(
    filter(() => !paused),
    concatMap(() => range(Number(speed.value))),
  );
  return from(simulate('change', ROWS, seed)).pipe(
    zipWith(beats),
    map(([row]) => row),
  );
}

function forecasts(seed: number): Observable<Forecast> {
  return feed(seed).pipe(
    lagWindow({ target: 'x2', lags: 8 }),
    splineExpand(),
    sufficientStats({ forgetting: 0.99 }),
    emGroupLasso(),
    lambdaChannels(),
    predictError(),
  );
}

fromEvent(pause, 'click').subscribe(() => setPaused(!paused));
fromEvent(element('restart'), 'click')
  .pipe(
    startWith(null),
    switchMap((_click, run) => {
      setPaused(false);
      return forecasts(run + 1).pipe(
        scan((records: Forecast[], record) => [...records, record], []),
        startWith([]),
      );
    }),
    auditTime(0, animationFrameScheduler),
  )
  .subscribe(draw);
