// The guard keeps faulty readings out of the model. Each series has a fence around its trusted values (fence.ts), and
// a value is judged by how far outside that it lies (history-view.ts):
//
//   trusted    inside, or near enough to widen the fence     learned
//   doubtful   wild, but plausible                           forecast from, not learned
//   stray      farther out                                   missing, with a warning
//
// Wild values that turn out to belong to the series are trusted once the fence is redrawn (cluster.ts).
import { show } from '../../errors.js';
import { isSame } from '../../numbers.js';
import type { Window } from '../rows/lagger.js';
import type { Layout } from '../rows/layout.js';
import { Marks, type SavedMarks } from '../rows/marks.js';
import { type SavedTape, Tape } from '../rows/tape.js';
import type { Warnings } from '../../warnings.js';
import { Fence, type SavedFence } from './fence.js';
import { HistoryView, type RowNotes } from './history-view.js';

export interface SavedHistory {
  tape: SavedTape;
  count: number;
  fences: readonly SavedFence[];
  ticks: SavedMarks;
  indexes: SavedMarks;
  guesses: [number, number[]][];
}

/** The latest raw rows, from which knots are placed and moments rebuilt, and the guard that says which to trust. */
export class History {
  fences: readonly Fence[];
  /** Whether the latest row changed which of the kept values are trusted. */
  redrawn = false;
  /** The series that the latest row showed to have changed for good. */
  readonly jumped: number[] = [];
  /** Rows ever seen. */
  count: number;
  private readonly tape: Tape;
  private notes: RowNotes;

  constructor(
    private readonly keep: number,
    private readonly guard: boolean,
    saved?: SavedHistory,
    known: readonly string[] = [],
  ) {
    this.tape = new Tape(keep);
    if (saved) this.tape.restore(saved.tape);
    this.count = saved?.count ?? 0;
    this.fences = saved?.fences.map((fence) => Object.assign(new Fence(), fence)) ?? [];
    const [ticks, indexes] = [saved?.ticks, saved?.indexes].map((marks) =>
      marks ? new Marks(marks) : Marks.constant(0),
    );
    const context = { millis: NaN, known };
    this.notes = { context, fences: this.bounds(), ticks, indexes, guesses: new Map(saved?.guesses) };
  }

  /** Takes the row `back` rows before the window's own. Only the window's own is ever learned. */
  push(
    window: Pick<Window, 'layout' | 'data' | 'at' | 'index' | 'position'>,
    back: number,
    warnings: Warnings | null,
  ): HistoryView {
    const { layout, data } = window;
    const width = layout.series.length;
    const at = window.at - back * width;
    this.tape.push(data, at, width);
    const { millis, tick } = window.position;
    this.note(millis, tick - back - this.count, back > 0 ? NaN : window.index - this.count, this.count);
    if (this.notes.guesses.size > 0) this.notes.guesses.delete(this.count - this.keep);
    this.count++;

    this.redrawn = false;
    if (this.jumped.length > 0) this.jumped.length = 0;
    let moved = this.fences.length < width;
    while (this.fences.length < width) this.fences = this.fences.concat(new Fence());
    for (let series = 0; series < width && this.guard; series++) {
      if (!Number.isNaN(data[at + series])) moved = this.judge(data[at + series], series, layout) || moved;
    }
    if (!moved) return this.past(layout);
    const { context, ticks, indexes, guesses } = this.notes;
    this.notes = { context, fences: this.bounds(), ticks, indexes, guesses };
    const past = this.past(layout);
    if (warnings) warnOfStrays(past, this.fences, window.index - back, warnings);
    return past;
  }

  /** Shows a value to its fence. Returns whether it lay outside. */
  private judge(value: number, series: number, layout: Layout): boolean {
    const fence = this.fences[series];
    const inside = fence.take(value);
    const review = fence.reviewDue();
    if (review === null) return !inside;
    this.redrawn = fence.redraw(this.past(layout), series, review) || this.redrawn;
    if (review === 'jump') this.jumped.push(series);
    return true;
  }

  /** Notes a row's tick and index, each less its number. The notes are copied only if they change. */
  private note(millis: number, tick: number, index: number, row: number): void {
    const { notes, keep } = this;
    const ticks = notes.ticks.from(row, tick, keep);
    const indexes = notes.indexes.from(row, index, keep);
    if (ticks === notes.ticks && indexes === notes.indexes && isSame(millis, notes.context.millis)) return;
    const { context, fences, guesses } = notes;
    this.notes = { context: { millis, known: context.known }, fences, ticks, indexes, guesses };
  }

  private bounds(): number[] {
    const bounds: number[] = [];
    for (const { low, high } of this.fences) bounds.push(low, high);
    return bounds.slice();
  }

  past(layout: Layout): HistoryView {
    const { tape } = this;
    return new HistoryView(
      layout,
      tape.data,
      (tape.end - 1) * tape.width,
      tape.width,
      tape.length,
      this.count,
      this.notes,
    );
  }

  /** Whether one of the latest row's inputs, at a lag up to `reach`, set a record for its series. */
  followsRecord(reach: number): boolean {
    for (const { sinceRecord } of this.fences) if (sinceRecord > 0 && sinceRecord <= reach) return true;
    return false;
  }

  /** Keeps the latest row from being learned, now and in any rebuild. */
  passOver(): void {
    const row = this.count - 1;
    this.note(this.notes.context.millis, this.notes.ticks.at(row), NaN, row);
  }

  /** Offers a stand-in for a series' missing or wild value in the latest row. */
  guess(series: number, value: number): void {
    const { guesses } = this.notes;
    const row = guesses.get(this.count - 1) ?? [];
    while (row.length < series) row.push(NaN);
    row[series] = value;
    guesses.set(this.count - 1, row);
  }

  save(): SavedHistory {
    const { ticks, indexes, guesses } = this.notes;
    return { tape: this.tape.save(), count: this.count, fences: this.fences, ticks, indexes, guesses: [...guesses] };
  }
}

function warnOfStrays(past: HistoryView, fences: readonly Fence[], index: number, warnings: Warnings): void {
  past.layout.series.forEach((name, series) => {
    if (fences[series].run === 0 || !past.isStray(series)) return;
    const range = `${past.low(series)} to ${past.high(series)}`;
    const message = `${show(name)} reads ${past.raw(series, 0)}, far outside its range of ${range}, and is left out of the fit`;
    warnings.add('wild-value', index, message);
  });
}
