import type { Member, MemberPlan, Observation, Outlook, Reason } from '../blend/member.js';
import { frozen, type FrozenOutlook, thawed } from '../blend/outlooks.js';
import type { Model, Row } from '../../records.js';
import { findProvenance } from '../scoring/provenance.js';
import { Store } from '../../state/model-state.js';
import type { StoredPart } from '../../state/part.js';

/** Runs users' members for one subscription. They are operators, so operators/members.ts has the one host. */
export interface Host {
  /** Gives a row to a guest, and returns the record that it made of it, if any. */
  ask(guest: Guest, row: Row): unknown;
  /** Lets go of a guest whose model is gone. */
  dismiss(guest: Guest): void;
}

export interface SavedGuest {
  stores: StoredPart[][];
  /** With an input at lag 0: the forecast that waits for the next row. */
  waiting: FrozenOutlook | null;
  /** Its latest forecasts, to answer questions with. */
  values?: number[];
}

/** What a user's member said. A record of one of our own operators brings its reasons with it. */
class GuestOutlook implements Outlook {
  readonly values: number[];
  private readonly reasoned: Outlook | null;
  readonly model: Model | undefined;

  constructor(
    record: { next: unknown[]; model?: Model },
    private readonly input: string,
    private readonly name: string,
  ) {
    this.values = record.next.map((step) => {
      const value = (step as { value?: unknown } | null)?.value;
      return Number.isFinite(value) ? (value as number) : NaN;
    });
    this.reasoned = findProvenance(record)?.next ?? null;
    this.model = this.reasoned ? record.model : undefined;
  }

  get shows(): boolean {
    return this.model !== undefined && this.model.terms.length > 0;
  }

  valueAt(step: number): number {
    return this.values[step - 1] ?? NaN;
  }

  slopeOn(lag: number): number {
    return this.reasoned?.slopeOn?.(lag) ?? Number(lag === 1);
  }

  explain(step: number): Reason {
    const { reasoned, input, name } = this;
    const value = this.valueAt(step);
    if (reasoned?.valueAt(step) === value) return reasoned.explain(step);
    return { base: 0, terms: [{ input, lag: 0, name, contribution: value }] };
  }
}

/** A user's member. */
export class Guest implements Member {
  /** The states of our own operators within it, in the order that they are subscribed to. */
  stores: Store[] = [];
  readonly reach = Infinity;
  private latest: Outlook | null;
  private instant: boolean;

  constructor(
    readonly name: string,
    private readonly series: number,
    saved?: SavedGuest,
  ) {
    if (saved) this.adopt(saved);
    const next = saved?.values?.map((value) => ({ value }));
    this.latest = next ? new GuestOutlook({ next }, '', name) : thawed(saved?.waiting);
    this.instant = !next && this.latest !== null;
  }

  /** Takes over what the operators within it had learned. */
  adopt({ stores }: SavedGuest): void {
    this.stores = stores.map((parts) => new Store(parts));
  }

  learn({ source, past }: Observation): void {
    const record = source?.host?.ask(this, source.row) as { next?: unknown } | undefined;
    const input = past.layout.series[this.series];
    this.latest = Array.isArray(record?.next)
      ? new GuestOutlook(record as { next: unknown[] }, input, this.name)
      : null;
    this.instant = past.layout.instant;
  }

  forecast(): Outlook | null {
    return this.latest;
  }

  save(): SavedGuest {
    const { latest, instant } = this;
    const values = !instant && latest instanceof GuestOutlook ? latest.values : undefined;
    return { stores: this.stores.map((store) => store.save()), waiting: instant ? frozen(latest) : null, values };
  }
}

export function guestMember(name: string): MemberPlan {
  return { name, make: ({ series }, saved?: SavedGuest) => new Guest(name, series, saved) };
}
