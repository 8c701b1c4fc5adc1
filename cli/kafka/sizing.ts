// What a key will cost. A preview's models are young and small, so one is grown on the sample's rows, and measured.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { type OperatorFunction, retry, Subject } from 'rxjs';
import { type ModelState, modelState } from '../../operators/index.js';
import type { EventRow } from '../../src/feed/events/event.js';
import { count } from '../output/terminal.js';

const GROWN_ROWS = 2000;
/** Memory is measured over copies of the model, which have about this many saved bytes in all. */
const [MEASURED_BYTES, MOST_COPIES] = [16 << 20, 100];
/** A restored model builds some of its working space at its first rows. */
const WAKING_ROWS = 3;

type Model = (state: ModelState) => OperatorFunction<EventRow, unknown>;

interface Size {
  saved: number;
  memory: number;
}

function memoryInUse(): number {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  // The second finishes freeing the buffers that the first has found.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** A running model that has had `length` rows more. Keys may differ, so it may refuse some of another's rows. */
function fed(model: Model, state: ModelState, rows: EventRow[], length: number): Subject<EventRow> {
  const input = new Subject<EventRow>();
  input.pipe(model(state), retry(length)).subscribe({ error: () => {} });
  for (let i = 0; i < length; i++) input.next(rows[i % rows.length]);
  return input;
}

/** The bytes of one key's model, once it has had a few thousand rows like these. */
export function sizeOfKey(model: Model, rows: EventRow[]): Size {
  const state = modelState();
  fed(model, state, rows, GROWN_ROWS);
  const bytes = state.toBytes();
  const length = Math.min(Math.ceil(MEASURED_BYTES / bytes.length), MOST_COPIES);
  const copy = (): Subject<EventRow> => fed(model, modelState(bytes), rows, WAKING_ROWS);
  copy();
  const before = memoryInUse();
  const copies = Array.from({ length }, copy);
  return { saved: bytes.length, memory: (memoryInUse() - before) / copies.length };
}

function bytesText(bytes: number): string {
  const [unit, size] = bytes >= 1e9 ? ['GB', 1e9] : bytes >= 1e6 ? ['MB', 1e6] : ['KB', 1e3];
  return `${Number((bytes / size).toPrecision(2))} ${unit}`;
}

export function sizeLines({ saved, memory }: Size, keys: number): string[] {
  const cost = (times: number): string =>
    `${bytesText(times * memory)} of memory and ${bytesText(times * saved)} of state`;
  return [
    `Size:      about ${cost(1)} a key, after ${count(GROWN_ROWS, 'row')} like these`,
    ...(keys > 1 ? [`           so ${cost(keys)} for the ${count(keys, 'key')} seen`] : []),
  ];
}
