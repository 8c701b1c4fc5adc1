// The slots of a calendar: when each falls, how its time is written, and which tick it is.
import { DAY_MS, type TimeZone, UTC } from '../time/zone.js';
import { type Notation, write } from './notation.js';
import {
  businessDayOf,
  dayOf,
  dayOfBusinessDay,
  HOUR_MS,
  MONTH_MS,
  type Step,
  stepsBetween,
  weekdayOf,
} from './step.js';

/** All that fixes a timetable, as plain data. */
export interface Plan {
  readonly step: Step;
  readonly notation: Notation;
  /** The instant and the tick of slot 0. */
  readonly origin: number;
  readonly tick: number;
  /** The day on which a step of months falls: 31 for the last of each. */
  readonly dayOfMonth: number;
  /** How far the rows' own clocks are ahead of UTC, where no zone is given. */
  readonly offset: number;
}

/** Slots follow one another evenly. Ticks count the wall clock, so they skip or repeat where the clocks change. */
export class Timetable {
  /** The length of a step in milliseconds; NaN for plain counts. */
  readonly millis: number;
  private readonly zone: TimeZone;
  private readonly wall: number;
  /** Whether slots keep to the wall clock when it changes, as days do, or to even instants, as minutes do. */
  private readonly byWall: boolean;
  /** Rings of the times that have been written, and of their slots, so that each is written once. */
  private times: (string | number | undefined)[] = [];
  private slots: number[] = [];

  constructor(
    readonly plan: Plan,
    private readonly givenZone: TimeZone,
  ) {
    const { step, notation, origin, offset } = plan;
    this.millis = notation.kind === 'count' ? NaN : step.size;
    this.zone = notation.kind === 'count' ? UTC : givenZone;
    this.wall = this.zone.wallClock(origin) + offset;
    const grain = Math.min(step.size, DAY_MS);
    this.byWall = step.size > HOUR_MS && (origin % grain !== 0 || this.wall % grain === 0);
  }

  /** How many steps an instant lies after slot 0, with any fraction. */
  stepsTo(instant: number): number {
    const { step, origin, offset } = this.plan;
    return stepsBetween(step, origin + offset, instant + offset, this.byWall ? this.zone : UTC);
  }

  tickOf(slot: number): number {
    const { step, origin, tick } = this.plan;
    if (this.zone === UTC || step.size > HOUR_MS) return tick + slot;
    const change = this.zone.offsetAt(origin + slot * step.size) - (this.wall - origin);
    return tick + slot + Math.round(change / step.size);
  }

  /** The local day of a slot, counted from 1970. */
  dayOf(slot: number): number {
    return Number.isNaN(this.millis) ? NaN : dayOf(this.zone.wallClock(this.instantOf(slot)) + this.plan.offset);
  }

  /** `reach` is how far ahead the slot is, which sizes the ring. */
  timeOf(slot: number, reach: number): string | number | undefined {
    if (reach >= this.slots.length) {
      const size = 2 ** Math.ceil(Math.log2(reach + 1));
      [this.slots, this.times] = [new Array<number>(size).fill(NaN), new Array<undefined>(size).fill(undefined)];
    }
    const at = slot & (this.slots.length - 1);
    if (this.slots[at] !== slot) {
      this.slots[at] = slot;
      this.times[at] = write(this.instantOf(slot), this.plan.notation, this.givenZone);
    }
    return this.times[at];
  }

  instantOf(slot: number): number {
    const { step, origin, offset } = this.plan;
    if (step.kind === 'fixed' && !this.byWall) return origin + slot * step.size;
    const moved = this.wallOf(slot) - this.wall;
    return this.byWall ? this.zone.instantOf(this.wall - offset + moved) : origin + moved;
  }

  private wallOf(slot: number): number {
    const { step, dayOfMonth } = this.plan;
    if (step.kind === 'fixed') return this.wall + slot * step.size;
    const day = dayOf(this.wall);
    if (step.kind === 'business days') {
      if (slot === 0 && weekdayOf(day) > 4) return this.wall;
      return this.wall + (dayOfBusinessDay(businessDayOf(day) + slot) - day) * DAY_MS;
    }
    const date = new Date(this.wall);
    // Day 0 of the month after is this month's last.
    date.setUTCMonth(date.getUTCMonth() + slot * Math.round(step.size / MONTH_MS) + 1, 0);
    return date.setUTCDate(Math.min(dayOfMonth, date.getUTCDate()));
  }
}
