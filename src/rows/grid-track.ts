import { show, SlantsError } from '../errors.js';
import { ORIGIN, originOf } from '../origin.js';
import { GridCell } from './grid-cell.js';
import {
  type Aggregate,
  type Duration,
  type GridOptions,
  type GridWarning,
  lengthOf,
  unitsPerMs,
} from './grid-options.js';

export type GridEvent = Record<string, unknown>;
/** The step's start under the `time` field, the key if there is one, and a number or null for each series. */
export type GridRow = Record<string, number | string | null>;
export type Warn = (kind: GridWarning['kind'], message: string, event?: unknown) => void;

const DEFAULT_MAX_GAP = 1000;
const MOST_SERIES = 10_000;
const DAY_MS = 864e5;
const LAST_DATE_MS = 864e13;

/** The grid of one feed. Step n covers the times from n × every up to, but without, (n + 1) × every. */
export class GridTrack {
  private readonly every: number;
  private readonly lateness: number;
  private readonly maxGap: number;
  /** Whether rows get their time as ISO text, since the events did. */
  private readonly dated: boolean;
  private readonly names: Set<string>;
  /** Steps that have events and are not yet emitted, in the order in which they were opened. */
  private readonly cells = new Map<number, GridCell>();
  private lowestOpen = Infinity;
  private lastEmitted = -Infinity;
  private latest: number;
  private origin: unknown;
  /** An event far ahead of the others. The next event shows whether time has jumped, or its clock is wrong. */
  private suspect?: { event: GridEvent; time: number };

  constructor(
    private readonly options: GridOptions,
    private readonly key: string | null | undefined,
    first: { event: GridEvent; time: number },
    private readonly warn: Warn,
  ) {
    this.dated = typeof first.event[options.time] !== 'number';
    const scale = this.dated ? 1 : unitsPerMs(first.time);
    const inUnits = (duration: Duration): number => lengthOf(duration) * (typeof duration === 'number' ? 1 : scale);
    this.every = inUnits(options.every);
    this.lateness = inUnits(options.lateness ?? 0);
    this.maxGap = options.maxGap ?? DEFAULT_MAX_GAP;
    this.names = new Set(options.fields);
    this.latest = first.time;
  }

  /** Whether a time's step can be counted exactly, and named. */
  covers(time: number): boolean {
    return Math.abs(time / this.every) < 2 ** 50 && (!this.dated || Math.abs(time) + this.every < LAST_DATE_MS);
  }

  /** Takes an event, and adds the rows that it completes to `rows`. */
  push(event: GridEvent, time: number, rows: GridRow[]): void {
    const { suspect } = this;
    this.suspect = undefined;
    if (suspect && Math.abs(time - suspect.time) <= Math.abs(time - this.latest))
      this.admit(suspect.event, suspect.time, rows);
    else if (suspect)
      this.warn('stray-time', `${this.describe(suspect.event)} is far ahead of those around it`, suspect.event);

    if (this.stepOf(time - this.lateness) - this.stepOf(this.latest) - 1 > this.maxGap) this.suspect = { event, time };
    else this.admit(event, time, rows);
  }

  /** Adds the rows that are still open. */
  flush(rows: GridRow[]): void {
    if (this.suspect) this.admit(this.suspect.event, this.suspect.time, rows);
    this.suspect = undefined;
    this.emitBelow(this.stepOf(this.latest) + 1, rows);
  }

  /** The allowance keeps 0.3 in step 3 of a grid of 0.1, whatever the rounding. */
  private stepOf(time: number): number {
    const steps = time / this.every;
    return Math.floor(steps + Math.abs(steps) * 2 * Number.EPSILON);
  }

