// The time of a keyed feed, as its records tell it. There is no other clock.
import { clamp } from '../numbers.js';

/** It goes by the median of this many latest records, so that a few wrong times don't move it. */
const WITNESSES = 9;
/** A leap of more rows than this is the whole feed's doing, and no one key has been late for it. */
const LONGEST_LEAP = 3;

type Witness = [instant: number, spacing: number, time: string | number];

export interface SavedClock {
  witnesses: Witness[];
  elapsed: number;
}

export class FeedClock {
  /** The present, and as the feed spelt it. */
  instant = NaN;
  time: string | number | undefined;
  /** The time that has passed while records were coming. */
  elapsed: number;
  /** Oldest first. */
  private readonly witnesses: Witness[];

  constructor(saved?: SavedClock) {
    this.witnesses = saved?.witnesses ?? [];
    this.elapsed = saved?.elapsed ?? 0;
    if (this.witnesses.length > 0) [this.instant, , this.time] = this.median(0);
  }

  /** Takes a record's time, and the usual time between the rows of its key. */
  push(instant: number, spacing: number, time: string | number): void {
    const { witnesses, instant: before } = this;
    if (witnesses.push([instant, spacing, time]) > WITNESSES) witnesses.shift();
    if (instant === before && witnesses.length === WITNESSES) return;
    [this.instant, , this.time] = this.median(0);
    if (this.instant === before || Number.isNaN(before)) return;
    const longest = LONGEST_LEAP * this.median(1)[1];
    this.elapsed += clamp(this.instant - before, -longest, longest);
  }

  private median(part: 0 | 1): Witness {
    return this.witnesses.toSorted((a, b) => a[part] - b[part])[(this.witnesses.length - 1) >> 1];
  }

  save(): SavedClock {
    return { witnesses: this.witnesses, elapsed: this.elapsed };
  }
}
