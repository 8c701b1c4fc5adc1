import type { Saveable } from './part.js';

export type SavedAttachments = Record<string, unknown[]>;

/** Whoever holds an attachment: one subscription to one operator. */
interface Holder {
  readonly closed: boolean;
}

interface Slot {
  saved?: unknown;
  live?: Saveable;
  holder?: Holder;
}

/** What later operators, such as `confirmTerms`, remember about one model. It is saved and evicted with the model. */
export class Attachments implements Saveable<SavedAttachments> {
  /** By operator: a slot for each branch that it is on. */
  private readonly slots = new Map<string, Slot[]>();

  constructor(saved: SavedAttachments = {}) {
    for (const [operator, list] of Object.entries(saved))
      this.slots.set(
        operator,
        list.map((part) => ({ saved: part })),
      );
  }

  /** The holder's own attachment: the first that no open subscription holds, or a new one. */
  of<Saved, Made extends Saveable<Saved>>(operator: string, holder: Holder, make: (saved?: Saved) => Made): Made {
    let slots = this.slots.get(operator);
    if (!slots) this.slots.set(operator, (slots = []));
    for (const slot of slots) if (slot.holder === holder) return slot.live as Made;
    const slot = slots.find((other) => other.holder?.closed ?? true) ?? slots[slots.push({}) - 1];
    slot.live ??= make(slot.saved as Saved | undefined);
    slot.saved = undefined;
    slot.holder = holder;
    return slot.live as Made;
  }

  save(): SavedAttachments {
    const entries = [...this.slots].map(([operator, slots]): [string, unknown[]] => [
      operator,
      slots.map(({ saved, live }) => (live ? live.save() : saved)),
    ]);
    return Object.fromEntries(entries);
  }
}

/** The saved form of every attachment of one operator, anywhere in a tree of saved parts. */
export function attachmentsIn(tree: unknown, operator: string): unknown[] {
  if (typeof tree !== 'object' || tree === null || ArrayBuffer.isView(tree)) return [];
  const { attachments } = tree as { attachments?: SavedAttachments };
  return attachments
    ? (attachments[operator] ?? [])
    : Object.values(tree).flatMap((inner) => attachmentsIn(inner, operator));
}
