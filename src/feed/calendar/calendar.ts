// A calendar turns each row's time into a position: a whole count of steps, its tick, by which seasons keep their phase
// when rows are absent or repeated or the clocks change, and the times of the rows to come. It tells the step from the
// latest times (step.ts), and lays it out from a row that was on time (timetable.ts).
import { show } from '../../errors.js';
import { parseTime, zoneSuffix } from '../time/iso.js';
import { type TimeZone, timeZone, UTC } from '../time/zone.js';
import { type Closure, gapAfter, isExpected, noteGap } from './closures.js';
import { type Notation, notationOf, writtenAlike } from './notation.js';
import { Position } from './position.js';
import { stepFit, guessStep, isMonthEnd, isOneStep, ROUNDING, type Step, stepsBetween } from './step.js';
import { type Plan, Timetable } from './timetable.js';

/** The step is told from this many of the latest times. */
const TIMES_KEPT = 16;
/** A gap this many times the usual one is a skip. */
const SKIP_FACTOR = 1.5;
/** An established step gives way only to one that fits better by this much. */
const LOYALTY = 0.25;
/** Times are uneven when no step fits them as well as the first, and even again when one fits as well as the second. */
const [UNEVEN_FIT, EVEN_FIT] = [0.3, 0.6];
/** An established step is questioned once in this many rows that miss it, since jittered rows all do. */
const MISSES_PER_REVIEW = 4;

interface TimeWarnings {
  add(kind: 'unreadable-time' | 'repeated-time' | 'backward-time' | 'skipped-time', index: number, text: string): void;
}

/** What a state of version 1 kept of the times: the last, and the latest gaps. */
export interface Version1Times {
  lastText: string | number | null;
  steps: readonly number[];
}

export interface SavedCalendar {
  tick: number;
  slot: number;
  even: boolean;
  misses: number;
  /** The last row's instant, NaN if it had none, and the last readable time as it came. */
  last: number;
  lastText: string | number | null;
  notation: Notation;
  offset: number;
  /** The latest instants, rising. */
  recent: number[];
  plan: Plan | null;
  closures: readonly Closure[];
}

const UNSEEN: Omit<SavedCalendar, 'recent'> = {
  tick: -1,
  slot: 0,
  even: true,
  misses: 0,
  last: NaN,
  lastText: null,
  notation: { kind: 'count' },
  offset: 0,
  plan: null,
  closures: [],
};

export class Calendar {
  private readonly zone: TimeZone;
  private readonly zoneGiven: boolean;
  private readonly seen: SavedCalendar;
  private timetable?: Timetable;
  /** The closures that are expected. */
  private closures: readonly Closure[];

  constructor(options: { timeZone?: string }, saved?: SavedCalendar) {
    this.zone = timeZone(options.timeZone);
    this.zoneGiven = options.timeZone !== undefined;
    // Field by field, so that every calendar's has one shape, which keeps a row cheap.
    const { tick, slot, even, misses, last, lastText, notation, offset, plan, closures } = { ...UNSEEN, ...saved };
    const recent = [...(saved?.recent ?? [])];
    this.seen = { tick, slot, even, misses, last, lastText, notation, offset, recent, plan, closures };
    this.closures = this.seen.closures.filter(isExpected);
    if (this.seen.plan) this.timetable = new Timetable(this.seen.plan, this.zone);
  }

  /** The calendar of a state of version 1 that has seen `rows` rows. Row `i` of them has tick `i`. */
  static fromVersion1(options: { timeZone?: string }, times: Version1Times | undefined, rows: number): Calendar {
    const calendar = new Calendar(options);
    const { seen } = calendar;
    seen.tick = rows - 1;
    if (times === undefined || times.lastText === null) return calendar;
    seen.last = calendar.read(times.lastText);
    seen.lastText = times.lastText;
    seen.recent = [seen.last];
    const unit = seen.notation.kind === 'epoch' ? seen.notation.unit : 1;
    for (const gap of times.steps.toReversed()) seen.recent.unshift(seen.recent[0] - gap * unit);
    if (seen.recent.length > 1) calendar.layOut(calendar.reviewStep());
    return calendar;
  }

