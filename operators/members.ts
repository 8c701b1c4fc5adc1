// Users' members are operators. A host keeps each subscribed to a subject of its own, and pushes rows through it.
import {
  concatWith,
  defer,
  EMPTY,
  finalize,
  map,
  type OperatorFunction,
  Subject,
  type Subscription,
  takeUntil,
} from 'rxjs';
import { show, SlantsError } from '../src/errors.js';
import type { Guest, Host } from '../src/forecast/members/guest.js';
import { isTable, type OptionReader } from '../src/options.js';
import type { Row } from '../src/records.js';
import { Store } from '../src/state/model-state.js';
import type { Run, RunOptions } from '../src/state/run.js';
import { hosted } from './stage.js';

/** Any synchronous operator from rows to records that have `next`. It may skip a row. */
export type Member<T> = OperatorFunction<T, { next: readonly { value: number }[] }>;

export interface MemberOptions<T = unknown> {
  /** Forecasters of your own, by name. Each is weighed by its errors. */
  members?: Readonly<Record<string, Member<T>>>;
}

type Members = Readonly<Record<string, Member<never>>>;

/** What is wrong with a member that is asynchronous. */
const LATE =
  'emitted after its row had passed. A member must be synchronous: fetch what it needs before, and put that in the row';

/** The names of the members, sorted, so that their order doesn't matter. */
export function memberNames(reader: OptionReader<MemberOptions<never>>): string[] {
  const members = reader.checked('members', 'an object with an operator for each name', isTable) ?? {};
  for (const [name, member] of Object.entries(members))
    if (typeof member !== 'function') reader.refuse(`members.${name}`, 'an operator', member);
  return Object.keys(members).sort();
}

interface Link {
  rows: Subject<Row>;
  subscription?: Subscription;
  completed: boolean;
}

class OperatorHost implements Host {
  /** Errors when a member fails between rows. */
  readonly failures = new Subject<never>();
  private readonly links = new Map<Guest, Link>();
  /** The guest that has been given something and has not yet returned, and the latest record that it made. */
  private busy: Guest | undefined;
  private record: unknown;
  private closing = false;
  private failure: SlantsError | undefined;

  constructor(
    private readonly reader: OptionReader<RunOptions & { members?: Members }>,
    private readonly run: Run,
  ) {}

  ask(guest: Guest, row: Row): unknown {
    this.busy = guest;
    const { rows } = this.links.get(guest) ?? this.open(guest);
    this.record = undefined;
    rows.next(row);
    this.busy = undefined;
    return this.record;
  }

  /** Throws what went wrong in a row. The row is finished first, so that the model is never left half-way through. */
  raise(): void {
    if (this.failure) throw this.failure;
  }

  /** A member that doesn't complete along with its rows was still waiting for something. */
  finish(): void {
    this.closing = true;
    for (const [guest, link] of this.links) {
      link.rows.complete();
      if (!link.completed) this.fail(guest, LATE);
    }
    this.raise();
  }

  dismiss(guest: Guest): void {
    this.links.get(guest)?.subscription?.unsubscribe();
    this.links.delete(guest);
  }

  close(): void {
    for (const guest of [...this.links.keys()]) this.dismiss(guest);
  }

  private open(guest: Guest): Link {
    const { run } = this;
    const { state, members = {} } = this.reader.given;
    const link: Link = { rows: new Subject(), completed: false };
    this.links.set(guest, link);
    let stores = 0;
    const nextState = (): Store | undefined => (run.lease.saves ? (guest.stores[stores++] ??= new Store()) : undefined);
    hosted({ state, nextState, onWarning: run.onWarning }, () => {
      link.subscription = defer(() => (members[guest.name] as Member<Row>)(link.rows)).subscribe({
        next: (record) => (this.busy === guest ? (this.record = record) : this.fail(guest, LATE)),
        error: (error: unknown) =>
          this.fail(guest, `failed: ${error instanceof Error ? error.message : show(error)}`, error),
        complete: () => {
          link.completed = true;
          if (!this.closing) this.fail(guest, 'completed before the rows did. To leave rows out, filter them');
        },
      });
    });
    return link;
  }

  private fail({ name }: Guest, problem: string, cause?: unknown): void {
    const code = cause instanceof SlantsError && cause.code === 'state' ? 'state' : 'member';
    this.failure ??= Object.assign(
      new SlantsError(code, `${this.reader.operator}: member ${show(name)} ${problem}`),
      cause !== undefined && { cause },
    );
    if (!this.busy && !this.closing) this.failures.error(this.failure);
  }
}

/** Maps rows with a function that is given a host for the user's members, if there are any. */
export function mapHosting<T, Out>(
  reader: OptionReader<RunOptions & MemberOptions<never>>,
  run: Run,
  start: (host: Host | undefined) => (row: T) => Out,
): OperatorFunction<T, Out> {
  if (!reader.given.members) return map(start(undefined));
  const host = new OperatorHost(reader, run);
  const take = start(host);
  return (rows) =>
    rows.pipe(
      map((row) => {
        const out = take(row);
        host.raise();
        return out;
      }),
      concatWith(defer(() => (host.finish(), EMPTY))),
      takeUntil(host.failures),
      finalize(() => host.close()),
    );
}
