// A state is a tree of parts, one for each operator that remembers something: a stage's part holds those of the stages
// that take its values. An operator reaches its own through a lease (lease.ts). Parts become bytes in codec.ts.
import { sameInAllCopies } from '../copies.js';
import { show, SlantsError } from '../errors.js';
import { Attachments, type SavedAttachments } from './attachments.js';
import { decode, encode } from './codec.js';
import { FORMAT_VERSION, migrateParts } from './migrations.js';
import { type Part, type StoredPart, storedForm } from './part.js';

/** Everything that a pipeline has learned. It goes to the first operator as `state`. */
export interface ModelState {
  /** The state as it stands between two rows, with a format version, the options and a checksum. */
  toBytes(): Uint8Array;
}

/** The part that holds what operators after the model remember of the whole feed. Like a grid's, it is no stage of it. */
const ATTACHMENTS = 'attachments';

export class Store implements ModelState {
  static {
    sameInAllCopies(this, 'Store');
  }

  parts: Part[];
  /** What was loaded, until every stage of the model has accepted it. */
  private loaded: Uint8Array | undefined;

  constructor(from?: Uint8Array | StoredPart[]) {
    this.parts = Array.isArray(from) ? from : [];
    if (from && !Array.isArray(from)) this.loaded = new Uint8Array(from);
    this.revert();
  }

  /** Goes back to what was loaded, if a stage may still refuse it. */
  revert(): void {
    if (!this.loaded) return;
    const { version, tree } = decode(this.loaded);
    const parts = migrateParts(version, tree);
    // A migration may put one object in two places, and a stage changes its own in place. Bytes share nothing.
    this.parts = version < FORMAT_VERSION ? (decode(encode(parts)).tree as StoredPart[]) : parts;
  }

  /** Lets go of what was loaded, once the whole model is running. */
  settle(): void {
    const runs = (part: Part): boolean => part.live !== undefined && part.later.every(runs);
    if (this.loaded && this.parts.every((part) => part.feeds || runs(part))) this.loaded = undefined;
  }

  /** What operators after the model remember of the whole feed, such as its incidents. */
  attachments(): Attachments {
    let part = this.parts.find(({ stage }) => stage === ATTACHMENTS);
    if (!part)
      this.parts.push((part = { stage: ATTACHMENTS, settings: {}, saved: {}, feeds: true, rank: 0, later: [] }));
    part.live ??= new Attachments(part.saved as SavedAttachments | undefined);
    part.saved = undefined;
    this.settle();
    return part.live as Attachments;
  }

  save(): StoredPart[] {
    return this.parts.map(storedForm);
  }

  toBytes(): Uint8Array {
    return encode(this.save());
  }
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
  if (bytes === undefined) return new Store();
  // Under Jest, a Buffer is no instance of the test's own Uint8Array.
  if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== 'Uint8Array')
    throw new SlantsError('state', `modelState: bytes must be a Uint8Array, got ${show(bytes)}`);
  return new Store(bytes);
}

/** What each subscription to one operator remembers of the whole feed: as it runs, or else in its saved form. */
export function attachmentsOf<Attachment>(state: ModelState, operator: string): Attachment[] {
  const part = (state as Store).parts.find(({ stage }) => stage === ATTACHMENTS);
  const saved = part?.saved as SavedAttachments | undefined;
  return ((part?.live as Attachments | undefined)?.all(operator) ?? saved?.[operator] ?? []) as Attachment[];
}
