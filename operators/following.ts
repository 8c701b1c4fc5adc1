// How an operator that follows a model, such as `incidents`, finds where to keep what it remembers. That is the `state`
// in its options. Without one, it is the state of the model whose own records it gets, or else the subscription.
import { defer, map, type OperatorFunction, tap } from 'rxjs';
import { oneForAllCopies } from '../src/copies.js';
import { SlantsError } from '../src/errors.js';
import { findProvenance } from '../src/forecast/scoring/provenance.js';
import type { Forecast } from '../src/records.js';
import { Attachments, type Holder } from '../src/state/attachments.js';
import type { ModelState, Store } from '../src/state/model-state.js';
import type { RunOptions } from '../src/state/run.js';
import { warnOnConsole, type WarningHandler } from '../src/warnings.js';

/** By operator: how many subscriptions there have been, and the serial numbers of those that are open. */
const subscriptions = oneForAllCopies('followers', new Map<string, { count: number; open: Set<number> }>());
/** By model: the run that it is in, and the index of its first record in that run. */
const signed = oneForAllCopies('model runs', new WeakMap<object, { run: ModelRun; firstIndex: number }>());

type Counts = Record<string, number | undefined>;

const counts = (): Counts => Object.fromEntries([...subscriptions].map(([operator, { count }]) => [operator, count]));

/** One subscription to a model, or to a follower that has a state of its own. */
export class ModelRun {
  /** The counts of its followers' subscriptions when it began, and when it gave its first value. */
  readonly atStart = counts();
  atFirstValue: Counts | undefined;
  private unsaved: Attachments | undefined;

  constructor(
    private readonly state: ModelState | undefined,
    readonly onWarning: WarningHandler,
  ) {}

  get attachments(): Attachments {
    return this.state ? (this.state as Store).attachments() : (this.unsaved ??= new Attachments());
  }

  /** Notes that a value, if it is a record, is of this run. */
  sign<T>(value: T): T {
    this.atFirstValue ??= counts();
    const model = findProvenance(value)?.attachments;
    if (model && signed.get(model)?.run !== this)
      signed.set(model, { run: this, firstIndex: (value as Forecast).index });
    return value;
  }
}

const signatureOf = (record: Forecast): ReturnType<typeof signed.get> =>
  signed.get(findProvenance(record)?.attachments as object);

/** The run that a record is of; none for a copy that has been through JSON or the like. */
export const runOf = (record: Forecast): ModelRun | undefined => signatureOf(record)?.run;

/** The index of the first record that this one's model gave in its run. */
export const firstIndexOf = (record: Forecast): number => signatureOf(record)?.firstIndex ?? record.index;

/** One subscription to an operator that follows a model. */
export class Follower {
  private readonly serial: number;
  private readonly open: Set<number>;
  private readonly holders = new WeakMap<ModelRun, Holder>();
  private readonly own: ModelRun;

  constructor(
    private readonly operator: string,
    private readonly options: RunOptions,
  ) {
    const all = subscriptions.get(operator) ?? { count: 0, open: new Set() };
    subscriptions.set(operator, all);
    this.open = all.open.add((this.serial = all.count++));
    this.own = new ModelRun(options.state, warnOnConsole());
  }

  close(): void {
    this.open.delete(this.serial);
  }

  /** Who it is among the followers of a run. */
  in(run: ModelRun): Holder {
    const { operator, serial, open, holders } = this;
    let holder = holders.get(run);
    if (holder) return holder;
    const [start, end] = [run.atStart[operator] ?? 0, run.atFirstValue?.[operator] ?? 0];
    holder = {
      get closed() {
        return !open.has(serial);
      },
      rank: serial < end ? serial - start : null,
      isAwaited: (rank) => start + rank < end && open.has(start + rank),
    };
    holders.set(run, holder);
    return holder;
  }

  /** The run in which it keeps what it remembers: its own if it was given a state, or if the model's is unknown. */
  runFor(model: ModelRun | undefined): ModelRun {
    const { own, operator } = this;
    if (model && !this.options.state) return model;
    if (own.atFirstValue) return own;
    own.sign(null);
    if (!own.attachments.isTaken(operator, this.in(own))) return own;
    const cause = 'this state is in use by another subscription; give each its own modelState()';
    throw new SlantsError('state', `${operator}: ${cause}`);
  }
}

/** An operator that follows a model. `start` gives the function that takes the values of one subscription. */
export function following<In, Out>(
  operator: string,
  options: RunOptions,
  start: (follower: Follower) => (value: In) => Out,
): OperatorFunction<In, Out> {
  return (source) =>
    defer(() => {
      const follower = new Follower(operator, options);
      // A retry or a concat may subscribe again from within the error or the completion, before any finalizer.
      const close = (): void => follower.close();
      return source.pipe(map(start(follower)), tap({ error: close, complete: close, finalize: close }));
    });
}
