// The sudden moves that a series makes again and again: a job that runs on a schedule, or a disk that is emptied when it
// is full. They are too rare to be among its usual peaks, and a model may take months to learn them, or leave them out
// as wild. So they are timed here, from the values alone: one that is due is no fault, and one that fails to come is.
import { WEEK_MS } from '../feed/calendar/step.js';
import { DAY_MS } from '../feed/time/zone.js';
import { between } from '../numbers.js';
import { SUDDEN_ROWS } from './gauges.js';
import { calmRows } from './pace.js';
import { dueAt, graceOf, hasLapsed, isDue, type Moment, type Schedule, waitsTo } from './schedule.js';
import { BLOCK_ROWS } from './surprise.js';

/** This many habits are kept: the largest, but one that has not run for this many days gives way. */
const [MOST_HABITS, STALE_DAYS] = [6, 64];
/** A run starts with a move of this many times the mean change from row to row. It is over under this share of its size. */
const [SUDDEN, OVER] = [5, 0.25];
/** A series that is not back within a day, or this many rows, has stayed where it went. */
const LONGEST_RUN = 6;
/** The level takes this many rows to show that a run is over. */
const REST = 2;
/** Runs whose sizes are within this factor are of one habit. */
const ALIKE = 2;
/** After this many runs on schedule, or resets from one level, the next is routine. */
const ROUTINE = 3;
/** A routine run is a fault at this many times its usual size. */
const OVERRUN = 1.3;
/** A run is missed after this many equal waits on end. A job that rests one day a week has five, so it takes six under a week. */
const [CLOCKWORK, DAILY_CLOCKWORK] = [3, 6];
/** Resets are from one level if within this share of their size. Further than that, one is missed. */
const SAME_LEVEL = 0.2;

/** One sudden move, until the series is back. */
interface Run {
  startedAt: number;
  before: number;
  /** The farthest that it got from `before`, up or down. */
  size: number;
  rows: number;
}

/** The latest run of a kind. `rows` is 0 if the series stayed where it went. */
interface Habit extends Run, Schedule {
  /** How many runs on end kept to the schedule, how many waits on end were equal, and that count when a run last failed. */
  punctual: number;
  streak: number;
  brokeAt: number;
  /** How many runs on end were resets from one level. */
  resets: number;
}

export interface SavedHabits {
  habits: Habit[];
  run: Run | null;
  /** No run starts for this many more rows. */
  rest: number;
  /** The usual size and length of the latest run, if that is routine. */
  routine: Pick<Run, 'size' | 'rows'> | null;
  /** Odd rows are no fault for this many more rows, if they are no farther out than a value. */
  excuse: { rows: number; farthest: number; side: number } | null;
}

/** A run that has failed to come: the value that it would have reached, or for a reset have started from. */
export interface Lapse {
  kind: 'job' | 'reset';
  expected: number;
  size: number;
}

export class Habits {
  constructor(private readonly now: SavedHabits = { habits: [], run: null, rest: 0, routine: null, excuse: null }) {}

  /** Whether a routine run accounts for a value's being odd. It can't for one that is past `low` or `high` the other way. */
  excuses(value: number, low: number, high: number): boolean {
    const { excuse } = this.now;
    if (!excuse) return false;
    return excuse.side > 0 ? value >= low && value <= excuse.farthest : value <= high && value >= excuse.farthest;
  }

  /**
   * Takes a row. `level` is where the series stood before it, and `change` its mean change from row to row. `odd` is 1
   * if the value is suddenly too high, -1 if too low, and otherwise 0.
   */
  push(value: number | null, level: number, change: number, odd: number, moment: Moment): Lapse | undefined {
    const { now } = this;
    if (now.excuse && --now.excuse.rows < 0) now.excuse = null;
    if (value === null) {
      // The run may be the very value that is missing.
      for (const habit of now.habits) if (isDue(habit, moment)) habit.streak = 0;
      return undefined;
    }
    const move = value - level;
    const outer = now.run;
    if (outer && interrupts(move, outer)) this.end(outer, moment);
    else if (now.rest >= 0) now.rest--;
    if (!now.run && (outer || now.rest < 0) && this.starts(move, change, odd !== 0, moment))
      this.begin(level, move, moment);
    const { run } = now;
    if (run) this.follow(run, value, moment);
    if (run && odd !== 0) this.excuse(run, value, odd, moment);
    for (const habit of now.habits) {
      const lapse = this.lapseOf(habit, value, moment);
      if (lapse) return lapse;
    }
    return undefined;
  }

  private starts(move: number, change: number, isOdd: boolean, moment: Moment): boolean {
    if (Math.abs(move) > (isOdd ? 1 : SUDDEN) * change) return true;
    return this.now.habits.some((habit) => habit.streak > 1 && move / habit.size > 1 / ALIKE && isDue(habit, moment));
  }

  private begin(before: number, size: number, moment: Moment): void {
    const { now } = this;
    const habit = now.habits.find((other) => size * other.size > 0 && isRoutine(other, before, moment));
    now.routine = habit ? { size: habit.size, rows: habit.rows } : null;
    now.run = { startedAt: moment.at, before, size, rows: 0 };
  }

