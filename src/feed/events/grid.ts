import { show } from '../../errors.js';
import { type KeyFate, withFate } from '../../key-fate.js';
import { field, type Fields, homeOf } from '../rows/fields.js';
import { parseEventTime, parseTime, statedOffset } from '../time/iso.js';
import { type TimeZone, timeZone } from '../time/zone.js';
import { ByKey, type SavedByKey } from './by-key.js';
import type { EventRow, Warn } from './event.js';
import type { GridSettings } from './grid-options.js';
import { type Arrival, GridTrack, type SavedTrack } from './grid-track.js';

export type SavedGrid = SavedByKey<SavedTrack>;

/** Gathers irregular events into rows at equal steps of event time. */
export class Grid {
  private readonly tracks: ByKey<GridTrack, SavedTrack>;
  private readonly zone: TimeZone;
  private toldOfOffset = false;

  constructor(
    private readonly settings: GridSettings,
    saved: SavedGrid = [],
  ) {
    this.tracks = new ByKey(settings, saved, (track, key) => new GridTrack(settings, key, track));
    this.zone = timeZone(settings.timeZone);
  }

  save(): SavedGrid {
    return this.tracks.save((track) => track.save());
  }

  /** The rows that this event completes. An event of a key that is turned away is a row by itself. */
  push(value: unknown, warn: Warn): EventRow[] {
    const { time: timeField, series } = this.settings;
    const event = (typeof value === 'object' && value !== null ? value : {}) as Fields;
    const [stamp, key, values] = [field(event, timeField), this.tracks.keyOf(event), this.valuesOf(event)];
    const known = this.tracks.get(key);
    const time = this.timeOf(stamp, values, known);
    const track = known ?? new GridTrack(this.settings, key, { first: { time, dated: typeof stamp !== 'number' } });
    const out = { rows: [] as EventRow[], warn };

    if (!track.steps.covers(time)) {
      warn('bad-event', `an event has ${show(stamp)} for its ${timeField}, which is not a usable time`, value);
    } else if (series !== undefined && field(event, series) == null) {
      warn('bad-event', `an event has no ${series} to name its series`, value);
    } else {
      this.checkOffset(stamp, track, warn);
      const close = (closed: GridTrack, fate: KeyFate): void => {
        closed.flush(out);
        for (const row of out.rows) withFate(row, fate);
      };
      const evict = (quiet: GridTrack): void => close(quiet, 'evicted');
      const kept = this.tracks.use(event, () => track, evict);
      track.push({ time, stamp: stamp instanceof Date ? stamp.toISOString() : stamp, values, event }, out);
      if (!kept) close(track, 'turned-away');
    }
    return out.rows;
  }

  /** The rows that are still open, when no more events will come for their steps. */
  *flush(warn: Warn): Generator<EventRow> {
    for (const [, track] of this.tracks.all()) {
      const rows: EventRow[] = [];
      track.flush({ rows, warn });
      yield* rows;
    }
  }

  /** Tells of the steps that are left open, when the events end for now. */
  leaveOpen(warn: Warn): void {
    for (const [key, { openSince }] of this.tracks.all()) {
      const whose = key === null ? '' : ` of key ${show(key)}`;
      if (openSince !== undefined)
        warn('open-step', `the step at ${openSince}${whose} may not be whole yet, and waits in the state`);
    }
  }

  /** The rows that the open steps and these events would come to. The grid stays as it is. */
  preview(events: readonly unknown[]): EventRow[] {
    const copy = new Grid(this.settings, structuredClone(this.save()));
    const ignore = (): void => {};
    return [...events.flatMap((event) => copy.push(event, ignore)), ...copy.flush(ignore)];
  }

  /** In an hour that the clocks repeat, a series' second value at one time belongs to the second pass. */
  private timeOf(stamp: unknown, values: Arrival['values'], track: GridTrack | undefined): number {
    const time = parseEventTime(stamp, this.zone, track?.latest);
    const isRepeat = this.settings.timeZone !== undefined && track?.repeats(time, values);
    return isRepeat ? parseTime(stamp, this.zone, time) : time;
  }

  private valuesOf(event: Fields): Arrival['values'] {
    const { series, value = 'value', fields = [], known, time, key } = this.settings;
    const values: Arrival['values'] = [];
    const add = (name: string, given: unknown): void => {
      if (name === time || name === key) return;
      if (typeof given === 'number' || given === null) values.push([name, Number.isFinite(given) ? given : null]);
      else if (Array.isArray(given) && known?.includes(name)) values.push([name, given]);
    };
    if (series !== undefined) {
      add(String(field(event, series)), field(event, value));
      return values;
    }
    const { parent, prefix } = homeOf(event, fields[0]);
    for (const name of Object.keys(parent)) add(prefix + name, parent[name]);
    for (const name of fields) {
      const isSibling = name.startsWith(prefix) && Object.hasOwn(parent, name.slice(prefix.length));
      if (!isSibling) add(name, field(event, name));
    }
    return values;
  }

  /** Steps that are cut in UTC split the days of those who wrote local times. */
  private checkOffset(stamp: unknown, { steps }: GridTrack, warn: Warn): void {
    if (this.toldOfOffset || this.settings.timeZone !== undefined || typeof stamp !== 'string') return;
    if (statedOffset(stamp) % steps.length === 0) return;
    this.toldOfOffset = true;
    warn('local-time', `${show(stamp)} is a local time, but the steps are cut in UTC`);
  }
}
