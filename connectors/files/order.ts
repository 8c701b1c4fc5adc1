// Rows have to come oldest first. A file that doesn't have them so is held in memory and put in order.
import { parseEventTime, parseTime } from '../../src/feed/time/iso.js';
import { timeZone } from '../../src/feed/time/zone.js';
import { FILE_LIMITS } from './limits.js';
import type { Reading } from './reading.js';
import type { Batch, Roles } from './row-builder.js';
import { cellOf, type Sample } from './sample.js';

/** Backward steps must outnumber forward ones by this much: a few late rows don't make a file newest first. */
const CLEAR_LEAD = 4;
const BATCH_ROWS = 1000;
/** A time is a stray if it is this many times as far outside the middle half of the times as that half is long. */
const STRAY_SPANS = 20;

const LIMIT = `only ${FILE_LIMITS.sortedCells.toLocaleString('en')} cells`;

/** Whether time runs backwards in the sample, within each series. */
export function isNewestFirst({ records }: Sample, { time, labels }: Roles): boolean {
  if (!time) return false;
  const latest = new Map<string, number>();
  let [forward, backward] = [0, 0];
  for (const cells of records) {
    const key = JSON.stringify(labels.map((column) => cellOf(column, cells)));
    const now = parseTime(time.read(cells));
    if (Number.isNaN(now)) continue;
    const step = now - (latest.get(key) ?? now);
    if (step > 0) forward++;
    if (step < 0) backward++;
    latest.set(key, now);
  }
  return backward > 1 && backward > CLEAR_LEAD * forward;
}

/** Follows each key's time from row to row. */
export class Clocks {
  private readonly latest = new Map<unknown, number>();
  /** Whether the row last read went back from the one before it. */
  wentBack = false;

  constructor(private readonly reading: Reading) {}

  read(key: unknown, stamp: unknown): number {
    const { events, timeZone: zone } = this.reading.options;
    const before = this.latest.get(key) ?? -Infinity;
    const time = (events ? parseEventTime : parseTime)(stamp, timeZone(zone), before);
    this.wentBack = time < before;
    if (!Number.isNaN(time)) this.latest.set(key, time);
    return time;
  }
}

/** Reads the batches into `all`. False if it stops at the limit. */
async function readAll(batches: AsyncIterator<Batch>, all: Batch): Promise<boolean> {
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    const { rows, lines } = next.value;
    rows.forEach((row, n) => {
      all.rows.push(row);
      all.lines.push(lines[n]);
    });
    if (all.rows.length * Object.keys(rows[0]).length > FILE_LIMITS.sortedCells) return false;
  }
  return true;
}

/** Each row's place in time. One with no usable time, or a stray one, keeps its place after the row before. */
function sortingTimes(times: number[]): number[] {
  const sorted = Float64Array.from(times.filter(Number.isFinite)).sort();
  const [low, high] = [sorted[sorted.length >> 2], sorted[(3 * sorted.length) >> 2]];
  const reach = STRAY_SPANS * (high - low) || Infinity;
  const isFar = (time: number): boolean => time < low - reach || time > high + reach;
  let before = -Infinity;
  return times.map((time, n) => {
    const isStray = isFar(time) && n > 0 && n < times.length - 1 && !isFar(times[n - 1]) && !isFar(times[n + 1]);
    return (before = Number.isNaN(time) || isStray ? before : time);
  });
}

/**
 * The order of time, or nothing to leave the rows as they are. Where time mostly goes back to times that have been,
 * the clocks were put back or another series began, and sorting would shuffle the two together.
 */
function orderOf({ rows }: Batch, { time, labels }: Roles, reading: Reading): number[] | undefined {
  const { key, events } = reading.options;
  const clocks = new Clocks(reading);
  const seen = new Set<string>();
  let lead = 0;
  const times = rows.map((row) => {
    const now = clocks.read(key === undefined ? null : row[key], time && row[time.name]);
    if (events) lead += Number(clocks.wentBack);
    else {
      const place = `${now} ${labels.map(({ name }) => row[name]).join()}`;
      if (clocks.wentBack) lead += seen.has(place) ? -1 : 1;
      seen.add(place);
    }
    return now;
  });
  if (lead <= 0) return undefined;
  const places = sortingTimes(times);
  return times.map((_, n) => n).sort((a, b) => (places[a] < places[b] ? -1 : places[a] > places[b] ? 1 : a - b));
}

function* inBatches({ rows, lines }: Batch, order = rows.map((_, n) => n)): Generator<Batch> {
  for (let at = 0; at < order.length; at += BATCH_ROWS) {
    const part = order.slice(at, at + BATCH_ROWS);
    yield { rows: part.map((n) => rows[n]), lines: part.map((n) => lines[n]) };
  }
}

/** The rows from last to first, and then in order. A live feed has no last row, and is refused. */
export async function* reversed(
  batches: AsyncGenerator<Batch>,
  roles: Roles,
  live: boolean,
  reading: Reading,
): AsyncGenerator<Batch> {
  const fault = 'the rows are sorted newest first';
  const remedy = `Sort it oldest first, or set ${reading.option('keepOrder')} to read it as it is.`;
  if (live) throw reading.error('content', `${fault}, and a stream can't be turned round. ${remedy}`);
  const all: Batch = { rows: [], lines: [] };
  if (!(await readAll(batches, all)))
    throw reading.error('limit', `${fault}, and ${LIMIT} can be turned round. ${remedy}`);
  reading.notice('guess', `${fault}, and are read in reverse, oldest first; ${reading.option('keepOrder')} stops that`);
  all.rows.reverse();
  all.lines.reverse();
  yield* inBatches(all, orderOf(all, roles, reading));
}

/** The rows in order of time. Over the limit, they come as they are. */
export async function* sorted(batches: AsyncGenerator<Batch>, roles: Roles, reading: Reading): AsyncGenerator<Batch> {
  const fault = 'the rows are not in order of time';
  const all: Batch = { rows: [], lines: [] };
  let order: number[] | undefined;
  try {
    if (await readAll(batches, all)) order = orderOf(all, roles, reading);
    else reading.notice('guess', `${fault}, and are taken as they come, since ${LIMIT} can be sorted. Sort it first.`);
    if (order?.some((n, at) => n !== at))
      reading.notice('guess', `${fault}, and are sorted; ${reading.option('keepOrder')} stops that`);
  } finally {
    // The rows before a fault are delivered before it is raised.
    yield* inBatches(all, order);
  }
  yield* batches;
}