  /** A routine run may be odd as it starts, and as it ends in good time. Forecasts then take a while to get over it. */
  private excuse({ before, rows }: Run, value: number, odd: number, { rowsADay }: Moment): void {
    const { now } = this;
    const { routine } = now;
    if (!routine) return;
    const isFull = odd * routine.size > 0 || (OVERRUN * (value - before)) / routine.size > 1;
    if (now.run ? rows > SUDDEN_ROWS || !isFull : OVERRUN * rows < routine.rows) return;
    now.excuse = {
      rows: calmRows(rowsADay) + (now.run ? ALIKE * routine.rows : 0),
      farthest: before + OVERRUN * routine.size,
      side: Math.sign(routine.size),
    };
  }

  private follow(run: Run, value: number, moment: Moment): void {
    const share = (value - run.before) / run.size;
    if (share > 1) run.size = value - run.before;
    const stayed = run.rows > Math.max(LONGEST_RUN, moment.rowsADay);
    if (share >= OVER && !stayed) return void run.rows++;
    this.end(stayed ? { ...run, rows: 0 } : run, moment);
  }

  private end(run: Run, moment: Moment): void {
    [this.now.run, this.now.rest] = [null, REST];
    this.learn(run, moment);
  }

  private learn(run: Run, moment: Moment): void {
    const { habits } = this.now;
    const isAlike = (size: number): boolean => size / run.size > 1 / ALIKE && size / run.size < ALIKE;
    // What comes back all at once was an outage, however long it took.
    for (const habit of habits) if (isAlike(-habit.size)) habit.resets = 0;
    const start = { ...moment, at: run.startedAt };
    const alike = habits.filter(({ size }) => isAlike(size));
    // A run that is off a settled schedule is another job's, or a fault.
    const habit =
      alike.find((other) => isDue(other, start)) ??
      alike.find((other) => other.punctual < ROUTINE || other.resets > 0 || hasLapsed(other, start));
    if (!habit) {
      habits.push({ ...run, wait: 0, punctual: 1, streak: 0, brokeAt: 0, resets: Number(run.rows === 0) });
      habits.sort((a, b) => Math.abs(b.size) - Math.abs(a.size));
      const stale = habits.findIndex(
        ({ startedAt }) => moment.at - startedAt > STALE_DAYS * moment.rowsADay * moment.row,
      );
      if (habits.length > MOST_HABITS) habits.splice(stale < 0 ? MOST_HABITS : stale, 1);
      return;
    }
    const [waits, wait] = [waitsTo(habit, start), run.startedAt - habit.startedAt];
    const onTime = waits === 1 && Math.abs(start.at - dueAt(habit, 1, moment)) <= graceOf(habit, moment);
    habit.resets = run.rows > 0 ? 0 : isFromSameLevel(habit, run.before) ? habit.resets + 1 : 1;
    habit.punctual = waits > 0 ? habit.punctual + 1 : 2;
    habit.streak = onTime ? habit.streak + 1 : Number(waits <= 1);
    if (waits <= 1) habit.wait = wait;
    Object.assign(habit, run, { size: between(habit.size, run.size, 0.5) });
  }

  private lapseOf(habit: Habit, value: number, moment: Moment): Lapse | undefined {
    const { before, size, wait, streak } = habit;
    if (habit.resets >= ROUTINE && (before - value) / size > SAME_LEVEL) {
      habit.resets = 0;
      return { kind: 'reset', expected: before, size: Math.abs(size) };
    }
    const weekly = moment.dated && wait > WEEK_MS - DAY_MS;
    if (streak < (weekly ? CLOCKWORK : DAILY_CLOCKWORK) || size < 0 || habit.rows === 0) return undefined;
    const { run } = this.now;
    const late = moment.at - dueAt(habit, 1, moment) - graceOf(habit, moment);
    if (late < 0 || (run && run.size > 0 && isDue(habit, { ...moment, at: run.startedAt }))) return undefined;
    // Peaks that stop after the same count each day or week keep office hours. And a run may have been among absent rows.
    const isExcused =
      (streak === habit.brokeAt && streak * wait <= 7 * moment.rowsADay * moment.row) || late > 2 * moment.row;
    [habit.brokeAt, habit.streak] = [streak, 0];
    return isExcused || (value - before) / size > OVER ? undefined : { kind: 'job', expected: before + size, size };
  }

  save(): SavedHabits {
    return this.now;
  }
}

/** A job may run in the midst of a lesser move, such as office hours. And what seemed a long dip may be the lull before it. */
function interrupts(move: number, { size, rows }: Run): boolean {
  return rows > SUDDEN_ROWS && (Math.abs(move) > ALIKE * Math.abs(size) || (size < 0 && move > -size / ALIKE));
}

const isFromSameLevel = ({ before, size }: Habit, level: number): boolean =>
  Math.abs((level - before) / size) <= SAME_LEVEL;

/** A fall that comes back is an outage, however punctual. And what comes often is among the usual peaks already. */
function isRoutine(habit: Habit, level: number, moment: Moment): boolean {
  if (habit.resets >= ROUTINE && isFromSameLevel(habit, level)) return true;
  if (habit.wait <= BLOCK_ROWS * moment.row) return false;
  // Moves that come several times a day may keep time by chance, and soon show whether they do.
  const runs = 2 * habit.wait > moment.rowsADay * moment.row ? habit.punctual : habit.streak - CLOCKWORK;
  return runs >= ROUTINE && (habit.size > 0 || habit.resets > 0) && isDue(habit, moment);
}
