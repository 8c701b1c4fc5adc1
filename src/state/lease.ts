import { SlantsError } from '../errors.js';
import type { Store } from './model-state.js';
import type { Part, Saveable, Settings } from './part.js';
import { comparable, differences } from './settings.js';

/** Where a lease looks for its parts. */
type Place =
  /** The first stage of the model, or an operator that makes rows for it. */
  | { feeds: boolean }
  /** A stage that takes the values of the one with this part. */
  | { after: Part; rank: number; upstream: Lease; isAwaited: (part: Part) => boolean };

/** What becomes of a part that was saved with other options. */
export interface Mismatch<Saved, Stage> {
  /** Makes the stage from it all the same. `changes` names each option that differs from what it `was`. */
  relearn?: (saved: Saved, changes: string, was: Settings) => Stage;
  /** What a refusal offers, beside the old options and a new state. */
  remedy?: string;
}

function refuse(operator: string, cause: string): never {
  throw new SlantsError('state', `${operator}: ${cause}`);
}

/** One subscription's hold on one operator's part of a state. With no state, every stage starts afresh. */
export class Lease {
  /** The first part that it acquired. */
  private part: Part | undefined;
  private released = false;

  constructor(
    private readonly store: Store | undefined,
    private readonly place: Place,
  ) {}

  /** Whether what is acquired will be saved. */
  get saves(): boolean {
    return this.store !== undefined;
  }

  /**
   * A lease for a stage that takes the values of the one acquired here. `isAwaited`: whether a stage that has had no
   * value yet stands in a part's place.
   */
  next(rank: number, isAwaited: (part: Part) => boolean): Lease {
    return new Lease(this.store, { after: this.part as Part, rank, upstream: this, isAwaited });
  }

  release(): void {
    this.released = true;
  }

  /** A stage's lease ends with its own subscription, or with that of the stage before it. */
  get open(): boolean {
    return !this.released && (!('upstream' in this.place) || this.place.upstream.open);
  }

  /** The stage of an earlier subscription, or one made from its saved state, if any. */
  acquire<Saved, Stage extends Saveable<Saved>>(
    stage: string,
    given: object,
    make: (saved: Saved | undefined) => Stage,
    { relearn, remedy = '' }: Mismatch<Saved, Stage> = {},
  ): Stage {
    const { store } = this;
    if (!store) return make(undefined);
    try {
      const settings = comparable(stage, given);
      const part = this.find(store, stage, settings);
      const changes = differences(part.settings, settings).join('; ');
      if (changes === '') part.live ??= make(part.saved as Saved | undefined);
      else if (relearn)
        part.live = relearn((part.live ? part.live.save() : part.saved) as Saved, changes, part.settings);
      else
        refuse(
          stage,
          `the state was saved with different options (${changes}); use those, ${remedy}or start a new state`,
        );
      Object.assign(part, { settings, saved: undefined, holder: this });
      this.part ??= part;
      store.settle();
      return part.live as Stage;
    } catch (error) {
      // Earlier stages have already taken a row that this one will never see.
      if ('after' in this.place) store.revert();
      throw error;
    }
  }

  /** The free part that is most like this stage, or a new one if none is free. */
  private find(store: Store, stage: string, settings: Settings): Part {
    const { place } = this;
    const { feeds, rank } = { feeds: false, rank: 0, ...place };
    const siblings = 'after' in place ? place.after.later : store.parts;
    const rivals = siblings.filter((part) => part.feeds === feeds && (!feeds || part.stage === stage));
    // A branch that had had no value when the state was saved has no part, and must not take another branch's.
    const isNew = 'after' in place && !rivals.some((part) => part.rank === rank);
    const free = rivals.filter((part) => !part.holder?.open && !(isNew && place.isAwaited(part)));
    if (free.length < rivals.length && !('after' in place))
      refuse(stage, 'this state is in use by another subscription; give each its own modelState()');
    if (free.length === 0) {
      siblings.push({ stage, settings, saved: undefined, feeds, rank, later: [] });
      return siblings[siblings.length - 1];
    }
    const unlike = (part: Part): number => differences(part.settings, settings).length;
    const [best] = free
      .filter((part) => part.stage === stage)
      .sort((a, b) => unlike(a) - unlike(b) || Math.abs(a.rank - rank) - Math.abs(b.rank - rank));
    return best ?? refuse(stage, `the state was saved by a pipeline with ${free[0].stage} in this place`);
  }
}