  /** Takes the next row's time. Give no `warnings` when the rows aren't meant to have one. */
  see(time: string | number | undefined, index: number, warnings?: TimeWarnings): Position {
    const { seen } = this;
    const instant = time === undefined ? NaN : this.read(time);
    if (time === undefined || Number.isNaN(instant)) {
      if (time === undefined) warnings?.add('unreadable-time', index, 'the row has no time');
      else warnings?.add('unreadable-time', index, `time ${show(time)} is neither a number nor an ISO 8601 date`);
      this.moveTo(seen.slot + 1);
    } else {
      const gap = instant - seen.last;
      const skips = gap > 0 && this.isLong(gap);
      const { tick, plan } = seen;
      const steps = this.place(instant, !writtenAlike(time, seen.lastText));
      const closed = seen.tick - tick > 1 && seen.tick - tick === gapAfter(this.closures, tick);
      this.noteClosures(tick, plan?.step);
      if (gap === 0) warnings?.add('repeated-time', index, `time ${time} is repeated`);
      else if (gap < 0) warnings?.add('backward-time', index, `time goes back from ${seen.lastText} to ${time}`);
      else if (skips && !closed && !(isOneStep(steps) && seen.plan?.step.kind !== 'fixed'))
        warnings?.add('skipped-time', index, `time skips from ${seen.lastText} to ${time}`);
      seen.lastText = time;
    }
    seen.last = instant;
    return new Position(seen.tick, this.timetable, seen.slot, seen.even, this.closures);
  }

  /** The position of the latest row. What is asked of it leaves nothing behind in the calendar. */
  get latest(): Position {
    const { tick, plan, slot, even } = this.seen;
    return new Position(tick, plan ? new Timetable(plan, this.zone) : undefined, slot, even, this.closures);
  }

  /** The last readable time, as it came. */
  get latestTime(): string | number | undefined {
    return this.seen.lastText ?? undefined;
  }

  /** The position of an earlier row, by its tick: for replaying kept rows. */
  positionAt(tick: number): Position {
    const { seen } = this;
    return new Position(tick, this.timetable, seen.slot + tick - seen.tick, seen.even);
  }

  save(): SavedCalendar {
    return { ...this.seen, recent: [...this.seen.recent] };
  }

  /** The instant of a time, taking note of how it is written. */
  private read(time: string | number): number {
    const { seen, zone } = this;
    const parsed = parseTime(time, zone, Number.isNaN(seen.last) ? undefined : seen.last);
    if (Number.isNaN(parsed)) return NaN;
    if (!writtenAlike(time, seen.lastText)) {
      seen.notation = notationOf(time, zone);
      const suffix = typeof time === 'string' && !this.zoneGiven ? zoneSuffix(time) : '';
      seen.offset = suffix ? parseTime(String(time).slice(0, -suffix.length)) - parsed : 0;
    }
    return seen.notation.kind === 'epoch' ? parsed * seen.notation.unit : parsed;
  }

  /** Whether a gap is much longer than most of the recent ones. */
  private isLong(gap: number): boolean {
    const { recent } = this.seen;
    let shorter = 0;
    for (let i = 1; i < recent.length; i++) if (gap > SKIP_FACTOR * (recent[i] - recent[i - 1])) shorter++;
    return shorter > 0 && 2 * shorter >= recent.length - 1;
  }

  /** Moves to an instant, and gives the steps from the time before it. */
  private place(instant: number, rewritten: boolean): number {
    const { seen, timetable } = this;
    const previous = seen.recent.at(-1) ?? NaN;
    const settled = seen.recent.length === TIMES_KEPT;
    this.remember(instant);
    let step = timetable?.plan.step;
    let steps = step ? this.stepsBetween(step, previous, instant) : NaN;
    const missed = !(Math.abs(steps - 1) < ROUNDING);
    if (instant > previous && (!settled || ((missed || !seen.even) && ++seen.misses % MISSES_PER_REVIEW === 0))) {
      step = this.reviewStep();
      steps = this.stepsBetween(step, previous, instant);
    }
    if (!timetable || !step || !seen.even || step !== timetable.plan.step) {
      seen.tick += seen.even && steps > 1 && steps < TIMES_KEPT ? Math.round(steps) : 1;
      if (step) this.layOut(step, instant);
      return steps;
    }
    const slot = Math.round(timetable.stepsTo(instant));
    // A time too far off to count steps to is given the next slot.
    this.moveTo(Math.abs(slot) < 2 ** 48 ? slot : seen.slot + 1);
    if (seen.offset !== timetable.plan.offset) seen.tick += this.stepsInChange(timetable.plan);
    // A row that is one exact step after the last, yet off the timetable, shows that the whole feed has moved.
    if (rewritten || (!missed && timetable.instantOf(slot) !== instant)) this.layOut(step, instant);
    return steps;
  }

