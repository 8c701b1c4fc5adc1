import type { Saveable } from './part.js';

/** By operator: what each of its subscriptions saved, with that one's `rank` if it had one. */
export type SavedAttachments = Record<string, unknown[]>;

/** Whoever holds an attachment: one subscription to one operator. */
export interface Holder {
  readonly closed: boolean;
  /**
   * Its place in the order of subscription, which is the same in every run of a program. One that was subscribed to
   * while records were flowing, as under `groupBy`, has none.
   */
  readonly rank: number | null;
  /** Whether an open subscription has this rank, though it may have had no record yet. */
  isAwaited(rank: number): boolean;
}

type Make<Saved, Made> = (saved?: Saved) => Made;

interface Slot {
  rank: number | null;
  saved?: object;
  live?: Saveable;
  holder?: Holder;
}

/** What later operators remember: `confirmTerms` of one model, with which it is evicted, or `incidents` of a feed. */
export class Attachments implements Saveable<SavedAttachments> {
  /** By operator: a slot for each branch that it is on. */
  private readonly slots = new Map<string, Slot[]>();

  constructor(saved: SavedAttachments = {}) {
    for (const [operator, list] of Object.entries(saved)) {
      const slots = (list as { rank?: number }[]).map(({ rank = null, ...rest }) => ({ rank, saved: rest }));
      this.slots.set(operator, slots);
    }
  }

  /** The holder's own attachment: that of its rank, or else the first that is spare, or else a new one. */
  of<Saved, Made extends Saveable<Saved>>(operator: string, holder: Holder, make: Make<Saved, Made>): Made {
    return this.claim(operator, holder, make, () => true);
  }

  /** As `of`, but where either has no rank, a spare one may be anyone's, and is left alone. */
  ofRank<Saved, Made extends Saveable<Saved>>(operator: string, holder: Holder, make: Make<Saved, Made>): Made {
    return this.claim(operator, holder, make, ({ rank }) => rank !== null && holder.rank !== null);
  }

  /** The attachments that no subscription holds or will come for. They stay spare. */
  spare<Saved, Made extends Saveable<Saved>>(operator: string, holder: Holder, make: Make<Saved, Made>): Made[] {
    return this.slotsOf(operator).flatMap((slot) => (isSpare(slot, holder) ? [revive(slot, make)] : []));
  }

  /** An operator's attachments as they are, each running or still in its saved form. */
  all(operator: string): unknown[] {
    return this.slots.get(operator)?.map(({ live, saved }) => live ?? saved) ?? [];
  }

  /** Forgets an attachment that has nothing left in it. */
  drop(operator: string, made: Saveable): void {
    const kept = this.slotsOf(operator).filter(({ live }) => live !== made);
    this.slots.set(operator, kept);
  }

  /** Whether another open subscription holds the attachment of this holder's rank. */
  isTaken(operator: string, holder: Holder): boolean {
    return this.slotsOf(operator).some((slot) => slot.rank === holder.rank && slot.holder !== holder && !isFree(slot));
  }

  private claim<Saved, Made extends Saveable<Saved>>(
    operator: string,
    holder: Holder,
    make: Make<Saved, Made>,
    suits: (slot: Slot) => boolean,
  ): Made {
    const slots = this.slotsOf(operator);
    for (const slot of slots) if (slot.holder === holder) return slot.live as Made;
    const { rank } = holder;
    const slot =
      slots.find((other) => rank !== null && other.rank === rank && isFree(other)) ??
      slots.find((other) => isSpare(other, holder) && suits(other)) ??
      slots[slots.push({ rank }) - 1];
    Object.assign(slot, { rank, holder });
    return revive(slot, make);
  }

  private slotsOf(operator: string): Slot[] {
    let slots = this.slots.get(operator);
    if (!slots) this.slots.set(operator, (slots = []));
    return slots;
  }

  save(): SavedAttachments {
    const entries = [...this.slots].map(([operator, slots]): [string, unknown[]] => [
      operator,
      slots.map(({ rank, saved, live }) => ({
        ...((live?.save() ?? saved) as object),
        ...(rank !== null && { rank }),
      })),
    ]);
    return Object.fromEntries(entries);
  }
}

const isFree = ({ holder }: Slot): boolean => holder?.closed ?? true;

function isSpare(slot: Slot, holder: Holder): boolean {
  return isFree(slot) && (slot.rank === null || !holder.isAwaited(slot.rank));
}

function revive<Saved, Made extends Saveable<Saved>>(slot: Slot, make: Make<Saved, Made>): Made {
  slot.live ??= make(slot.saved as Saved | undefined);
  slot.saved = undefined;
  return slot.live as Made;
}
