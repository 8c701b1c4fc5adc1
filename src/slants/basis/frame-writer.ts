import { clamp, persistenceOf, position } from '../../numbers.js';
import { splinesAt, support } from './bspline.js';
import type { Design } from './design.js';
import { Frames } from './frames.js';

/** Frames of room in each new stretch of the tape: a share of the rows that it has seen, within these bounds. */
const SPARE = { share: 0.1, least: 16, most: 96 };

// A feature's running sums, by their place in `tallies`.
const [COUNT, SUM, SQUARES, STEPS, STEP_SQUARES, LAST, TALLIES] = [0, 1, 2, 3, 4, 5, 6];

const halves = new Float64Array(8);

export interface SavedWriter {
  splineSums: Float64Array;
  tallies: Float64Array;
}

/**
 * Expands values into frames, and fills the gaps. A missing cell is the cell before it, shrunk towards the mean cell
 * by the feature's autocorrelation. That is near the expected spline row, so it doesn't bias the curves.
 */
export class FrameWriter implements SavedWriter {
  readonly splineSums: Float64Array;
  readonly tallies: Float64Array;

  constructor(
    readonly design: Design,
    public frames: Frames,
    /** Frames that stay readable. */
    private readonly keep: number,
  ) {
    const { width, shapes } = design.columns;
    this.splineSums = new Float64Array(width);
    this.tallies = new Float64Array(shapes.length * TALLIES);
  }

  /** Starts a frame; every feature must then be written or filled, in order. */
  begin(): void {
    const { frames } = this;
    if (!frames.hasRoom) {
      const length = Math.min(frames.count, this.keep);
      const spare = clamp(Math.floor(SPARE.share * this.tallies[COUNT]), SPARE.least, SPARE.most);
      this.frames = frames.tail(frames.count - 1, length, Math.max(spare, length >> 1));
    }
    this.frames.count++;
  }

  /** Writes a feature's cell from its value, or the two values of an interaction. */
  write(feature: number, x: number, withX: number): void {
    const { frames, design } = this;
    const { featureAt, width, shapes, layout, middle } = design.columns;
    const { grid, size } = shapes[feature];
    const sources = layout.features[feature];
    const cell = (frames.count - 1) * frames.features + feature;
    const start = frames.starts[cell];
    const range = design.ranges[sources[0].series];
    const u = position(x, range[0], range[1]);
    let first = 0;
    let length = 0;
    if (sources.length > 1) {
      const withRange = design.ranges[sources[1].series];
      const withU = position(withX, withRange[0], withRange[1]);
      this.writeProduct(feature, start, u, withU);
      frames.line[cell] = (u - middle) * (withU - middle);
      length = size;
    } else {
      frames.line[cell] = u - middle;
      if (featureAt[feature + 1] > featureAt[feature]) {
        first = splinesAt(grid, u, frames.value, start);
        length = support(grid);
      }
    }
    const base = (frames.count - 1) * width + featureAt[feature] + first;
    for (let j = 0; j < length; j++) frames.index[start + j] = base + j;
    frames.starts[cell + 1] = start + length;
  }

  private writeProduct(feature: number, start: number, u: number, withU: number): void {
    const { grid, size } = this.design.columns.shapes[feature];
    const { value } = this.frames;
    const corner = start + splinesAt(grid, u, halves, 0) * grid.splines + splinesAt(grid, withU, halves, 4);
    value.fill(0, start, start + size);
    for (let i = 0; i < support(grid); i++) {
      for (let j = 0; j < support(grid); j++) value[corner + i * grid.splines + j] = halves[i] * halves[4 + j];
    }
  }

  /** Counts the cell just written, a real reading, towards its feature's mean and autocorrelation. */
  tally(feature: number): void {
    const { frames, tallies, splineSums } = this;
    const cell = (frames.count - 1) * frames.features + feature;
    const base = (frames.count - 1) * frames.columns.width;
    for (let entry = frames.starts[cell]; entry < frames.starts[cell + 1]; entry++) {
      splineSums[frames.index[entry] - base] += frames.value[entry];
    }
    const at = feature * TALLIES;
    const line = frames.line[cell];
    if (tallies[at + COUNT]++ > 0) {
      const step = line - tallies[at + LAST];
      tallies[at + STEPS]++;
      tallies[at + STEP_SQUARES] += step * step;
    }
    tallies[at + SUM] += line;
    tallies[at + SQUARES] += line * line;
    tallies[at + LAST] = line;
  }

  /** The feature's autocorrelation from one reading to the next, within [0, 1]. */
  persistence(feature: number): number {
    const { tallies } = this;
    const at = feature * TALLIES;
    const variance = tallies[at + SQUARES] / tallies[at + COUNT] - (tallies[at + SUM] / tallies[at + COUNT]) ** 2;
    const meanStep = tallies[at + STEP_SQUARES] / tallies[at + STEPS];
    return persistenceOf(meanStep, variance);
  }

  fill(feature: number): void {
    const { frames, tallies, splineSums, design } = this;
    const { featureAt, width, layout } = design.columns;
    const count = tallies[feature * TALLIES + COUNT];
    if (count === 0) {
      const [x, withX] = layout.features[feature].map(
        ({ series }) => design.ranges[series][0] / 2 + design.ranges[series][1] / 2,
      );
      return this.write(feature, x, withX);
    }
    const frame = frames.count - 1;
    const cell = frame * frames.features + feature;
    const start = frames.starts[cell];
    const size = featureAt[feature + 1] - featureAt[feature];
    const kept = frame > 0 ? this.persistence(feature) : 0;
    for (let j = 0; j < size; j++) {
      frames.index[start + j] = frame * width + featureAt[feature] + j;
      frames.value[start + j] = ((1 - kept) * splineSums[featureAt[feature] + j]) / count;
    }
    frames.line[cell] = ((1 - kept) * tallies[feature * TALLIES + SUM]) / count;
    frames.starts[cell + 1] = start + size;
    if (kept === 0) return;

    const before = cell - frames.features;
    const shift = start - (frame - 1) * width - featureAt[feature];
    for (let entry = frames.starts[before]; entry < frames.starts[before + 1]; entry++) {
      frames.value[frames.index[entry] + shift] += kept * frames.value[entry];
    }
    frames.line[cell] += kept * frames.line[before];
  }

  /** Takes over another writer's sums. */
  adopt({ splineSums, tallies }: SavedWriter): void {
    this.splineSums.set(splineSums);
    this.tallies.set(tallies);
  }
}
