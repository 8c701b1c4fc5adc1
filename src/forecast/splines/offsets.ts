// Lags can't see a season, and a season hides what other inputs do. So one spline model learns the target's offset from
// its seasons and known inputs, in place of the target.
import type { Observation, Outlook, Reason } from '../blend/member.js';
import { Position } from '../../feed/calendar/position.js';
import { History, type SavedHistory } from '../../feed/guard/history.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { saturate } from '../../numbers.js';
import type { Model } from '../../records.js';
import type { SeriesMember } from '../members/series.js';

/** What the seasons or the calendar expect, plus a forecast of the offset from that. */
export class OffsetOutlook implements Outlook {
  constructor(
    private readonly usual: Outlook,
    private readonly offset: Outlook,
    /** Whether the offset's model is one of the target itself, and so may be shown. */
    private readonly whole = false,
  ) {}

  get shows(): boolean {
    return this.whole && this.offset.shows === true;
  }

  get model(): Model | undefined {
    return this.offset.model;
  }

  valueAt(step: number): number {
    return this.usual.valueAt(step) + this.offset.valueAt(step);
  }

  slopeOn(lag: number): number {
    return this.offset.slopeOn?.(lag) ?? 0;
  }

  explain(step: number): Reason {
    const [usual, offset] = [this.usual.explain(step), this.offset.explain(step)];
    return { base: saturate(usual.base + offset.base), terms: [...usual.terms, ...offset.terms] };
  }
}

export interface SavedOffsets {
  periods: number[];
  history: SavedHistory;
}

/** The kept rows, with the target's offset in its place. Wild values, which the guard has already judged, are missing. */
export class Offsets {
  /** The seasons that the offsets are from. */
  private periods: number[];
  private readonly history: History;
  private values = new Float64Array(0);
  private latest: HistoryView | undefined;
  private serial = NaN;

  constructor(
    private readonly keep: number,
    saved?: SavedOffsets,
  ) {
    this.history = new History(keep, false, saved?.history);
    this.periods = saved?.periods ?? [];
  }

  /** Whether the series still has the same seasons. */
  areFrom({ found }: SeriesMember): boolean {
    return found.length === this.periods.length && found.every(({ period }, i) => period === this.periods[i]);
  }

  /**
   * Takes a row, once however often it is asked. With the first come the rows before it, unless there are known inputs,
   * whose effects on those were not kept.
   */
  take(row: Observation, own: SeriesMember): HistoryView {
    const { past } = row;
    if (this.latest && this.serial === past.count) return this.latest;
    if (this.history.count === 0) {
      this.periods = own.found.map(({ period }) => period);
      for (let back = own.hasKnown ? 0 : Math.min(past.length, this.keep) - 1; back > 0; back--)
        this.push(past, back, own.usualAt(past.tick(back)));
    }
    this.serial = past.count;
    return (this.latest = this.push(past, 0, own.usualBefore(row)));
  }

  private push(past: HistoryView, back: number, usual: number): HistoryView {
    const { layout } = past;
    if (this.values.length !== layout.series.length) this.values = new Float64Array(layout.series.length);
    const { values, history } = this;
    for (let series = 0; series < values.length; series++) values[series] = past.trusted(series, back);
    const offset = values[layout.targets[0]] - usual;
    values[layout.targets[0]] = Number.isFinite(offset) ? offset : NaN;
    const index = Number.isNaN(past.index(back)) ? NaN : history.count;
    return history.push({ layout, data: values, at: 0, index, position: new Position(history.count) }, 0, null);
  }

  save(): SavedOffsets {
    return { periods: this.periods, history: this.history.save() };
  }
}
