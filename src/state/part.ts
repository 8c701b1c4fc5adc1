/** What can be saved: as JSON values, any doubles, and typed arrays of 64-bit, 32-bit or whole numbers. */
export interface Saveable<Saved = unknown> {
  save(): Saved;
}

export type Settings = Record<string, unknown>;

/** One operator's part of a state, as it is stored. */
export interface StoredPart {
  stage: string;
  /** The options that it was made with. */
  settings: Settings;
  saved: unknown;
  /** Whether it makes rows for the model, as a grid does, and is no stage of it. */
  feeds: boolean;
  /** Its place in the order of subscription, which tells apart branches that are otherwise the same. */
  rank: number;
  /** The stages that take its values: one, or one for each branch. */
  later: StoredPart[];
}

/** A part while a program runs. */
export interface Part extends StoredPart {
  later: Part[];
  /** What was made from `saved`, which it replaces. */
  live?: Saveable;
  /** The subscription that used it last. */
  holder?: { readonly open: boolean };
}

export function storedForm({ stage, settings, saved, feeds, rank, later, live }: Part): StoredPart {
  return { stage, settings, saved: live ? live.save() : saved, feeds, rank, later: later.map(storedForm) };
}
