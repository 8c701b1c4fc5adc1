import type { Outlook } from '../blend/member.js';
import type { Position } from '../../feed/calendar/position.js';
import { oneForAllCopies } from '../../copies.js';
import { SlantsError } from '../../errors.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Forecast } from '../../records.js';
import type { Attachments } from '../../state/attachments.js';

/** What holds for all of one model's records. The functions speak of the model as it is now. */
export interface ModelFacts {
  /** The target's number among the series. */
  readonly series: number;
  readonly key?: string;
  /** Of the model's longest memory. */
  readonly forgetting: number;
  /** The `seasons` option; undefined if they are to be found. */
  readonly periods?: readonly number[];
  /** The usual value at each phase of one of the model's seasons, by tick modulo the period. */
  shapeOf?(period: number): number[];
  /** The rows still to come before the spline model takes part. */
  rowsNeeded?(): number;
}

/** What a record was made from. */
export class Provenance {
  constructor(
    readonly facts: ModelFacts,
    readonly attachments: Attachments,
    /** The kept rows, up to the record's own. */
    readonly past: HistoryView,
    readonly position: Position,
    /** Behind the record's `predicted`, which is its step 1, and behind its `next`. */
    readonly predicted: Outlook | null,
    readonly next: Outlook | null,
    /** How many times their usual size the errors are at this row's time of day. */
    readonly roughness: number,
  ) {}

  /** The target's name is `past.layout.series[series]`. */
  get series(): number {
    return this.facts.series;
  }

  get forgetting(): number {
    return this.facts.forgetting;
  }

  get periods(): readonly number[] | undefined {
    return this.facts.periods;
  }
}

/** A constructor that returns its argument lets a subclass put a private field on any object. */
const Bearer = function (bearer: object): object {
  return bearer;
} as unknown as new (bearer: object) => object;

/**
 * The provenance is a private field of the record's `next`. So a record is plain data that prints and compares as it
 * looks, and a spread copy, which shares that array, is as good as the original.
 */
const Stamp = oneForAllCopies(
  'Stamp',
  class extends Bearer {
    readonly #provenance: Provenance;

    constructor(next: object, provenance: Provenance) {
      super(next);
      this.#provenance = provenance;
    }

    static read(next: unknown): Provenance | undefined {
      return typeof next === 'object' && next !== null && #provenance in next ? next.#provenance : undefined;
    }
  },
);

export function setProvenance(record: Forecast, provenance: Provenance): Forecast {
  new Stamp(record.next, provenance);
  return record;
}

export function findProvenance(record: unknown): Provenance | undefined {
  return Stamp.read((record as Partial<Forecast> | undefined)?.next);
}

export function provenanceOf(reader: string, record: Forecast): Provenance {
  const provenance = findProvenance(record);
  if (provenance) return provenance;
  const needs = 'a record of slants, blend or predictError, or a spread copy that keeps its next';
  throw new SlantsError(
    'row',
    `${reader}: it needs ${needs}; use it before records are rebuilt, cloned or written out`,
  );
}
