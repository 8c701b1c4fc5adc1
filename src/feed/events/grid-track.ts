import { show, SlantsError } from '../../errors.js';
import { saturate } from '../../numbers.js';
import { originOf, withOrigin } from '../../origin.js';
import { increase } from './counter.js';
import { type EventRow, type Key, put, type Warn } from './event.js';
import { addTo, type Combine, type GridCell, type Running, startRunning } from './grid-cell.js';
import type { GridSettings } from './grid-options.js';
import { type FirstTime, GridSteps } from './grid-steps.js';

/** What the grid takes from an event. */
export interface Arrival {
  time: number;
  /** The time as the event has it. */
  stamp: unknown;
  values: [name: string, value: number | null | (number | null)[]][];
  event?: unknown;
}

/** Where a track puts what it has to say. */
interface GridOutput {
  rows: EventRow[];
  warn: Warn;
}

export interface SavedTrack {
  first: FirstTime;
  names: string[];
  cells: [step: number, [string, Running | (number | null)[] | null][]][];
  lastEmitted: number;
  latest: number;
  readings: [string, number][];
  suspect?: Arrival;
}

const DEFAULT_MAX_GAP = 1000;
const MOST_SERIES = 10_000;

/** The grid of one feed. */
export class GridTrack {
  readonly steps: GridSteps;
  latest: number;
  private readonly lateness: number;
  private readonly maxGap: number;
  private readonly names: Set<string>;
  /** Steps that have events and are not yet emitted, in the order in which they were opened. */
  private readonly cells: Map<number, GridCell>;
  /** For each of those, the origin of the event that came just before its first. */
  private readonly originsBefore = new Map<number, unknown>();
  /** Each counter's last reading in the latest row. */
  private readonly readings: Map<string, number>;
  private lowestOpen: number;
  private lastEmitted: number;
  private origin: unknown;
  /** An event far ahead of the others. The next event shows whether time has jumped, or its clock is wrong. */
  private suspect?: Arrival;

  constructor(
    private readonly settings: GridSettings,
    private readonly key: Key,
    saved: Pick<SavedTrack, 'first'> & Partial<SavedTrack>,
  ) {
    this.steps = new GridSteps(settings, saved.first);
    this.lateness = this.steps.inUnits(settings.lateness ?? 0);
    this.maxGap = settings.maxGap ?? DEFAULT_MAX_GAP;
    this.names = new Set([...(settings.fields ?? []), ...(saved.names ?? [])]);
    this.cells = new Map(saved.cells?.map(([step, series]) => [step, new Map(series)]));
    this.readings = new Map(saved.readings);
    this.lowestOpen = this.nextOpen(NaN);
    this.lastEmitted = saved.lastEmitted ?? -Infinity;
    this.latest = saved.latest ?? saved.first.time;
    this.suspect = saved.suspect;
  }

  save(): SavedTrack {
    const { lastEmitted, latest, suspect } = this;
    return {
      ...{ first: this.steps.first, names: [...this.names], readings: [...this.readings], lastEmitted, latest },
      cells: [...this.cells].map(([step, cell]) => [step, [...cell]]),
      suspect: suspect && { ...suspect, event: undefined },
    };
  }

  /** The time of the first step that has events and no row yet. */
  get openSince(): string | number | undefined {
    return this.cells.size ? this.steps.label(this.lowestOpen) : undefined;
  }

  /** Whether one of these series already has its latest value at this very time. */
  repeats(time: number, values: Arrival['values']): boolean {
    const cell = this.cells.get(this.steps.stepOf(time));
    return values.some(([name, value]) => value !== null && (cell?.get(name) as Running)?.lastTime === time);
  }

  /** Takes an event, and puts out the rows that it completes. */
  push(arrival: Arrival, out: GridOutput): void {
    const { suspect, steps } = this;
    const { time } = arrival;
    this.requireRoom(arrival);
    this.suspect = undefined;
    if (suspect && Math.abs(time - suspect.time) <= Math.abs(time - this.latest)) this.admit(suspect, out);
    else if (suspect) out.warn('stray-time', `${describe(suspect)} is far ahead of those around it`, suspect.event);

    if (steps.stepOf(time - this.lateness) - steps.stepOf(this.latest) - 1 > this.maxGap) this.suspect = arrival;
    else this.admit(arrival, out);
  }

  /** Puts out the rows that are still open. */
  flush(out: GridOutput): void {
    if (this.suspect) this.admit(this.suspect, out);
    this.suspect = undefined;
    this.emitBelow(this.steps.stepOf(this.latest) + 1, out);
  }

  private requireRoom({ values }: Arrival): void {
    if (this.names.size + values.length <= MOST_SERIES) return;
    const extra = values.filter(([name]) => !this.names.has(name))[Math.max(0, MOST_SERIES - this.names.size)];
    if (!extra) return;
    const fault = `${show(extra[0])} is one series over the limit of ${MOST_SERIES}`;
    throw new SlantsError('limit', `regularGrid: ${fault}. Use key for separate feeds.`);
  }

