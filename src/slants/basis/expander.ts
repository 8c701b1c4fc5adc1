import type { HistoryView } from '../../feed/guard/history-view.js';
import { type Layout, layoutOf } from '../../feed/rows/layout.js';
import { type Blueprint, columnsFor, Design, type SavedDesign } from './design.js';
import { type Cursor, Expansion, type Lineage } from './expansion.js';
import { FrameWriter, type SavedWriter } from './frame-writer.js';
import { Frames, type SavedFrames } from './frames.js';
import { Knots, type SavedKnots } from './knots.js';
import { replay, writeCell } from './replay.js';
import type { SplineSettings } from './spline-options.js';

export interface SavedExpander {
  held: number;
  pause: number;
  knots: SavedKnots;
  placed: (SavedWriter & { design: SavedDesign; frames: SavedFrames; firstSerial: number }) | null;
}

/** The second stage: expands each value once, and places new knots when the data has outgrown the old. */
export class Expander {
  /** The series that are to have no terms. Changing it brings new knots. */
  resting: readonly number[] = [];
  private writer: FrameWriter | undefined = undefined;
  private lineage: Lineage | undefined = undefined;
  private readonly knots: Knots;
  /** Warm-up rows so far. */
  private held = 0;
  /** Rows still to go unlearned, because a doubtful value is among their inputs. */
  private pause = 0;

  constructor(
    private readonly settings: SplineSettings,
    private readonly blueprint: Blueprint,
  ) {
    this.knots = new Knots(settings);
  }

  get design(): Design | undefined {
    return this.writer?.design;
  }

  /** The rows with a target that the warm-up still needs. */
  get rowsNeeded(): number {
    return this.writer ? 0 : this.settings.warmup - this.held;
  }

  /** How much of a series' value carries over to the next row, from 0 to 1. */
  persistence(series: number): number {
    const { writer } = this;
    return writer ? writer.persistence(writer.design.columns.layout.featureOf(series)) : 0;
  }

  /** For an expander that joins a model whose kept rows count as so many of its warm-up. */
  skipWarmUp(rows: number): void {
    this.held = rows;
  }

  /** Takes the latest row. Gives null during the warm-up. `forced` places new knots in any case. */
  push(past: HistoryView, forced: boolean): Expansion | null {
    const { writer, lineage } = this;
    const learnable = past.learnable(0);
    if (!writer || !lineage) {
      if (learnable) this.held++;
      const ready = this.held >= this.settings.warmup || (learnable && this.knots.allGiven(past));
      return ready ? this.place(past, learnable, null) : null;
    }
    const renew = this.follow(past) || forced;
    const { design, frames } = writer;
    const learn = learnable && this.pause === 0;
    const expansion = new Expansion(design, frames, frames.count - 1, past, learn, lineage, null);
    return renew ? this.place(past, learn, expansion) : expansion;
  }

  /** The latest row that it took, to forecast from. Null during the warm-up. */
  latest(past: HistoryView): Expansion | null {
    const { writer, lineage } = this;
    if (!writer || !lineage) return null;
    return new Expansion(writer.design, writer.frames, writer.frames.count - 1, past, false, lineage, null);
  }

  /** Expands the latest row on the present knots, if there are any. Returns whether new ones are wanted. */
  follow(past: HistoryView): boolean {
    const { writer } = this;
    if (!writer) return false;
    const { ranges, columns } = writer.design;
    const { resting } = columns.layout;
    this.pause = writeLatest(writer, past) ? past.layout.reach + 1 : Math.max(0, this.pause - 1);
    return (
      this.knots.outgrown(past, ranges, resting) ||
      resting.length !== this.resting.length ||
      past.layout.series.length > ranges.length
    );
  }

  private place(past: HistoryView, learn: boolean, before: Cursor | null): Expansion {
    const { blueprint, settings, resting } = this;
    const old = this.writer?.design;
    const layout = resting.length > 0 ? layoutOf(blueprint.window, past.layout.series, resting) : past.layout;
    const columns = columnsFor(layout, blueprint);
    const design = new Design(blueprint, columns, this.knots.place(past, old?.ranges), (old?.serial ?? 0) + 1);
    const replayed = replay(design, past, settings.history);
    const { frames, sums } = replayed;
    this.resume(design, frames.tail(frames.count - 1, Math.min(frames.count, columns.depth + 2), 0), sums);
    this.pause = 0;
    this.lineage ??= { history: settings.history, firstSerial: past.count };
    return new Expansion(design, frames, frames.count - 1, past, learn, this.lineage, { replay: replayed, before });
  }

  private resume(design: Design, frames: Frames, sums: SavedWriter): void {
    this.writer = new FrameWriter(design, frames, design.columns.depth + 1);
    this.writer.adopt(sums);
  }

  save(): SavedExpander {
    const { held, pause, knots, writer, lineage } = this;
    if (!writer || !lineage) return { held, pause, knots, placed: null };
    const { design, splineSums, tallies } = writer;
    const { count } = writer.frames;
    const frames = writer.frames.save(count - 1, Math.min(count, design.columns.depth + 1));
    const placed = { design: design.save(), frames, splineSums, tallies, firstSerial: lineage.firstSerial };
    return { held, pause, knots, placed };
  }

  restore({ held, pause, knots, placed }: SavedExpander, layout: Layout): void {
    this.held = held;
    this.pause = pause;
    Object.assign(this.knots, knots);
    if (!placed) return;
    const design = Design.restore(placed.design, this.blueprint, layout);
    this.resume(design, Frames.restore(design.columns, placed.frames), placed);
    this.lineage = { history: this.settings.history, firstSerial: placed.firstSerial };
  }
}

/** Returns whether a doubtful value went into the frame. */
function writeLatest(writer: FrameWriter, past: HistoryView): boolean {
  const { layout, featureAt } = writer.design.columns;
  let doubtful = false;
  writer.begin();
  for (let feature = 0; feature < layout.features.length; feature++) {
    const sources = layout.features[feature];
    const isInput = sources.length === 1 && featureAt[feature + 1] > featureAt[feature];
    if (isInput && past.isDoubtful(sources[0].series)) {
      writer.write(feature, past.raw(sources[0].series, 0), 0);
      doubtful = true;
    } else if (writeCell(writer, past, feature, 0)) writer.tally(feature);
  }
  return doubtful;
}
