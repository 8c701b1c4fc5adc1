import { modelState, slantsByKey } from 'rx-slants';
import { Subject } from 'rxjs';
import { hourly, type HourlyRow } from '../support/hourly.js';

type KeyedRow = HourlyRow & { key: string };

interface KeyedWorkload {
  keys: number;
  /** For each key. */
  rows: number;
  /** The share of values that are missing. */
  gaps?: number;
}

const WARM_UP = { keys: 2, rows: 2500 };

/** The heap and the array buffers that a full collection leaves. */
export function heldBytes(): number {
  if (!globalThis.gc) throw new Error('measuring memory needs --expose-gc');
  // Array buffers are swept in the background, and the next collection waits for that.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Each key has its own hourly feed, and the keys take turns. */
function sizes(workload: KeyedWorkload) {
  const feeds = Array.from({ length: workload.keys }, (_, i) => ({
    key: `key${i}`,
    rows: hourly(i + 1, workload.gaps),
  }));
  const before = heldBytes();
  const [state, feed] = [modelState(), new Subject<KeyedRow>()];
  let [squares, scored] = [0, 0];
  const options = { key: 'key', target: 'load', time: 'time', state, onWarning: () => undefined } as const;
  feed.pipe(slantsByKey(options)).subscribe(({ index, error }) => {
    if (error === null || index < workload.rows / 2) return;
    squares += error ** 2;
    scored++;
  });
  for (let t = 0; t < workload.rows; t++) for (const { key, rows } of feeds) feed.next({ key, ...rows.next().value });
  const held = heldBytes() - before;
  const saved = state.toBytes().length;
  feed.complete();
  // Reading `feeds` here keeps them alive through both readings of the heap.
  return { held: held / feeds.length, saved: saved / feeds.length, mse: squares / scored };
}

/** Bytes a key, in memory and saved. A small run comes first, so that compiled code is not counted. */
export function keySize(workload: KeyedWorkload) {
  sizes({ ...workload, keys: WARM_UP.keys, rows: Math.min(workload.rows, WARM_UP.rows) });
  return sizes(workload);
}