  /** Takes note of the gap from the row before, which had this tick and step. */
  private noteClosures(tick: number, step: Step | undefined): void {
    const { seen } = this;
    const lasts = seen.even && step?.kind === 'fixed' && step === seen.plan?.step;
    if (!lasts && seen.closures.length === 0) return;
    const closures = lasts ? noteGap(seen.closures, tick, seen.tick - tick, this.timetable?.millis ?? NaN) : [];
    if (closures !== seen.closures) this.closures = (seen.closures = closures).filter(isExpected);
  }

  private moveTo(slot: number): void {
    const { seen, timetable } = this;
    seen.tick = timetable && seen.even ? timetable.tickOf(slot) : seen.tick + 1;
    seen.slot = slot;
  }

  /** Keeps the latest instants rising: after a step back, they keep their gaps and end at the new one. */
  private remember(instant: number): void {
    const { recent } = this.seen;
    const gap = instant - recent[recent.length - 1];
    if (gap < 0) this.seen.recent = recent.map((earlier, i) => (i === recent.length - 1 ? instant : earlier + gap));
    else if (gap !== 0 && recent.push(instant) > TIMES_KEPT) recent.shift();
  }

  /** The step that the latest times show. It is the same object as before unless it has changed. */
  private reviewStep(): Step {
    const { seen } = this;
    const [dated, current] = [seen.notation.kind !== 'count', seen.plan?.step];
    const [instants, zone] = [seen.recent.map((instant) => instant + seen.offset), dated ? this.zone : UTC];
    const guess = guessStep(instants, zone, dated);
    const [fit, currentFit] = [stepFit(guess, instants, zone), current ? stepFit(current, instants, zone) : 0];
    const settled = instants.length === TIMES_KEPT;
    const loyal = settled && seen.even;
    if (settled) seen.even = Math.max(fit, currentFit) >= (seen.even ? UNEVEN_FIT : EVEN_FIT);
    if (!current) return guess;
    if (guess.kind === current.kind && guess.size === current.size) return current;
    // Business days end when rows come at a weekend, though they still fit the other five.
    const ended = current.kind === 'business days' && guess.size === current.size && fit > currentFit;
    return loyal && !ended && fit < currentFit + LOYALTY ? current : guess;
  }

  private stepsBetween(step: Step, from: number, to: number): number {
    const { notation, offset } = this.seen;
    return stepsBetween(step, from + offset, to + offset, notation.kind === 'count' ? UTC : this.zone);
  }

  /** The ticks that the rows' own clocks skipped when their offset changed. */
  private stepsInChange({ offset, step }: Plan): number {
    return Math.round((this.seen.offset - offset) / step.size);
  }

  /** Starts a timetable at the current row. */
  private layOut(step: Step, origin = this.seen.last): void {
    const { seen } = this;
    const { notation, offset, tick } = seen;
    seen.slot = 0;
    seen.plan = { step, notation, origin, tick, offset, dayOfMonth: step.kind === 'months' ? this.dayOfMonth() : 0 };
    this.timetable = new Timetable(seen.plan, this.zone);
  }

  private dayOfMonth(): number {
    const walls = this.seen.recent.map((instant) => this.zone.wallClock(instant) + this.seen.offset);
    // A month's last day may stand for a later one that it lacks.
    const wall = walls.findLast((candidate) => !isMonthEnd(candidate));
    const date = wall === undefined ? 31 : new Date(wall).getUTCDate();
    return isMonthEnd(walls[walls.length - 1]) && date < 28 ? 31 : date;
  }
}
