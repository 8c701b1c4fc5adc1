import type { History } from '../guard/history.js';
import { type Past, PLAUSIBLE } from '../guard/past.js';
import type { Layout } from '../rows/layout.js';
import { type Blueprint, columnsFor, Design } from './design.js';
import { FrameWriter, type SavedWriter } from './frame-writer.js';
import { Frames, type SavedFrames } from './frames.js';
import { Knots, type SavedKnots } from './knots.js';
import type { SplineSettings } from './spline-options.js';

/** A row among its expanded predecessors. */
export interface Cursor {
  design: Design;
  frames: Frames;
  at: number;
}

/** A row as splines. It never changes. */
export interface Expansion extends Cursor {
  /** Counts rows, so that a later stage can tell when it has missed one. */
  serial: number;
  /** Whether the row is to be learned and scored. */
  learn: boolean;
  /** With new knots: for each frame, whether it is to be learned. The latest is this row. */
  rebuild: Uint8Array | null;
  /** With new knots: this row on the old ones, which is all that a forecast of it may use. Null for the first knots. */
  before: Cursor | null;
}

export interface SavedExpander {
  held: number;
  pause: number;
  knots: SavedKnots;
  placed: (SavedWriter & { design: ReturnType<Design['save']>; frames: SavedFrames }) | null;
}

/** The row as the fit from before it must see it. */
export function onOldKnots(expansion: Expansion): Cursor | null {
  return expansion.rebuild ? expansion.before : expansion;
}

/** The second stage: expands each value once, and places new knots when the data has outgrown the old. */
export class Expander {
  private writer: FrameWriter | undefined;
  private readonly knots: Knots;
  /** Warm-up rows so far. */
  private held = 0;
  /** Rows still to go unlearned, because a wild value is among their inputs. */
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

  /** How much of a series' value carries over to the next row, from 0 to 1. */
  persistence(series: number): number {
    const { writer } = this;
    return writer ? writer.persistence(writer.design.columns.layout.featureOf(series)) : 0;
  }

  /** Takes the history's latest row. Gives null during the warm-up. `forced` places new knots in any case. */
  push(history: History, past: Past, forced = false): Expansion | null {
    const { writer } = this;
    const learnable = history.learnable(past, 0);
    if (!writer) {
      if (learnable) this.held++;
      const ready = this.held >= this.settings.warmup || (learnable && this.knots.allGiven(past));
      return ready ? this.rebuild(history, past, learnable, null) : null;
    }
    const renew = this.follow(history, past) || forced;
    const learn = learnable && this.pause === 0;
    const { design, frames } = writer;
    const expansion: Expansion = {
      design,
      frames,
      at: frames.count - 1,
      serial: past.count,
      learn,
      rebuild: null,
      before: null,
    };
    return renew ? this.rebuild(history, past, learn, expansion) : expansion;
  }

  /** Expands the history's latest row on the present knots, if there are any. Returns whether new ones are wanted. */
  follow(history: History, past: Past): boolean {
    const { writer } = this;
    if (!writer) return false;
    const { ranges } = writer.design;
    this.pause = this.writeLatest(writer, history, past) ? past.layout.reach + 1 : Math.max(0, this.pause - 1);
    return this.knots.outgrown(past, ranges) || history.redrawn || past.layout.series.length > ranges.length;
  }

  /** Returns whether a wild but plausible value went into the frame. */
  private writeLatest(writer: FrameWriter, history: History, past: Past): boolean {
    const { layout, featureAt } = writer.design.columns;
    let doubtful = false;
    writer.begin();
    for (let feature = 0; feature < layout.features.length; feature++) {
      const sources = layout.features[feature];
      const { series } = sources[0];
      const excess = sources.length === 1 && featureAt[feature + 1] > featureAt[feature] ? past.excess(series) : 0;
      if (excess > 0 && excess <= PLAUSIBLE) {
        writer.write(feature, past.raw(series, 0), 0);
        doubtful = true;
      } else if (writeCell(writer, history, past, feature, 0)) writer.tally(feature);
    }
    return doubtful;
  }

  private rebuild(history: History, past: Past, learn: boolean, before: Cursor | null): Expansion {
    const columns = columnsFor(past.layout, this.blueprint);
    const old = this.writer?.design;
    const design = new Design(columns, this.knots.place(past, old?.ranges), (old?.serial ?? 0) + 1);
    const rows = Math.min(past.length, this.settings.history + past.layout.reach);
    // Far steps of the horizon look back beyond the oldest row, which stands in for the ones before it.
    const length = rows + this.blueprint.horizon - 1;
    const replay = (primer?: FrameWriter): [FrameWriter, boolean] => {
      const perFrame = primer ? columns.width : columns.nonzeros;
      const writer = new FrameWriter(design, new Frames(columns, length, length * perFrame + columns.width), length);
      if (primer) writer.adopt(primer);
      let complete = true;
      for (let back = length - 1; back >= 0; back--) {
        writer.begin();
        for (let feature = 0; feature < columns.shapes.length; feature++) {
          const real = writeCell(writer, history, past, feature, Math.min(back, rows - 1));
          if (real && !primer && back < rows) writer.tally(feature);
          complete &&= real;
        }
      }
      return [writer, complete];
    };
    // Gaps are filled from the mean of all the rows, which takes a second pass.
    const [first, complete] = replay();
    const { frames } = complete ? first : replay(first)[0];

    const rebuild = new Uint8Array(length);
    for (let back = rows - past.layout.reach - 1; back >= 0; back--) {
      rebuild[length - 1 - back] = history.learnable(past, back) ? 1 : 0;
    }
    this.resume(design, frames.tail(length - 1, Math.min(length, columns.depth + 2), 0), first);
    this.pause = 0;
    return { design, frames, at: length - 1, serial: past.count, learn, rebuild, before };
  }

  private resume(design: Design, frames: Frames, sums: SavedWriter): void {
    this.writer = new FrameWriter(design, frames, design.columns.depth + 1);
    this.writer.adopt(sums);
  }

  save(): SavedExpander {
    const { held, pause, knots, writer } = this;
    if (!writer) return { held, pause, knots, placed: null };
    const { design, frames, splineSums, tallies } = writer;
    const latest = frames.save(frames.count - 1, Math.min(frames.count, design.columns.depth + 1));
    return { held, pause, knots, placed: { design: design.save(), frames: latest, splineSums, tallies } };
  }

  restore({ held, pause, knots, placed }: SavedExpander, layout: Layout): void {
    this.held = held;
    this.pause = pause;
    Object.assign(this.knots, knots);
    if (!placed) return;
    const design = Design.restore(placed.design, this.blueprint, layout);
    this.resume(design, Frames.restore(design.columns, placed.frames), placed);
  }
}

/** Writes a feature's cell for the row `back` rows ago, and returns whether it came from real readings. */
function writeCell(writer: FrameWriter, history: History, past: Past, feature: number, back: number): boolean {
  const sources = past.layout.features[feature];
  const oldest = past.length - 1;
  const x = past.trusted(sources[0].series, Math.min(oldest, back + sources[0].delay));
  const withX = sources.length > 1 ? past.trusted(sources[1].series, Math.min(oldest, back + sources[1].delay)) : 0;
  if (!Number.isNaN(x) && !Number.isNaN(withX)) {
    writer.write(feature, x, withX);
    return true;
  }
  const guess = sources.length > 1 ? NaN : history.guessed(sources[0].series, back);
  if (Number.isNaN(guess)) writer.fill(feature);
  else writer.write(feature, guess, 0);
  return false;
}