  private admit(event: GridEvent, time: number, rows: GridRow[]): void {
    const step = this.stepOf(time);
    if (step < this.stepOf(this.latest - this.lateness)) {
      const behind = this.dated ? `${(this.latest - time) / 1000} s` : this.latest - time;
      return this.warn(
        'late-event',
        `${this.describe(event)} is ${behind} behind the latest, and its step is closed`,
        event,
      );
    }
    let cell = this.cells.get(step);
    if (!cell) this.cells.set(step, (cell = new GridCell(this.origin)));
    this.gather(event, time, cell);
    this.origin = originOf(event);
    this.lowestOpen = Math.min(this.lowestOpen, step);
    this.latest = Math.max(this.latest, time);
    this.emitBelow(this.stepOf(this.latest - this.lateness), rows);
  }

  private gather(event: GridEvent, time: number, cell: GridCell): void {
    const { series, value = 'value', aggregate = 'mean' } = this.options;
    const add = (name: string, number: unknown): void => {
      if (name === this.options.time || name === this.options.key) return;
      if (typeof number !== 'number' && number !== null) return;
      if (this.names.add(name).size > MOST_SERIES)
        throw new SlantsError(
          'limit',
          `regularGrid: ${show(name)} is one series over the limit of ${MOST_SERIES}. Use key for separate feeds.`,
        );
      const how: Aggregate =
        typeof aggregate === 'string' ? aggregate : Object.hasOwn(aggregate, name) ? aggregate[name] : 'mean';
      if (number !== null && Number.isFinite(number)) cell.add(name, number, time, how);
    };
    if (series !== undefined) add(String(event[series]), event[value]);
    else for (const name of Object.keys(event)) add(name, event[name]);
  }

  /** Emits the steps before `end`, with rows of nulls for the empty ones unless there are too many. */
  private emitBelow(end: number, rows: GridRow[]): void {
    while (this.lowestOpen < end) {
      const step = this.lowestOpen;
      this.fillUpTo(step, step, rows);
      const cell = this.cells.get(step);
      this.cells.delete(step);
      this.lowestOpen = this.nextOpen(step);
      rows.push(this.row(step, cell));
    }
    this.fillUpTo(end, this.lowestOpen, rows);
  }

  /** Fills the steps before `end`, of a gap that lasts until `gapEnd`. */
  private fillUpTo(end: number, gapEnd: number, rows: GridRow[]): void {
    const gap = gapEnd - this.lastEmitted - 1;
    if (gap <= this.maxGap) while (this.lastEmitted + 1 < end) rows.push(this.row(this.lastEmitted + 1));
    else if (end === gapEnd && gap < Infinity) {
      this.warn(
        'long-gap',
        `${gap} empty steps before ${this.label(end)} are left out, being more than ${this.maxGap}`,
      );
      this.lastEmitted = end - 1;
    }
  }

  private nextOpen(step: number): number {
    if (this.cells.has(step + 1)) return step + 1;
    let lowest = Infinity;
    for (const open of this.cells.keys()) lowest = Math.min(lowest, open);
    return lowest;
  }

  private row(step: number, cell?: GridCell): GridRow {
    this.lastEmitted = step;
    const { time, key } = this.options;
    const entries: [string | symbol, unknown][] = [[time, this.label(step)]];
    if (key !== undefined) entries.push([key, this.key]);
    for (const name of this.names) entries.push([name, cell?.value(name) ?? null]);
    // The origin is that of the last event up to which all are in emitted rows, so acknowledging it loses none.
    const open = this.cells.values().next().value;
    const origin = open ? open.before : this.origin;
    if (origin !== undefined) entries.push([ORIGIN, origin]);
    return Object.fromEntries(entries) as GridRow;
  }

  private label(step: number): string | number {
    const start = step * this.every;
    if (!this.dated) return Number.isInteger(start) ? start : Number(start.toPrecision(15));
    const text = new Date(start).toISOString();
    return this.every % DAY_MS === 0 ? text.slice(0, -14) : text.replace('.000Z', 'Z');
  }

  private describe(event: GridEvent): string {
    return `the event at ${show(event[this.options.time])}`;
  }
}
