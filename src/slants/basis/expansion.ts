import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Design } from './design.js';
import type { Frames } from './frames.js';
import { type Replay, replay } from './replay.js';

/** A row among its expanded predecessors. */
export interface Cursor {
  readonly design: Design;
  readonly frames: Frames;
  readonly at: number;
}

/** What a row brings when the knots are placed at it. */
interface Placing {
  replay: Replay;
  /** The row on the knots from before, if there were any. */
  before: Cursor | null;
}

/** What holds for all of an expander's rows. */
export interface Lineage {
  /** The most rows to rebuild from. */
  readonly history: number;
  /** The serial of the first row that it gave. Earlier ones were its warm-up. */
  readonly firstSerial: number;
}

/** A row as splines. It never changes, and a later stage needs no earlier row beside it, so any row may be dropped. */
export class Expansion implements Cursor {
  constructor(
    readonly design: Design,
    readonly frames: Frames,
    readonly at: number,
    readonly past: HistoryView,
    /** Whether the row is to be learned. */
    readonly learn: boolean,
    readonly lineage: Lineage,
    readonly placing: Placing | null,
  ) {}

  /** Counts rows, so that a later stage can tell when it has missed one. */
  get serial(): number {
    return this.past.count;
  }

  /** The kept rows up to this one, on its knots: what moments on other knots are rebuilt from. */
  replay(): Replay {
    return this.placing?.replay ?? replay(this.design, this.past, this.lineage.history);
  }

  /** The row as a fit on these knots, which may be older than its own, must see it. */
  on(design: Design): Cursor {
    if (design.serial === this.design.serial) return this;
    const before = this.placing?.before;
    if (before?.design.serial === design.serial) return before;
    const { frames } = replay(design, this.past, this.lineage.history);
    return { design, frames, at: frames.count - 1 };
  }
}
