import { show } from '../../errors.js';
import { field, type Fields, leaves } from '../rows/fields.js';
import { crc32 } from '../../state/codec.js';
import { parseEventTime, parseTime } from '../time/iso.js';
import { unitsPerMs } from '../time/looks.js';
import { type TimeZone, timeZone } from '../time/zone.js';
import { ByKey, type SavedByKey } from './by-key.js';
import type { Warn } from './event.js';
import { type Duration, lengthOf } from './grid-options.js';

export interface LearnedSettings {
  time: string;
  key?: string;
  maxKeys?: number;
  timeZone?: string;
  /** Given for events, which may share a time or come this late. Those so near the end are told apart by content. */
  lateness?: Duration;
}

/** How far one key has got. */
export interface Mark {
  time: number;
  /** That time as its row had it. */
  stamp: string | number;
  /** The rows that the time alone doesn't settle: each one's time and fingerprint. */
  recent: [number, number][];
}

export type SavedLearned = SavedByKey<Mark>;

interface Seen {
  time: number;
  stamp: string | number;
}

const encoder = new TextEncoder();

/** The same for a row whatever the order of its fields, and whichever empty ones it has. */
function fingerprint(row: Fields): number {
  const filled = leaves(row).filter(([, value]) => value !== null && value !== undefined);
  return crc32(encoder.encode(filled.map(String).sort().join('\n')));
}

/** One key's rows in this run, beside the mark that earlier runs left. */
class Progress {
  /** The time of the row before, skipped or not. */
  previous?: number;
  private last?: Seen;
  /** The latest time that the row after did not go back from: one wrong clock must not mark all as learned. */
  private settled?: Seen;
  private recent: { time: number; row: Fields }[] = [];
  private pruneAt = 0;
  private readonly unmatched = new Map<number, number[]>();

  constructor(
    private readonly lateness: Duration | undefined,
    readonly before?: Mark,
  ) {
    this.settled = before;
    for (const [time, print] of before?.recent ?? []) {
      if (!this.unmatched.get(time)?.push(print)) this.unmatched.set(time, [print]);
    }
  }

  wasLearned(row: Fields, time: number): boolean {
    if (!this.before) return false;
    if (!this.isRecent(time, this.before)) return true;
    const prints = this.unmatched.get(time);
    const at = prints?.indexOf(fingerprint(row)) ?? -1;
    if (at >= 0) prints?.splice(at, 1);
    return at >= 0;
  }

  add(row: Fields, seen: Seen): void {
    if (this.last && seen.time >= this.last.time) this.settled = this.reach();
    this.last = seen;
    if (this.recent.push({ time: seen.time, row }) < this.pruneAt) return;
    const { settled } = this;
    if (settled) this.recent = this.recent.filter(({ time }) => this.isRecent(time, settled));
    this.pruneAt = 2 * this.recent.length + 16;
  }

  mark(): Mark | undefined {
    const reach = this.reach();
    if (!reach) return undefined;
    const isKept = (time: number): boolean => this.isRecent(time, reach);
    const added = this.recent.filter(({ time }) => isKept(time));
    const recent = [
      ...(this.before?.recent.filter(([time]) => isKept(time)) ?? []),
      ...added.map(({ time, row }): [number, number] => [time, fingerprint(row)]),
    ];
    return { time: reach.time, stamp: reach.stamp, recent };
  }

  private reach(): Seen | undefined {
    const { last, settled } = this;
    return last && !(settled && settled.time > last.time) ? last : settled;
  }

  private isRecent(time: number, mark: Seen): boolean {
    const { lateness } = this;
    if (lateness === undefined) return time > mark.time;
    const perMs = typeof lateness === 'string' && typeof mark.stamp === 'number' ? unitsPerMs(mark.time) : 1;
    return time >= mark.time - lengthOf(lateness) * perMs;
  }
}

/** Knows which rows earlier runs have had, so that a grown or overlapping input is learned once. */
export class Learned {
  private readonly progress: ByKey<Progress, Mark>;
  private readonly zone: TimeZone;

  constructor(
    private readonly settings: LearnedSettings,
    saved: SavedLearned = [],
  ) {
    this.zone = timeZone(settings.timeZone);
    this.progress = new ByKey(settings, saved, (mark) => new Progress(settings.lateness, mark));
  }

  /** A row with no usable time is always new, and so is one of a key that is turned away. */
  isNew(row: Fields, warn: Warn): boolean {
    const { time: timeField, lateness } = this.settings;
    const progress = this.progress.use(row, () => new Progress(lateness));
    if (!progress) return true;
    const given = field(row, timeField);
    const time = (lateness === undefined ? parseTime : parseEventTime)(given, this.zone, progress.previous);
    if (Number.isNaN(time)) return true;
    progress.previous = time;
    if (!progress.wasLearned(row, time)) {
      progress.add(row, { time, stamp: given instanceof Date ? given.toISOString() : (given as string | number) });
      return true;
    }
    const key = this.progress.keyOf(row);
    const whose = key === null ? '' : ` of key ${show(key)}`;
    warn('already-learned', `the state has the rows${whose} up to ${progress.before?.stamp}, so those are skipped`);
    return false;
  }

  save(): SavedLearned {
    return this.progress.save((progress) => progress.mark());
  }
}
