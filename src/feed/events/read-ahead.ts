// Inputs whose future is known, where that future stands in later rows.
import { withFate } from '../../key-fate.js';
import { LIMITS } from '../../limits.js';
import { dateOf } from '../calendar/notation.js';
import { UTC } from '../time/zone.js';
import { ByKey, type SavedByKey } from './by-key.js';
import { type EventRow, type Key, put } from './event.js';
import { lengthOf } from './grid-options.js';

export interface AheadSettings {
  known: readonly string[];
  /** How far ahead: so many rows, or a duration by the dates in `time`. */
  readAhead: number | string;
  time?: string;
  key?: string;
  maxKeys?: number;
}

type SavedRows = [string, EventRow[string]][][];
export type SavedAhead = SavedByKey<SavedRows>;

/** More rows than this with no target are a gap, since no horizon is so long. It bounds what is held. */
const LONGEST_FUTURE = 100_000;

const hasItsFuture = (row: EventRow, known: readonly string[]): boolean =>
  known.every((name) => Array.isArray(row[name]));

/** Holds rows with no target, until a later one shows that they are a gap. Those left at the end are the future. */
export class Future {
  private readonly held: ByKey<EventRow[]>;

  constructor(
    private readonly settings: AheadSettings,
    private readonly hasTarget: (row: EventRow) => boolean,
  ) {
    this.held = new ByKey(settings);
  }

  /** The rows that have turned out to be past, after those of a key that is evicted. */
  push(row: EventRow): EventRow[] {
    const key = this.held.keyOf(row);
    if (this.hasTarget(row) || hasItsFuture(row, this.settings.known)) {
      const gap = this.held.get(key) ?? [];
      this.held.delete(key);
      return [...gap, row];
    }
    let evicted: EventRow[] = [];
    const held = this.held.use(
      row,
      () => [],
      (rows) => (evicted = rows.map((last) => withFate(last, 'evicted'))),
    );
    if (!held) return [row];
    held.push(row);
    return held.length > LONGEST_FUTURE ? evicted.concat(held.splice(0, LONGEST_FUTURE / 2)) : evicted;
  }

  get rows(): EventRow[] {
    return this.held.all().flatMap(([, rows]) => rows);
  }
}

/** Delays each row until its known inputs can be given as `[now, 1 ahead, …]`. */
export class ReadAhead {
  private readonly waiting: ByKey<EventRow[], SavedRows>;

  constructor(
    private readonly settings: AheadSettings,
    saved: SavedAhead = [],
  ) {
    this.waiting = new ByKey(settings, saved, (rows) => rows.map((entries) => Object.fromEntries(entries)));
  }

  save(): SavedAhead {
    return this.waiting.save((rows) => rows.map((row) => Object.entries(row)));
  }

  /** The rows whose future is now whole. */
  push(row: EventRow): EventRow[] {
    const { known } = this.settings;
    const ready: EventRow[] = [];
    const release = (rows: EventRow[]): void => {
      for (const last of this.releaseAll(rows, [])) ready.push(withFate(last, 'evicted'));
    };
    const rows = this.waiting.use(row, () => [], release);
    if (!rows) return [withFate(this.release([row]), 'turned-away')];
    rows.push(row);
    while (rows.length > 0 && (this.reaches(rows) || hasItsFuture(rows[0], known))) ready.push(this.release(rows));
    return ready;
  }

  /** The rows that still wait, with as much of the future as there is. */
  *end(future: readonly EventRow[]): Generator<EventRow> {
    const futures = new Map(this.waiting.all().map(([key]): [Key, EventRow[]] => [key, []]));
    for (const row of future) futures.get(this.waiting.keyOf(row))?.push(row);
    for (const [key, rows] of this.waiting.all()) yield* this.releaseAll(rows, futures.get(key) ?? []);
  }

  private *releaseAll(rows: EventRow[], future: readonly EventRow[]): Generator<EventRow> {
    while (rows.length > 0) yield this.release(rows, future);
  }

  /** Whether the last of the rows is as far ahead of the first as is wanted. A row with no date waits for nothing. */
  private reaches(rows: readonly EventRow[]): boolean {
    const { readAhead, time = '' } = this.settings;
    if (typeof readAhead === 'number') return rows.length > readAhead;
    const [first, last] = [rows[0], rows[rows.length - 1]].map((row) => dateOf(row[time], UTC));
    return Number.isNaN(first) || last - first >= lengthOf(readAhead) || rows.length > LIMITS.horizon;
  }

  /** Takes the first of the rows off, with its known inputs filled in from the others. */
  private release(rows: EventRow[], future: readonly EventRow[] = []): EventRow {
    const { known, readAhead } = this.settings;
    const most = typeof readAhead === 'number' ? readAhead : LIMITS.horizon;
    const ahead = rows.concat(future.slice(0, most)).slice(0, most + 1);
    const row = { ...rows.shift() };
    for (const name of known) {
      const now = ({ [name]: value }: EventRow): unknown => (Array.isArray(value) ? value[0] : value) ?? null;
      if (!Array.isArray(row[name])) put(row, name, ahead.map(now));
    }
    return row;
  }
}
