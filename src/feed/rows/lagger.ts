import { Calendar, type Version1Times, type SavedCalendar } from '../calendar/calendar.js';
import type { Position } from '../calendar/position.js';
import type { OptionReader } from '../../options.js';
import { originOf } from '../../origin.js';
import type { Row } from '../../records.js';
import { isTimeZone, TIME_ZONE_RULE } from '../time/zone.js';
import { field, type Fields, locate } from './fields.js';
import { readKnown } from './known.js';
import { type Layout, layoutOf } from './layout.js';
import { RowReader, timeOf } from './row-reader.js';
import { type SavedTape, Tape } from './tape.js';
import { type WarningCounts, Warnings } from '../../warnings.js';
import { namedSeries, type WindowOptions, type WindowSettings } from './window-options.js';

/** A row and the rows before it. It never changes. */
export interface Window {
  layout: Layout;
  /** Series `s`, `lag` rows back, is at `data[at - lag * layout.series.length + s]`. Missing values are NaN. */
  data: Float64Array;
  at: number;
  index: number;
  time: string | number | undefined;
  position: Position;
  /** For each known input, its value now and in the rows to come. */
  known: readonly (readonly number[])[];
  origin: unknown;
}

export interface LaggerPlan {
  operator: string;
  window: WindowSettings;
  time: string | undefined;
  timeZone: string | undefined;
  /** The names of the inputs whose future is known. */
  known?: readonly string[];
  /** The field that holds the key, which is no series. */
  keyField?: string;
  /** Throws if a model with these series would be too large. */
  admit(layout: Layout): void;
}

export interface SavedLagger {
  series: readonly string[];
  started: boolean;
  rows: number;
  tape: SavedTape;
  /** A state of version 1 kept only the latest times, which can't be made a calendar until the time zone is known. */
  calendar: SavedCalendar | { released: Version1Times };
  warnings: WarningCounts;
}

/** The smallest layout that the options allow, to check against the limits before any row has come. */
export function leastLayout(window: WindowSettings): Layout {
  const named = namedSeries(window);
  return layoutOf(window, named.length > 0 ? named : ['value']);
}

/** The plan of a lagger, once the smallest model that it could make has been admitted. */
export function laggerPlan(
  reader: OptionReader<WindowOptions>,
  window: WindowSettings,
  rest: Pick<LaggerPlan, 'admit' | 'keyField' | 'known'>,
): LaggerPlan {
  const { operator, given } = reader;
  const timeZone = reader.checked('timeZone', TIME_ZONE_RULE, isTimeZone);
  rest.admit(leastLayout(window));
  return { operator, window, time: given.time === undefined ? undefined : String(given.time), timeZone, ...rest };
}

const NO_KNOWN: Window['known'] = [];

/** The first stage: turns rows into windows of lagged values, and notices new series. */
export class Lagger {
  layout: Layout;
  calendar: Calendar;
  readonly warnings: Warnings;
  private rows = 0;
  /** Until a row has named the series, the layout is a stand-in with every value missing. */
  started = false;
  /** Whether the options name a series that the kept rows lacked. The next row must have it, as a first row must. */
  private unproven = false;
  private names: ReadonlySet<string>;
  private values: Float64Array;
  private readonly reader: RowReader;
  private readonly tape: Tape;

  constructor(
    private readonly plan: LaggerPlan,
    saved?: SavedLagger,
    key?: string,
  ) {
    const reserved = [plan.time, plan.keyField].filter((name) => name !== undefined);
    this.reader = new RowReader(plan.operator, plan.window, reserved);
    this.layout = leastLayout(plan.window);
    this.names = new Set(this.layout.series);
    this.values = new Float64Array(this.names.size);
    this.tape = new Tape(this.layout.reach + 1);
    this.warnings = new Warnings(key);
    this.calendar = new Calendar(plan);
    if (saved) this.restore(saved);
  }

  /** The position of the row to come. */
  get index(): number {
    return this.rows;
  }

  /** Whether a row has had every series that the options name. */
  get fitted(): boolean {
    return this.started && !this.unproven;
  }

  push(row: Row): Window {
    if (row === null || row === undefined) return this.pushMissing(row);
    if (this.unproven) this.reader.firstSeries(row, this.rows);
    const known = this.knownIn(row);
    const fields = this.read(known === NO_KNOWN ? row : this.withPresentValues(row, known));
    this.unproven = false;
    return fields ? this.advance(row, fields, known) : this.pushMissing(row);
  }

  /** Takes a row as if all its values were missing. */
  pushMissing(row: Row): Window {
    this.values.fill(NaN);
    const fields = typeof row === 'object' && row !== null ? (row as Fields) : undefined;
    return this.advance(row, fields, this.plan.known?.map(() => []) ?? NO_KNOWN);
  }

