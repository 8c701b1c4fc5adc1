import { fateOf, withFate } from '../../key-fate.js';
import { saturate } from '../../numbers.js';
import { field, type Fields } from '../rows/fields.js';
import { parseTime } from '../time/iso.js';
import { ByKey, type SavedByKey } from './by-key.js';
import { put } from './event.js';

/** A counter that keeps more than this share of its reading has been corrected, and has not started again. */
const MOST_KEPT_BY_RESET = 0.9;

/** How much a counter grew between two readings. After a reset it has counted from 0. NaN if there is no telling. */
export function increase(before: number, now: number): number {
  if (now >= before) return saturate(now - before);
  return now >= 0 && now <= MOST_KEPT_BY_RESET * before ? now : NaN;
}

export interface CounterSettings {
  counters: readonly string[];
  time?: string;
  key?: string;
  maxKeys?: number;
}

interface Readings {
  /** For each counter; NaN after a missing one, since the next increase would be that of two rows. */
  values: number[];
  time: number;
}

export type SavedCounters = SavedByKey<Readings>;

/** Puts each counter's increase since the row before in the place of its reading. */
export class Counters {
  private readonly readings: ByKey<Readings>;

  constructor(
    private readonly settings: CounterSettings,
    saved?: SavedCounters,
  ) {
    this.readings = new ByKey(settings, saved);
  }

  push<Row extends Fields>(row: Row): Row {
    const { counters, time: timeField } = this.settings;
    const unread = (): Readings => ({ values: counters.map(() => NaN), time: NaN });
    const kept = this.readings.use(row, unread);
    const last = kept ?? unread();
    const time = timeField === undefined ? NaN : parseTime(field(row, timeField));
    // A reading that comes late is lower, and is no reset. The row after it is back in order.
    const late = time < last.time;
    const result = { ...row };
    counters.forEach((name, at) => {
      const value = field(row, name);
      const now = Number.isFinite(value) ? (value as number) : NaN;
      const isStale = late && now < last.values[at];
      const grown = isStale ? NaN : increase(last.values[at], now);
      if (!isStale) last.values[at] = now;
      // Text stays, for the model to refuse.
      if (typeof value === 'number') put(result, name, Number.isNaN(grown) ? null : grown);
    });
    last.time = time;
    return withFate(result, kept ? fateOf(row) : 'turned-away');
  }

  save(): SavedCounters {
    return this.readings.save((readings) => readings);
  }
}
