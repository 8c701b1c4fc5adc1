// How surprising a row is, beside the surprises that the series has every day. Real errors have far heavier tails than
// any score allows for, so the yardstick is the usual peak: what the worst row of a block of rows seldom passes.
import { quantile } from '../numbers.js';

/** The peaks are those of this many latest blocks, of this many rows. */
const BLOCKS = 64;
export const BLOCK_ROWS = 64;
/** Blocks start this short, and are joined in pairs whenever there are this many. */
const [FIRST_BLOCK_ROWS, YOUNG_BLOCKS] = [8, 16];
const FEWEST_BLOCKS = 6;
/** The usual peak is this quantile of them, so that a few faults don't excuse the next. */
const USUAL = 0.85;
/** A model learns, so it is also no more than the highest in this share of them, the latest. */
const LATELY = 0.25;
/**
 * There are three measures: the row's score, which knows when errors are small; its error, which knows what matters;
 * and the mean error of the latest few rows, which tells a fault from a blip.
 */
export const MEASURES = 3;

export interface SavedSurprise {
  /** For each measure, the peak of each block, oldest first. The last block is still filling. */
  peaks: number[][];
  blockRows: number;
  filled: number;
}

export class Surprise {
  private usual: number[] = [];

  constructor(
    private readonly now: SavedSurprise = { peaks: [[0], [0], [0]], blockRows: FIRST_BLOCK_ROWS, filled: 0 },
  ) {
    this.review();
  }

  /**
   * The geometric mean of the measures over their usual peaks, leaving out any that is unknown; 0 if all are.
   * No error under `negligible` is a peak.
   */
  of(measures: ArrayLike<number>, negligible: number): number {
    let [sum, known] = [0, 0];
    for (let i = 0; i < MEASURES; i++) {
      const ratio = measures[i] / Math.max(this.usual[i], i === 0 ? 1 : negligible, Number.MIN_VALUE);
      if (Number.isNaN(ratio)) continue;
      sum += Math.log(Math.min(ratio, Number.MAX_VALUE));
      known++;
    }
    return known > 0 ? Math.exp(sum / known) : 0;
  }

  learn(measures: ArrayLike<number>): void {
    const { now } = this;
    now.peaks.forEach((peaks, i) => {
      if (measures[i] > peaks[peaks.length - 1]) peaks[peaks.length - 1] = measures[i];
    });
    if (++now.filled < now.blockRows) return;
    const joins = now.blockRows < BLOCK_ROWS && now.peaks[1].length >= YOUNG_BLOCKS;
    if (joins) now.blockRows *= 2;
    now.peaks = now.peaks.map((peaks) => (joins ? inPairs(peaks) : peaks).slice(-BLOCKS).concat(0));
    now.filled = 0;
    this.review();
  }

  private review(): void {
    this.usual = this.now.peaks.map((peaks) => usualOf(peaks.slice(0, -1)));
  }

  save(): SavedSurprise {
    return this.now;
  }
}

const inPairs = (blocks: number[]): number[] =>
  blocks.flatMap((peak, i) => (i % 2 ? [Math.max(peak, blocks[i - 1])] : []));

function usualOf(peaks: number[]): number {
  if (peaks.length < FEWEST_BLOCKS) return NaN;
  const lately = Math.max(...peaks.slice(-Math.max(FEWEST_BLOCKS, Math.floor(LATELY * peaks.length))));
  return Math.min(lately, quantile(Float64Array.from(peaks).sort(), USUAL));
}
