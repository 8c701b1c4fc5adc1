// All of a series' simple forecasters: each is one seasonal shape (kinds.ts) with one smoother (smoothers.ts). A row
// costs the same however long the periods are, and nothing here knows a horizon.
import type { KeptRows } from '../kept-rows.js';
import { Rhythm, type SavedRhythm } from '../rhythm.js';
import { Cycle, planCycle, type SavedCycle } from './cycle.js';
import { Family, type SavedFamily } from './family.js';
import { Habits } from './habits.js';
import { NO_SEASON } from './kinds.js';
import { Lesson, LONG_LEVEL, MEDIUM_LEVEL, PAIRS, SHORT_LEVEL, SMOOTHERS } from './smoothers.js';

/** Usual errors are those of two cycles of the longest period, and of at least this many rows. */
const LEAST_MEMORY = 400;
/** A period's gain is judged with levels too slow to follow a season, and after this many rows. */
const [GAIN_LEVELS, GAIN_ROWS] = [[MEDIUM_LEVEL, LONG_LEVEL], 200];
/** The most families that are weighed. */
export const SHORTLIST = 7;
/** A series that is 0 in over this share of its rows doesn't grow by ratios. */
const MOST_ZEROS = 0.1;

/** A period that is to be run. `monday` is as in a `CyclePlan`. */
export interface Wanted {
  period: number;
  monday: number;
  /** What an earlier release had learned of it: how far each phase lies from the level. */
  known?: { shapeAt(phase: number): number; cycles: number };
}

export interface SavedSimple {
  plain: SavedFamily[];
  cycles: SavedCycle[];
  habits: Habits;
  rhythm: SavedRhythm;
  leader: [family: number, smoother: number];
}

function suits({ adds, grows }: Family, positive: boolean, growing: boolean): boolean {
  return adds || (grows ? growing : positive);
}

export class SimpleForecasters {
  readonly habits = new Habits();
  /** How the size of the errors goes with the phase. */
  readonly rhythm = new Rhythm();
  /** From the shortest. */
  cycles: Cycle[] = [];
  /** Those with no season, and then each cycle's. */
  families: Family[] = [];
  /** For each family, the number of its cycle from 1; 0 for none. */
  cycleOf: number[] = [];
  /** The forecaster that has erred least. */
  leader: SavedSimple['leader'];
  private readonly plain: Family[];
  private readonly lesson = new Lesson();

  constructor(saved?: SavedSimple) {
    this.plain = NO_SEASON.map((kind, i) => new Family({ kind }, saved?.plain[i]));
    for (const cycle of saved?.cycles ?? []) this.cycles.push(new Cycle(cycle.plan, this.cycles.at(-1), cycle));
    Object.assign(this.habits, saved?.habits);
    Object.assign(this.rhythm, saved?.rhythm);
    this.leader = saved?.leader ?? [0, 0];
    this.list();
  }

  /** Of the latest row. */
  get tick(): number {
    return this.plain[0].smoothers.tick;
  }

  /** Whether a family has learned the latest row, and has errors to be judged by. */
  isReady({ smoothers }: Family): boolean {
    return smoothers === this.plain[0].smoothers || (smoothers.tick === this.tick && smoothers.rows > 2);
  }

  /** What a family's errors must be multiplied by to be compared with those of one that has seen every row. */
  handicapOf({ smoothers }: Family): number {
    return smoothers.baseline > 0 ? this.plain[0].smoothers.baseline / smoothers.baseline : 1;
  }

  learn(tick: number, value: number): void {
    const { habits, leader } = this;
    const best = this.families[leader[0]];
    habits.addValue(value);
    if (habits.rows > 1) {
      const error = value - best.forecast(leader[1], tick);
      habits.addErrors(error, value - best.forecast(MEDIUM_LEVEL, tick));
      this.rhythm.add(tick, Math.abs(error));
    }
    this.teach(tick, value);
  }

  /** Names the forecaster with the least usual error as the leader, and gives that error. */
  findLeader(): number {
    let least = Infinity;
    this.families.forEach((family, i) => {
      const handicap = this.isReady(family) ? this.handicapOf(family) : NaN;
      for (let k = 0; k < SMOOTHERS; k++) {
        const error = handicap * family.smoothers.usualError(k);
        if (error < least) [least, this.leader] = [error, [i, k]];
      }
    });
    return least;
  }

