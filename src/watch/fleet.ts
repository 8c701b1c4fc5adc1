// Every series that one `incidents()` watches. Each has a watch of its own (series-watch.ts). What takes them all is
// here: the order of their records, the keys that are dropped, and the clock by which a silent one is overdue.
import type { Forecast, Incident } from '../records.js';
import { type WarningHandler, Warnings } from '../warnings.js';
import { FeedClock, type SavedClock } from './feed-clock.js';
import { instantOf } from './pace.js';
import { type SavedSeriesWatch, SeriesWatch } from './series-watch.js';
import type { Sighting } from './sighting.js';
import { companySentence } from './wording.js';

export interface FleetPolicy {
  sensitivity: number;
  maxKeys: number;
  onWarning: WarningHandler;
  /** A series' watch from an earlier subscription, if one was left behind. */
  inherit?(id: string): SeriesWatch | undefined;
}

export interface SavedFleet {
  /** Least recently seen first. */
  series: SavedSeriesWatch[];
  clock?: SavedClock;
  dueAt?: number;
}

const idOf = (key = '', series?: string): string =>
  series === undefined ? `:${key}` : `${series.length}:${series}${key}`;

export class Fleet {
  /** Least recently seen first. */
  private readonly watches = new Map<string, SeriesWatch>();
  /** Of all the series that any key has had, since not every key need have the same. */
  private readonly names = new Set<string | undefined>();
  private readonly clock: FeedClock;
  private readonly warnings = new Warnings();
  /** The series that have been said to miss records. */
  private readonly gapped = new WeakSet<SeriesWatch>();
  /** No series is overdue before the clock's elapsed time is past this. */
  private dueAt: number;

  constructor(saved?: SavedFleet) {
    for (const watch of saved?.series ?? [])
      this.watches.set(idOf(watch.key, watch.series), new SeriesWatch(watch.key, watch.series, watch));
    for (const { series } of this.watches.values()) this.names.add(series);
    this.clock = new FeedClock(saved?.clock);
    this.dueAt = saved?.dueAt ?? Infinity;
  }

  get isEmpty(): boolean {
    return this.watches.size === 0;
  }

  get open(): Incident[] {
    return [...this.watches.values()].flatMap(({ open }) => open);
  }

  /** Gives up a series to another fleet. */
  release(id: string): SeriesWatch | undefined {
    const watch = this.watches.get(id);
    this.watches.delete(id);
    watch?.heartbeat.forgetClock();
    return watch;
  }

  /** Takes the records of one row. */
  push(row: readonly Sighting[], policy: FleetPolicy): Incident[] {
    const events: Incident[] = [];
    const { time, key, evicted } = row[0].record;
    const instant = instantOf(time);
    for (const { series } of row) this.names.add(series);
    if (Array.isArray(evicted)) for (const gone of evicted) this.evict(gone, time, policy, events);
    for (const sighting of row) {
      const watch = this.admit(sighting, instant, policy, events);
      watch?.push(sighting, instant, policy.sensitivity, events);
      if (watch && key !== undefined && !Number.isNaN(instant)) this.hear(watch, time as string | number, policy);
    }
    const told = row.length > 1 && events.length > 1 ? together(events) : events;
    if (this.clock.elapsed > this.dueAt) this.findSilent(policy, told);
    this.warnings.deliver(policy.onWarning);
    return told;
  }

  private evict(key: string, time: Forecast['time'], policy: FleetPolicy, events: Incident[]): void {
    for (const series of this.names) {
      const id = idOf(key, series);
      (this.release(id) ?? policy.inherit?.(id))?.evict(time, events);
    }
  }

  /** The watch that is to take a record; none if it is late, or its series' first. */
  private admit(sighting: Sighting, instant: number, policy: FleetPolicy, events: Incident[]): SeriesWatch | undefined {
    const { watches } = this;
    const { record, series } = sighting;
    const id = idOf(record.key, series);
    let watch = watches.get(id) ?? policy.inherit?.(id);
    if (watch && isOfNewModel(watch, sighting, instant)) {
      watch.evict(record.time, events);
      watches.delete(id);
      watch = undefined;
    }
    // A first row has nothing to show, and a key that a full model turns away has no others.
    if (!watch && record.index === 0) return undefined;
    watch ??= new SeriesWatch(record.key, series);
    if (record.key !== undefined) watches.delete(id);
    watches.set(id, watch);
    if (watches.size > policy.maxKeys) this.dropOldest(record, policy, events);
    return this.isInOrder(watch, record) ? watch : undefined;
  }

  private isInOrder(watch: SeriesWatch, { index, key }: Forecast): boolean {
    const latest = watch.index ?? index - 1;
    if (index <= latest) {
      const cause = `the record of row ${index} came twice, or after that of row ${latest}, and is left out`;
      this.warnings.add('late-record', index, `incidents: ${cause}`, key);
    } else if (index > latest + 1 && !this.gapped.has(watch)) {
      this.gapped.add(watch);
      const cause = `it got no records between rows ${latest} and ${index}, and it learns what is routine from them all`;
      this.warnings.add('missing-records', index, `incidents: ${cause}; filter its events, not its records`, key);
    }
    return index > latest;
  }

  private dropOldest({ index, time }: Forecast, { maxKeys }: FleetPolicy, events: Incident[]): void {
    for (const [id, watch] of this.watches) {
      if (this.watches.size <= maxKeys) return;
      this.watches.delete(id);
      watch.evict(time, events);
      const message = `incidents: a series is no longer watched, since maxKeys is ${maxKeys}`;
      this.warnings.add('evicted-key', watch.index ?? index, message, watch.key);
    }
  }

  private hear({ heartbeat }: SeriesWatch, time: string | number, { sensitivity }: FleetPolicy): void {
    const { clock } = this;
    if (heartbeat.spacing > 0) clock.push(heartbeat.instant, heartbeat.spacing, time);
    heartbeat.heard(clock.elapsed);
    this.dueAt = Math.min(this.dueAt, clock.elapsed + heartbeat.patience(sensitivity));
  }

  private findSilent({ sensitivity }: FleetPolicy, events: Incident[]): void {
    const { clock } = this;
    let wait = Infinity;
    for (const watch of this.watches.values()) wait = Math.min(wait, watch.checkSilence(clock, sensitivity, events));
    this.dueAt = clock.elapsed + wait;
  }

  save(): SavedFleet {
    const series = [...this.watches.values()].map((watch) => watch.save());
    return { series, clock: this.clock.save(), dueAt: this.dueAt };
  }
}

/** Whether a key's model has been replaced: it has another target, or its rows are numbered anew as time goes on. */
function isOfNewModel(watch: SeriesWatch, { record, target }: Sighting, instant: number): boolean {
  if (target !== undefined && watch.target !== undefined && target !== watch.target) return true;
  if (watch.index === null || record.index > watch.index) return false;
  const later = instant - watch.heartbeat.instant;
  return Number.isNaN(later) ? record.index === 0 : later > 0;
}

/** The events of one row's series: the closings, and then the openings from the worst down, which name each other. */
function together(events: Incident[]): Incident[] {
  const openings = events.filter(({ status }) => status === 'open').sort((a, b) => b.severity - a.severity);
  const moved = openings.filter(({ reason }) => reason !== 'will-cross');
  for (const event of moved.length > 1 ? moved : [])
    event.message += ` ${companySentence(moved.flatMap((other) => (other === event ? [] : [other.series ?? ''])))}`;
  return [...events.filter(({ status }) => status === 'closed'), ...openings];
}
