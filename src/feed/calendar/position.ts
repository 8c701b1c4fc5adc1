import { type Closure, gapAfter } from './closures.js';
import type { Timetable } from './timetable.js';

/** What the step says of the seasons that a series may have. */
export interface CalendarHints {
  /** The length of a step in milliseconds, the mean length for months. NaN when the rows have no even dates. */
  readonly millis: number;
  /** Whether the steps are Mondays to Fridays. */
  readonly businessDays: boolean;
}

/** Where a row stands in its calendar. It never changes. A `step` counts rows ahead of it, and 0 is the row itself. */
export class Position implements CalendarHints {
  /** Where there are closures, the slots of this row and of the next, as far as they have been asked for. */
  private path?: number[];

  constructor(
    /** Counts steps of the local wall clock, so that a phase is a tick modulo the period. */
    readonly tick: number,
    private readonly timetable?: Timetable,
    private readonly slot = 0,
    /** False when the times are so uneven that ticks count rows, and the times to come are a guess. */
    private readonly even = true,
    /** The gaps that the rows to come are expected to have. */
    private readonly closures: readonly Closure[] = [],
  ) {}

  get millis(): number {
    return this.timetable && this.even ? this.timetable.millis : NaN;
  }

  get businessDays(): boolean {
    return this.even && this.timetable?.plan.step.kind === 'business days';
  }

  /** The mean time from one row to the next in milliseconds, however uneven the rows are. NaN if they have no dates. */
  get stepLength(): number {
    return (this.timetable?.millis ?? NaN) * (this.businessDays ? 7 / 5 : 1);
  }

  get hasClosures(): boolean {
    return this.closures.length > 0;
  }

  tickAt(step: number): number {
    const { timetable, slot, tick } = this;
    return timetable && this.even ? tick + timetable.tickOf(this.slotAt(step)) - timetable.tickOf(slot) : tick + step;
  }

  /** Spelt as the rows' times are. There is none until two rows have shown the step. */
  timeAt(step: number): string | number | undefined {
    return this.timetable?.timeOf(this.slotAt(step), step);
  }

  /** The local day, counted from 1970; NaN when there are no even dates. */
  dayAt(step: number): number {
    return this.timetable && this.even ? this.timetable.dayOf(this.slotAt(step)) : NaN;
  }

  private slotAt(step: number): number {
    const { timetable, closures } = this;
    if (closures.length === 0 || step <= 0 || !timetable) return this.slot + step;
    const path = (this.path ??= [this.slot]);
    while (path.length <= step) {
      const slot = path[path.length - 1];
      const tick = timetable.tickOf(slot);
      const gap = gapAfter(closures, tick);
      // A gap is by the wall clock, which may change in it.
      path.push(gap === 1 ? slot + 1 : slot + Math.max(1, 2 * gap - (timetable.tickOf(slot + gap) - tick)));
    }
    return path[step];
  }
}
