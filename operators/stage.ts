// What the operators have in common: how each kind finds its part of the state, once for each subscription.
import { defer, filter, finalize, map, type MonoTypeOperatorFunction, type OperatorFunction, tap } from 'rxjs';
import { oneForAllCopies } from '../src/copies.js';
import { show, SlantsError } from '../src/errors.js';
import type { OptionReader } from '../src/options.js';
import type { Lease } from '../src/state/lease.js';
import { openRun, type Run, type RunOptions, runOptions } from '../src/state/run.js';
import { ModelRun } from './following.js';

/** Counts subscriptions to stages. Only differences within one pipeline are used. */
const subscriptions = oneForAllCopies('subscriptions', { count: 0 });
/** By that count: the later stages that are subscribed to, and have had no value yet. */
const waiting = oneForAllCopies('waiting stages', new Map<number, string>());

/** What a blend lends to our own operators within a member, while it subscribes to that member. */
interface Hosting extends RunOptions {
  /** A state for the next model in the member, which is saved within the blend's `state`. */
  nextState(): RunOptions['state'];
}

const hosting = oneForAllCopies<{ current?: Hosting }>('hosting', {});

/** Calls `subscribe`, and lends to any of our operators that it subscribes to. */
export function hosted(host: Hosting, subscribe: () => void): void {
  const outer = hosting.current;
  hosting.current = host;
  try {
    subscribe();
  } finally {
    hosting.current = outer;
  }
}

/** An operator's own options, or else those of the blend that it is a member of. */
function lent({ state, onWarning }: RunOptions): RunOptions {
  const host = hosting.current;
  if (!host) return { state, onWarning };
  return { state: state && state !== host.state ? state : host.nextState(), onWarning: onWarning ?? host.onWarning };
}

/** One stage's run, as the stages that take its values see it. */
export interface StageRun extends Run {
  /** The count of subscriptions when the first stage was subscribed to. */
  firstRank: number;
  /** The run as the operators that follow its records see it. */
  model: ModelRun;
}

/** A retry or a concat may subscribe again from within the error or the completion, before any finalizer. */
function onEnd<T>(action: () => void): MonoTypeOperatorFunction<T> {
  return tap({ error: action, complete: action, finalize: action });
}

/** An operator that holds its part of the state while it is subscribed. `feeds`: whether it only makes rows. */
function holding<In, Out>(
  reader: OptionReader<RunOptions>,
  start: (run: StageRun) => OperatorFunction<In, Out>,
  feeds: boolean,
): OperatorFunction<In, Out> {
  const options = runOptions(reader);
  return (source) =>
    defer(() => {
      const own = lent(options);
      return openRun(
        own,
        ({ lease, onWarning }) => {
          const model = new ModelRun(own.state, onWarning);
          const made = source.pipe(start({ lease, onWarning, firstRank: subscriptions.count++, model }));
          const stage = feeds ? made : made.pipe(map((value) => model.sign(value)));
          return lease.saves ? stage.pipe(onEnd(() => lease.release())) : stage;
        },
        feeds,
      );
    });
}

/** The first operator of a model: holds the state for as long as it is subscribed. */
export function firstStage<In, Out>(
  reader: OptionReader<RunOptions>,
  start: (run: StageRun) => OperatorFunction<In, Out>,
): OperatorFunction<In, Out> {
  return holding(reader, start, false);
}

/** An operator that makes rows for a model, and keeps what it remembers in the same state, by the name it acquires. */
export function feedingStage<In, Out>(
  reader: OptionReader<RunOptions>,
  start: (run: Run) => OperatorFunction<In, Out>,
): OperatorFunction<In, Out> {
  return holding(reader, start, true);
}

function notOurs(operator: string, upstream: string, value: unknown): SlantsError {
  const advice =
    'Pass them on as they are: change rows before lagWindow, and use solveWith or blend for a model of your own';
  return new SlantsError('row', `${operator}: it takes the values of ${upstream}, got ${show(value)}. ${advice}`);
}

function outOfOrder(operator: string, index: number): SlantsError {
  const advice = 'repeat or reorder rows before splineExpand, and use weight in sufficientStats to count one for more';
  return new SlantsError('stale', `${operator}: row ${index} came twice, or after a later row; ${advice}`);
}

/**
 * A later stage of a chain. `start` gets the first value of each run upstream, with a run of its own, and gives the
 * function that takes them all.
 */
export function laterStage<
  In extends { readonly run: StageRun; readonly index: number; readonly serial?: number },
  Out,
>(
  operator: string,
  upstream: { name: string; made: abstract new (...parts: never[]) => In },
  start: (first: In, run: StageRun) => (value: In) => unknown,
): OperatorFunction<unknown, Out> {
  /** How it takes the values of one run upstream. */
  interface Course {
    step: (value: In) => unknown;
    /** Of the latest value. Values that have one must come in its order. */
    serial: number;
  }
  return (source) =>
    defer(() => {
      const rank = subscriptions.count++;
      waiting.set(rank, operator);
      const courses = new WeakMap<StageRun, Course>();
      const leases: Lease[] = [];
      let run: StageRun | undefined;
      let made: unknown;
      let course: Course;
      const turnTo = (value: unknown): void => {
        if (!(value instanceof upstream.made)) throw notOurs(operator, upstream.name, value);
        if (!courses.has(value.run)) {
          const { firstRank, onWarning, model } = value.run;
          waiting.delete(rank);
          const lease = value.run.lease.next(
            rank - firstRank,
            (part) => waiting.get(firstRank + part.rank) === part.stage,
          );
          if (lease.saves) leases.push(lease);
          courses.set(value.run, { step: start(value, { lease, onWarning, firstRank, model }), serial: -Infinity });
        }
        [run, made, course] = [value.run, value.constructor, courses.get(value.run) as Course];
      };
      const take = (given: unknown): Out => {
        const value = given as In;
        if (run === undefined || value?.run !== run || value.constructor !== made) turnTo(value);
        const { serial = NaN } = value;
        if (serial <= course.serial) throw outOfOrder(operator, value.index);
        course.serial = serial;
        return value.run.model.sign(course.step(value) as Out);
      };
      return source.pipe(
        map(take),
        finalize(() => {
          waiting.delete(rank);
          for (const lease of leases) lease.release();
        }),
      );
    });
}

/** Drops the rows that a stage holds back. */
export function present<T>(): OperatorFunction<T | null, T> {
  return filter((value): value is T => value !== null);
}
