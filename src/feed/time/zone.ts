// Time has two forms here, both in milliseconds. An instant counts from 1970 in UTC. A wall clock is what the clocks
// of a zone show at an instant, counted as if that were UTC, so that `Date`'s UTC methods give its day and hour.
// The machine's own zone never takes part.

export const DAY_MS = 864e5;
/** The farthest instant from 1970 that a `Date` holds. */
export const LAST_INSTANT = 864e13;

/** Days whose offsets are remembered: over ten years, so that series which are sorted one after another share them. */
const DAYS_KEPT = 4096;
const OFFSET = /GMT(?:([+−-])(\d+):(\d+)(?::(\d+))?)?/;

/** The offsets of one UTC day. No zone changes its clocks twice in a day. */
interface DayOffsets {
  before: number;
  change: number;
  after: number;
}

/** The rules of one IANA zone. */
export class TimeZone {
  private readonly days = new Map<number, DayOffsets>();
  private readonly format?: Intl.DateTimeFormat;

  constructor(readonly name: string) {
    if (name !== 'UTC') this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  /** How far the zone's clocks are ahead of UTC at an instant. */
  offsetAt(instant: number): number {
    if (!this.format || !(Math.abs(instant) < LAST_INSTANT - DAY_MS)) return 0;
    const day = Math.floor(instant / DAY_MS);
    const { before, change, after } = this.days.get(day) ?? this.learn(day);
    return instant < change ? before : after;
  }

  wallClock(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /**
   * The instant at which the clocks show `wall`. In an hour that they repeat, it is the first such instant, unless
   * that is not after `previous`. In an hour that they skip, it is as far past the change: 02:30 becomes 03:30.
   */
  instantOf(wall: number, previous = -Infinity): number {
    if (!this.format) return wall;
    const early = wall - this.offsetAt(wall - DAY_MS);
    const late = wall - this.offsetAt(wall + DAY_MS);
    if (early === late || this.wallClock(late) !== wall) return early;
    return this.wallClock(early) === wall && early > previous ? early : late;
  }

  private learn(day: number): DayOffsets {
    let [start, change] = [day * DAY_MS, (day + 1) * DAY_MS];
    const [before, after] = [this.ask(start), this.ask(change)];
    while (before !== after && change - start > 1) {
      const middle = Math.floor((start + change) / 2);
      if (this.ask(middle) === before) start = middle;
      else change = middle;
    }
    if (this.days.size >= DAYS_KEPT) this.days.clear();
    const offsets = { before, change, after };
    this.days.set(day, offsets);
    return offsets;
  }

  private ask(instant: number): number {
    const [, sign = '+', hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(this.format?.format(instant) ?? '') ?? [];
    return (sign === '+' ? 1000 : -1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
  }
}

const zones = new Map<string, TimeZone>();

/** The zone of an IANA name, like `Europe/London`; UTC for none. All who ask for a name share its cache. */
export function timeZone(name = 'UTC'): TimeZone {
  let zone = zones.get(name);
  if (!zone) zones.set(name, (zone = new TimeZone(name)));
  return zone;
}

export const UTC = timeZone();

/** What `isTimeZone` asks of an option, as its refusal words it. */
export const TIME_ZONE_RULE = 'the IANA name of a time zone, like Europe/London';

export function isTimeZone(name: unknown): name is string {
  try {
    return typeof name === 'string' && timeZone(name) !== undefined;
  } catch {
    return false;
  }
}
