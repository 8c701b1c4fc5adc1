// Expands kept rows afresh on given knots.
import type { HistoryView } from '../../feed/guard/history-view.js';
import type { Design } from './design.js';
import { FrameWriter, type SavedWriter } from './frame-writer.js';
import { Frames } from './frames.js';

/** The latest rows as frames. The last frame is the latest row. */
export interface Replay {
  frames: Frames;
  /** How many of the last frames are rows with their whole window behind them. */
  rows: number;
  /** What a writer needs to carry on from them. */
  sums: SavedWriter;
}

/** Writes a feature's cell for the row `back` rows ago, and returns whether it came from real readings. */
export function writeCell(writer: FrameWriter, past: HistoryView, feature: number, back: number): boolean {
  const sources = past.layout.features[feature];
  const oldest = past.length - 1;
  const x = past.trusted(sources[0].series, Math.min(oldest, back + sources[0].delay));
  const withX = sources.length > 1 ? past.trusted(sources[1].series, Math.min(oldest, back + sources[1].delay)) : 0;
  if (!Number.isNaN(x) && !Number.isNaN(withX)) {
    writer.write(feature, x, withX);
    return true;
  }
  const guess = sources.length > 1 ? NaN : past.guessed(sources[0].series, back);
  if (Number.isNaN(guess)) writer.fill(feature);
  else writer.write(feature, guess, 0);
  return false;
}

/** Up to `most` of the latest rows, with the rows that are their lags. */
export function replay(design: Design, past: HistoryView, most: number): Replay {
  const { columns } = design;
  const kept = Math.min(past.length, most + past.layout.reach);
  // Far steps of the horizon look back beyond the oldest row, which stands in for the ones before it.
  const length = kept + design.blueprint.horizon - 1;
  const pass = (primer?: FrameWriter): [FrameWriter, boolean] => {
    const perFrame = primer ? columns.width : columns.nonzeros;
    const writer = new FrameWriter(design, new Frames(columns, length, length * perFrame + columns.width), length);
    if (primer) writer.adopt(primer);
    let complete = true;
    for (let back = length - 1; back >= 0; back--) {
      writer.begin();
      for (let feature = 0; feature < columns.shapes.length; feature++) {
        const real = writeCell(writer, past, feature, Math.min(back, kept - 1));
        if (real && !primer && back < kept) writer.tally(feature);
        complete &&= real;
      }
    }
    return [writer, complete];
  };
  // Gaps are filled from the mean of all the rows, which takes a second pass.
  const [first, complete] = pass();
  return { frames: complete ? first.frames : pass(first)[0].frames, rows: kept - past.layout.reach, sums: first };
}
