import { show, SlantsError } from '../errors.js';
import { decode, encode } from './codec.js';

/** Everything that a pipeline has learned. It goes to the first operator as `state`. */
export interface ModelState {
  /** The state as it stands between two rows, with a format version, the options and a checksum. */
  toBytes(): Uint8Array;
}

/** A stage whose state can be saved. */
export interface Saveable<Saved> {
  save(): Saved;
}

interface Stored {
  stage: string;
  settings: Record<string, unknown>;
  saved: unknown;
}

interface Entry extends Stored {
  live?: Saveable<unknown>;
  claimedIn?: Lease;
}

function refuse(operator: string, cause: string): never {
  throw new SlantsError('state', `${operator}: ${cause}`);
}

/** Settings as they are saved and compared: a function goes by its name. */
function comparable(operator: string, settings: object): Record<string, unknown> {
  const named = (key: string, value: unknown): unknown => {
    if (typeof value !== 'function') return value ?? null;
    // A function written in place takes the name of its option, which says nothing about what it does.
    if (value.name === '' || value.name === key)
      refuse(operator, `${key} must be a function with a name of its own to be saved`);
    return value.name;
  };
  return JSON.parse(JSON.stringify(settings, named));
}

class Store implements ModelState {
  entries: Entry[] = [];
  holder: Lease | undefined;
  /** What was loaded, until a whole pipeline has accepted it. */
  private loaded: Uint8Array | undefined;

  constructor(bytes: Uint8Array | undefined) {
    this.loaded = bytes && new Uint8Array(bytes);
    this.revert();
  }

  revert(): void {
    if (this.loaded) this.entries = decode(this.loaded) as Stored[];
  }

  accept(): void {
    this.loaded = undefined;
  }

  toBytes(): Uint8Array {
    return encode(
      this.entries.map(({ stage, settings, saved, live }): Stored => ({
        stage,
        settings,
        saved: live ? live.save() : saved,
      })),
    );
  }
}

/** One subscription's hold on a state, through which its stages find their own parts. */
export class Lease {
  private readonly store: Store | undefined;
  private claims = 0;

  /** With no state, each stage starts afresh. */
  constructor(operator: string, state: ModelState | undefined) {
    this.store = state as Store | undefined;
    if (this.store?.holder)
      refuse(operator, 'this state is in use by another subscription; give each its own modelState()');
    if (this.store) this.store.holder = this;
  }

  release(): void {
    if (this.store?.holder === this) this.store.holder = undefined;
  }

  /** The next stage of the pipeline: the one from an earlier subscription, or one made from its saved state, if any. */
  claim<Saved, Stage extends Saveable<Saved>>(
    stage: string,
    given: object,
    make: (saved: Saved | undefined) => Stage,
  ): Stage {
    const { store } = this;
    if (!store) return make(undefined);
    try {
      const settings = comparable(stage, given);
      if (store.entries.some((entry) => entry.stage === stage && entry.claimedIn === this)) {
        refuse(stage, `one state can't serve two ${stage} stages`);
      }
      const entry = (store.entries[this.claims++] ??= { stage, settings, saved: undefined });
      requireSame(entry, stage, settings);
      entry.live ??= make(entry.saved as Saved | undefined);
      entry.saved = undefined;
      entry.claimedIn = this;
      if (this.claims === store.entries.length) store.accept();
      return entry.live as Stage;
    } catch (error) {
      // Earlier stages have already taken a row that this one will never see.
      store.revert();
      throw error;
    }
  }
}

function requireSame(entry: Stored, stage: string, settings: Stored['settings']): void {
  if (entry.stage !== stage) refuse(stage, `the state was saved by a pipeline with ${entry.stage} in this place`);
  const differences = Object.keys(settings)
    .filter((name) => JSON.stringify(settings[name]) !== JSON.stringify(entry.settings[name]))
    .map((name) => `${name} was ${spell(name, entry.settings[name])} and is now ${spell(name, settings[name])}`);
  if (differences.length > 0) {
    refuse(
      stage,
      `the state was saved with different options (${differences.join('; ')}); use those, or start a new state`,
    );
  }
}

/** A setting as the user would have given it. */
function spell(name: string, value: unknown): string {
  if (value === null || value === undefined) return 'left out';
  if (!Array.isArray(value)) return show(value);
  if (name === 'lags' && value.every((lag, i) => lag === i + 1)) return `${value.length}`;
  return show(name === 'target' && value.length === 1 ? value[0] : value);
}

export function isModelState(value: unknown): value is ModelState {
  return value instanceof Store;
}

/**
 * A place for a pipeline's state: empty, or restored from `toBytes()`. A restored run is identical, bit for bit, to
 * one that never stopped. Damaged bytes, or those of a newer release, are refused here.
 *
 * @example
 * const state = modelState(savedBytes);
 * rows$.pipe(slants({ target: 'demand', state })).subscribe();
 * // later, between rows
 * savedBytes = state.toBytes();
 */
export function modelState(bytes?: Uint8Array): ModelState {
  if (bytes !== undefined && !(bytes instanceof Uint8Array))
    refuse('modelState', `bytes must be a Uint8Array, got ${show(bytes)}`);
  return new Store(bytes);
}
