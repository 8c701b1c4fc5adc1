// Where the steps of a grid begin: at equal distances, or by the clocks and the calendar of a zone.
import { HOUR_MS } from '../calendar/step.js';
import { formatTime, type Spelling } from '../time/iso.js';
import { unitsPerMs } from '../time/looks.js';
import { DAY_MS, LAST_INSTANT, type TimeZone, timeZone } from '../time/zone.js';
import { type Duration, type GridOptions, lengthOf, monthsOf, WEEKDAYS } from './grid-options.js';

const WITH_OFFSET: Spelling = { precision: 'second', digits: 0, separator: 'T', suffix: '+00:00', local: true };

/** What a feed's first event settles. */
export interface FirstTime {
  time: number;
  /** Whether it was a date and no number, so that rows get their time as ISO text. */
  dated: boolean;
}

/** Numbers the steps, from 0 at the start of 1970, or of its first whole week. Times are in the events' own units. */
export class GridSteps {
  /** Of a step; for months and local days, roughly. */
  readonly length: number;
  private readonly perMs: number;
  private readonly months: number;
  private readonly zone: TimeZone;
  /** Steps of over an hour follow a zone's clocks. Shorter ones stay equal, so a repeated hour has its own. */
  private readonly local: boolean;
  /** Puts equal steps on the zone's hours, where those are not UTC's. */
  private readonly shift: number;
  /** Where step 0 starts, from the Thursday on which 1970 did. */
  private readonly origin: number;

  constructor(
    private readonly options: Pick<GridOptions, 'every' | 'timeZone' | 'weekStart'>,
    readonly first: FirstTime,
  ) {
    this.perMs = first.dated ? 1 : unitsPerMs(first.time);
    this.length = this.inUnits(options.every);
    this.months = monthsOf(options.every);
    this.zone = timeZone(options.timeZone);
    this.local = this.months > 0 || (options.timeZone !== undefined && this.length / this.perMs > HOUR_MS);
    this.shift = (this.zone.offsetAt(first.time / this.perMs) % HOUR_MS) * this.perMs;
    const days = WEEKDAYS.indexOf(options.weekStart ?? 'thursday') - WEEKDAYS.indexOf('thursday');
    this.origin = ((days + 7) % 7) * DAY_MS * this.perMs;
  }

  inUnits(duration: Duration): number {
    return lengthOf(duration) * (typeof duration === 'number' ? 1 : this.perMs);
  }

  /** Whether a time's step can be counted exactly, and named. */
  covers(time: number): boolean {
    const onCalendar = (Math.abs(time) + 2 * this.length) / this.perMs < LAST_INSTANT;
    return Math.abs(time / this.length) < 2 ** 50 && (onCalendar || !(this.first.dated || this.local));
  }

  stepOf(time: number): number {
    if (!this.local) {
      // The allowance keeps 0.3 in step 3 of a grid of 0.1, whatever the rounding.
      const steps = (time + this.shift - this.origin) / this.length;
      return Math.floor(steps + Math.abs(steps) * 2 * Number.EPSILON);
    }
    const wall = new Date(this.zone.wallClock(time / this.perMs));
    const months = 12 * (wall.getUTCFullYear() - 1970) + wall.getUTCMonth();
    const step = Math.floor(
      this.months ? months / this.months : (wall.getTime() * this.perMs - this.origin) / this.length,
    );
    // A change of the clocks may cross a step's start.
    return time < this.startOf(step) ? step - 1 : time < this.startOf(step + 1) ? step : step + 1;
  }

  /** The time that a step's row has. */
  label(step: number): string | number {
    const start = this.startOf(step);
    if (!this.first.dated) return Number.isInteger(start) ? start : Number(start.toPrecision(15));
    if (this.options.timeZone !== undefined) return formatTime(start, WITH_OFFSET, this.zone);
    const text = new Date(start).toISOString();
    return this.months || this.length % DAY_MS === 0 ? text.slice(0, -14) : text.replace('.000Z', 'Z');
  }

  startOf(step: number): number {
    if (!this.local) return step * this.length - this.shift + this.origin;
    const wall = this.months ? Date.UTC(1970, step * this.months) : (step * this.length + this.origin) / this.perMs;
    return Math.round(this.zone.instantOf(Math.round(wall)) * this.perMs);
  }
}