  /** Takes over the calendar of a lagger that had other options, to be given its kept rows from `index` on. */
  carryOn(saved: SavedLagger, index: number): void {
    this.calendar = this.calendarOf(saved);
    this.rows = index;
    const named = [...namedSeries(this.plan.window), ...(this.plan.known ?? [])];
    this.unproven = named.some((name) => !saved.series.includes(name));
  }

  /** Takes a kept row again, with NaN for a missing value. A series that it lacks is missing too. */
  pushKept(values: Record<string, number>, tick: number): Window {
    const { window, known } = this.plan;
    const named = Object.fromEntries(namedSeries(window).map((name) => [name, null]));
    if (!this.read({ ...named, ...values })) this.values.fill(NaN);
    return this.window(
      undefined,
      this.calendar.positionAt(tick),
      known?.map((name) => [values[name] ?? NaN]) ?? NO_KNOWN,
      undefined,
    );
  }

  private knownIn(row: NonNullable<Row>): Window['known'] {
    const { plan, rows } = this;
    if (!plan.known?.length || typeof row !== 'object') return NO_KNOWN;
    if (!this.fitted) this.reader.requireFields(row as Fields, plan.known, rows);
    return readKnown(plan.known, row as Fields, plan.operator, rows);
  }

  /** A known input's present value is a series like any other. */
  private withPresentValues(row: NonNullable<Row>, known: Window['known']): Fields {
    const present = this.plan.known?.map((name, i) => [name, known[i][0] ?? null]) ?? [];
    const fields: Record<string, unknown> = { ...(row as Fields), ...Object.fromEntries(present) };
    if (Object.getPrototypeOf(row) === Object.prototype) return fields;
    // A copy lacks what a row inherits, such as the getters of its class.
    for (const name of [...this.layout.series, this.plan.time]) {
      if (name !== undefined && !locate(fields, name) && locate(row as Fields, name))
        fields[name] = field(row as Fields, name);
    }
    return fields;
  }

  /** Reads a row's values, taking in any new series. Gives its fields, unless there is no series yet. */
  private read(row: NonNullable<Row>): Fields | undefined {
    const { reader, rows, started } = this;
    const series = started ? this.layout.series : reader.firstSeries(row, rows);
    const fields = reader.fields(row, rows, series);
    const added = reader.newSeries(fields, started ? this.names : new Set(series));
    if (started && added.length === 0) reader.values(fields, series, rows, this.values);
    else if (series.length + added.length > 0) this.grow([...series, ...added], fields);
    else return undefined;
    return fields;
  }

  private grow(series: string[], fields: Fields): void {
    const layout = layoutOf(this.plan.window, series);
    this.plan.admit(layout);
    const values = new Float64Array(series.length);
    this.reader.values(fields, series, this.rows, values);
    this.adopt(layout, values);
    this.started = true;
  }

  private adopt(layout: Layout, values: Float64Array): void {
    this.layout = layout;
    this.names = new Set(layout.series);
    this.values = values;
  }

  private advance(row: Row, fields: Fields | undefined, known: Window['known']): Window {
    const name = this.plan.time;
    const time = name === undefined ? undefined : timeOf(fields && field(fields, name));
    const position = this.calendar.see(time, this.rows, name === undefined ? undefined : this.warnings);
    return this.window(time, position, known, originOf(row));
  }

  private window(time: Window['time'], position: Position, known: Window['known'], origin: unknown): Window {
    const { tape, layout, values } = this;
    tape.push(values, 0, values.length);
    return {
      layout,
      data: tape.data,
      at: (tape.end - 1) * tape.width,
      index: this.rows++,
      time,
      position,
      known,
      origin,
    };
  }

  save(): SavedLagger {
    const { layout, started, rows, tape, calendar, warnings } = this;
    return {
      series: layout.series,
      started,
      rows,
      tape: tape.save(),
      calendar: calendar.save(),
      warnings: warnings.counts,
    };
  }

  private calendarOf({ calendar, rows }: SavedLagger): Calendar {
    const { plan } = this;
    return 'released' in calendar ? Calendar.fromVersion1(plan, calendar.released, rows) : new Calendar(plan, calendar);
  }

  private restore(saved: SavedLagger): void {
    this.adopt(layoutOf(this.plan.window, saved.series), new Float64Array(saved.series.length));
    this.started = saved.started;
    this.rows = saved.rows;
    this.tape.restore(saved.tape);
    this.calendar = this.calendarOf(saved);
    this.warnings.counts = saved.warnings;
  }
}
