// How often one series' rows come, and so when the next is overdue.
import { clamp } from '../numbers.js';
import type { FeedClock } from './feed-clock.js';
import { SHORTEST_RUN } from './pace.js';

/** The spacing is a mean of about this many gaps, each held to within this factor of it. */
const [GAPS, WILDEST] = [16, 3];
/** A series is never overdue before it has had this many gaps. */
const FEWEST_GAPS = 3;
/** A silence is overdue at this many times the longest that has happened twice. */
const MARGIN = 2;
/** A silence is forgotten after this many times its length, which keeps a weekend for weeks. */
const REMEMBERED = 32;

export interface SavedHeartbeat {
  /** The latest row's instant, and the feed's elapsed time at it. */
  instant: number;
  heardAt: number;
  spacing: number;
  gaps: number;
  /** The two longest silences, the longer first, and when they ended. */
  silences: [length: number, endedAt: number][];
}

export class Heartbeat {
  constructor(
    private readonly now: SavedHeartbeat = { instant: NaN, heardAt: NaN, spacing: 0, gaps: 0, silences: [] },
  ) {}

  get instant(): number {
    return this.now.instant;
  }

  /** The usual time between rows; 0 until it is known. */
  get spacing(): number {
    return this.now.spacing;
  }

  /** Takes a row's time. */
  beat(instant: number): void {
    const { now } = this;
    const gap = instant - now.instant;
    now.instant = instant;
    if (!(gap > 0)) return;
    const tamed = now.gaps === 0 ? gap : clamp(gap, now.spacing / WILDEST, now.spacing * WILDEST);
    now.spacing += (tamed - now.spacing) / Math.min(++now.gaps, GAPS);
  }

  /** Notes the feed's elapsed time at that row. */
  heard(elapsed: number): void {
    const { now } = this;
    const silence = elapsed - now.heardAt;
    now.heardAt = elapsed;
    if (MARGIN * silence <= SHORTEST_RUN * now.spacing || Number.isNaN(silence)) return;
    now.silences = [...this.remembered(), [silence, elapsed] as [number, number]].sort(([a], [b]) => b - a).slice(0, 2);
  }

  /** Starts to count afresh, on another feed's clock. */
  forgetClock(): void {
    Object.assign(this.now, { heardAt: NaN, silences: [] });
  }

  /** The longest silence that is no fault. */
  patience(sensitivity: number): number {
    const { spacing, gaps, silences } = this.now;
    if (gaps < FEWEST_GAPS) return Infinity;
    const routine = silences.length > 1 ? (this.remembered()[1]?.[0] ?? 0) : 0;
    return Math.max(Math.max(SHORTEST_RUN / sensitivity, MARGIN) * spacing, MARGIN * routine);
  }

  /**
   * How long it has been silent. The feed must have run on without it, and also be past its latest time: a file that
   * gives one key after another only starts again.
   */
  silence({ elapsed, instant }: FeedClock): number {
    return Math.min(elapsed - this.now.heardAt, instant - this.now.instant);
  }

  private remembered(): SavedHeartbeat['silences'] {
    return this.now.silences.filter(([length, endedAt]) => this.now.heardAt - endedAt < REMEMBERED * length);
  }

  save(): SavedHeartbeat {
    return this.now;
  }
}