  private admit(arrival: Arrival, out: GridOutput): void {
    const { steps } = this;
    const { time, event } = arrival;
    const step = steps.stepOf(time);
    if (step <= this.lastEmitted || (time < this.latest && step < steps.stepOf(this.latest - this.lateness))) {
      const behind = steps.first.dated ? `${(this.latest - time) / 1000} s` : this.latest - time;
      const how = time < this.latest ? `is ${behind} behind the latest` : 'came after a flush';
      return out.warn('late-event', `${describe(arrival)} ${how}, and its step is closed`, event);
    }
    let cell = this.cells.get(step);
    if (!cell) {
      this.cells.set(step, (cell = new Map()));
      this.originsBefore.set(step, this.origin);
    }
    this.gather(arrival, cell, out);
    this.origin = originOf(event);
    this.lowestOpen = Math.min(this.lowestOpen, step);
    this.latest = Math.max(this.latest, time);
    this.emitBelow(steps.stepOf(this.latest - this.lateness), out);
  }

  private gather(arrival: Arrival, cell: GridCell, out: GridOutput): void {
    const { time, values } = arrival;
    // Beside other values, a null is only a column that this event doesn't fill.
    const saysMissing = values.every(([, value]) => value === null);
    let merged: string | undefined;
    for (const [name, value] of values) {
      this.names.add(name);
      const running = cell.get(name);
      if (value === null) {
        if (saysMissing && !running) cell.set(name, null);
      } else if (Array.isArray(value)) cell.set(name, value);
      else if (!running || Array.isArray(running)) cell.set(name, startRunning(value, time, this.how(name)));
      else {
        if (running.lastTime === time) merged ??= name;
        addTo(running, value, time, this.how(name));
      }
    }
    if (merged === undefined) return;
    out.warn('merged-time', `${show(merged)} has several values at ${show(arrival.stamp)}, which go into one step`);
  }

  private how(name: string): Combine {
    const { aggregate = 'mean', counters, series, value = 'value' } = this.settings;
    if (counters && (counters.includes(name) || (series !== undefined && counters.includes(value)))) return 'increase';
    return typeof aggregate === 'string' ? aggregate : Object.hasOwn(aggregate, name) ? aggregate[name] : 'mean';
  }

  /** Emits the steps before `end`, with rows for the empty ones unless there are too many. */
  private emitBelow(end: number, out: GridOutput): void {
    while (this.lowestOpen < end) {
      const step = this.lowestOpen;
      this.fillUpTo(step, step, out);
      const cell = this.cells.get(step);
      this.cells.delete(step);
      this.originsBefore.delete(step);
      this.lowestOpen = this.nextOpen(step);
      out.rows.push(this.row(step, cell));
    }
    this.fillUpTo(end, this.lowestOpen, out);
  }

  /** Fills the steps before `end`, of a gap that lasts until `gapEnd`. */
  private fillUpTo(end: number, gapEnd: number, out: GridOutput): void {
    const gap = gapEnd - this.lastEmitted - 1;
    if (gap <= this.maxGap) while (this.lastEmitted + 1 < end) out.rows.push(this.row(this.lastEmitted + 1));
    else if (end === gapEnd && gap < Infinity) {
      const before = this.steps.label(end);
      out.warn('long-gap', `${gap} empty steps before ${before} are left out, being more than ${this.maxGap}`);
      this.lastEmitted = end - 1;
      this.readings.clear();
    }
  }

  private nextOpen(step: number): number {
    if (this.cells.has(step + 1)) return step + 1;
    let lowest = Infinity;
    for (const open of this.cells.keys()) lowest = Math.min(lowest, open);
    return lowest;
  }

  private row(step: number, cell?: GridCell): EventRow {
    this.lastEmitted = step;
    const { time, key } = this.settings;
    const row: EventRow = { [time]: this.steps.label(step) };
    if (key !== undefined) put(row, key, this.key);
    for (const name of this.names) put(row, name, this.seriesValue(name, cell?.get(name)));
    // The origin is that of the last event up to which all are in emitted rows, so acknowledging it loses none.
    const origin = this.cells.size ? this.originsBefore.get(this.cells.keys().next().value as number) : this.origin;
    return withOrigin(row, origin);
  }

  private seriesValue(name: string, running: ReturnType<GridCell['get']>): EventRow[string] {
    if (Array.isArray(running)) return running;
    const how = this.how(name);
    if (!running) {
      const { empty = how === 'count' ? 'zero' : 'missing', known } = this.settings;
      if (running === undefined && empty === 'zero' && !known?.includes(name)) return 0;
      // The next increase would be that of several steps.
      this.readings.delete(name);
      return null;
    }
    if (how !== 'increase') return running.value;
    const grown = increase(this.readings.get(name) ?? NaN, running.first) + running.value;
    this.readings.set(name, running.last);
    return Number.isNaN(grown) ? null : saturate(grown);
  }
}

const describe = ({ stamp }: Arrival): string => `the event at ${show(stamp)}`;
