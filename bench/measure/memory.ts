import { modelState, slantsByKey } from 'rx-slants';
import { Subject } from 'rxjs';
import { seededRandom } from '../../src/simulate.js';
import { experiment1 } from '../support/tasks.js';

type KeyedRow = { key: string; x1: number | null; x2: number | null };

export interface KeyedWorkload {
  keys: number;
  /** For each key. */
  rows: number;
  /** The share of cells that are empty. */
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

/** Each key has its own draw of experiment 1, and the keys take turns. */
function keyedRows({ keys, rows, gaps = 0 }: KeyedWorkload): KeyedRow[] {
  const { uniform } = seededRandom(0);
  const cell = (value: number | null) => (uniform() < gaps ? null : value);
  const draws = Array.from({ length: keys }, (_, i) => ({ key: `key${i}`, draw: experiment1(rows, i + 1).rows }));
  return Array.from({ length: rows }, (_, t) =>
    draws.map(({ key, draw }) => ({ key, x1: cell(draw[t].x1), x2: cell(draw[t].x2) })),
  ).flat();
}

function sizes(workload: KeyedWorkload) {
  const rows = keyedRows(workload);
  const before = heldBytes();
  const [state, feed] = [modelState(), new Subject<KeyedRow>()];
  let [squares, scored] = [0, 0];
  const options = { key: 'key', target: 'x2', lags: 8, state, onWarning: () => undefined } as const;
  feed.pipe(slantsByKey(options)).subscribe(({ index, error }) => {
    if (error === null || index < workload.rows / 2) return;
    squares += error ** 2;
    scored++;
  });
  rows.forEach((row) => feed.next(row));
  const held = heldBytes() - before;
  const saved = state.toBytes().length;
  feed.complete();
  // Reading `rows` here keeps them alive through both readings of the heap.
  return { rows: rows.length, held: held / workload.keys, saved: saved / workload.keys, mse: squares / scored };
}

/** Bytes a key, in memory and saved. A small run comes first, so that compiled code is not counted. */
export function keySize(workload: KeyedWorkload) {
  sizes({ ...workload, keys: WARM_UP.keys, rows: Math.min(workload.rows, WARM_UP.rows) });
  return sizes(workload);
}