  /**
   * The numbers of the families that are worth weighing, rising: the plainest, and those that err least, both near and
   * far. `floor`: an error too small to count.
   */
  shortlist(floor: number): number[] {
    const { families } = this;
    const ready = [...families.keys()].filter((i) => this.isReady(families[i]));
    if (ready.length <= SHORTLIST) return ready;
    const errors = families.map((family) => {
      const { smoothers } = family;
      const handicap = this.handicapOf(family);
      const errorOf = (k: number): number => 3 * smoothers.usualError(k) + smoothers.recentError(k);
      let product = 1;
      for (const [level, line] of PAIRS) product *= handicap * Math.min(errorOf(level), errorOf(line)) + floor;
      return product;
    });
    // Rounded, so that the series' units can't decide a tie.
    const ratios = errors.map((error, i) => (i === 0 ? 0 : Math.fround(error / errors[0])));
    return ready
      .sort((a, b) => ratios[a] - ratios[b])
      .slice(0, SHORTLIST)
      .sort((a, b) => a - b);
  }

  /** For each period, the share of the error that its best shape saves beside those of the shorter ones. */
  gains(): Map<number, number> {
    const leastOf = (families: readonly Family[]): number =>
      Math.min(
        ...families
          .filter((family) => this.isReady(family) && family.smoothers.rows > GAIN_ROWS)
          .flatMap((family) => GAIN_LEVELS.map((k) => this.handicapOf(family) * family.smoothers.usualError(k))),
      );
    return new Map(
      this.cycles.map(({ period, families }) => {
        const shorter = this.families.slice(0, this.families.indexOf(families[0]));
        const gain = 1 - leastOf(families) / leastOf(shorter);
        return [period, gain > 0 && gain <= 1 ? gain : 0];
      }),
    );
  }

  /** Runs these periods from now on. Those that are new first learn the kept rows, and the others keep what they know. */
  runPeriods(wanted: readonly Wanted[], rows: KeptRows): void {
    const pupil = SimpleForecasters.of(wanted, rows);
    const saved = pupil.cycles.map((fresh) => {
      const { period, inner, monday } = fresh.plan;
      const same = ({ plan, nested }: Cycle): boolean =>
        plan.period === period && plan.inner === inner && nested === fresh.nested && Object.is(plan.monday, monday);
      return (this.cycles.find(same) ?? fresh).save();
    });
    this.cycles = [];
    for (const cycle of saved) this.cycles.push(new Cycle(cycle.plan, this.cycles.at(-1), cycle));
    this.list();
    this.findLeader();
  }

  /** Forecasters that have learned these rows and no others. `rhythms`: the periods that errors may go with. */
  static of(wanted: readonly Wanted[], rows: KeptRows, rhythms: readonly number[] = []): SimpleForecasters {
    const made = new SimpleForecasters();
    for (const { period, monday, known } of rows.values.length > 0 ? wanted : []) {
      const inner = made.cycles.at(-1);
      const plan = planCycle(period, inner?.period ?? 0, monday, rows);
      const cycle = new Cycle(plan, inner);
      if (known) cycle.prime(known.shapeAt, known.cycles);
      made.cycles.push(cycle);
    }
    made.list();
    made.rhythm.follow(rhythms);
    rows.values.forEach((value, i) => {
      made.learn(rows.ticks[i], value);
      if (i % 16 === 15) made.findLeader();
    });
    return made;
  }

  private list(): void {
    this.families = [...this.plain, ...this.cycles.flatMap((cycle) => cycle.families)];
    this.cycleOf = this.families.map((family) => 1 + this.cycles.findIndex((cycle) => cycle.families.includes(family)));
    this.lesson.memory = Math.max(LEAST_MEMORY, 2 * (this.cycles.at(-1)?.period ?? 0));
  }

  private teach(tick: number, value: number): void {
    const { lesson, habits, plain, cycles } = this;
    const { positive } = habits;
    const growing = positive && value > 0 && habits.recentZeros < MOST_ZEROS;
    lesson.tick = tick;
    lesson.move = habits.move;
    lesson.baseline = Math.min(Math.abs(value - plain[0].smoothers.level(SHORT_LEVEL)), 8 * habits.move);
    for (const family of plain) if (suits(family, positive, growing)) family.smooth(lesson, value);
    // A shape that lies over another must see that one as it was when the row was forecast, so the last go first.
    for (let i = cycles.length - 1; i >= 0; i--) {
      const { families } = cycles[i];
      const ready = cycles[i].isReady(tick);
      const level = cycles[i].levelAt(tick, value);
      for (let j = families.length - 1; j >= 0; j--) {
        if (!suits(families[j], positive, growing)) continue;
        if (ready) families[j].smooth(lesson, value);
        families[j].shape(tick, value, level);
      }
    }
  }

  save(): SavedSimple {
    const { habits, rhythm, leader } = this;
    const [plain, cycles] = [this.plain.map((family) => family.save()), this.cycles.map((cycle) => cycle.save())];
    return { plain, cycles, habits, rhythm, leader };
  }
}
