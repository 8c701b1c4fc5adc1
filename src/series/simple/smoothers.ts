// Sixteen ways to carry a series on once a seasonal shape is taken out of it, and how each has erred one row ahead.
// A long smoother's errors say how far steps would fare, so nothing here needs a horizon.
import { clamp } from '../../numbers.js';
import { addToLine, endOfLine, PLACES } from './line.js';
import { addToSegment, readSegment, SEGMENT } from './segment.js';

const { WEIGHT, MEAN, SQUARES, PRODUCTS, LINE } = PLACES;
/** In rows. After the levels and the lines come the three of the latest segment. */
const LEVEL_SPANS = [1, 3, 8, 24, 80, 300, 2000];
const LINE_SPANS = [2, 5, 14, 45, 200, 3000];
const SPANS = Float64Array.of(...LEVEL_SPANS, ...LINE_SPANS, 8, 8, 8);
const KEEPS = SPANS.map((span) => 1 - 1 / span);
const [FIRST_LINE, FIRST_SEGMENT] = [LEVEL_SPANS.length, LEVEL_SPANS.length + LINE_SPANS.length];
const COUNT = SPANS.length;
export const SMOOTHERS = COUNT;
/** Four levels, each with a line of about its span. */
export const PAIRS = [
  [0, 7],
  [2, 9],
  [4, 11],
  [6, 12],
] as const;
/** Three of the levels, for what needs just one. */
export const [SHORT_LEVEL, MEDIUM_LEVEL, LONG_LEVEL] = [2, 4, 6];

/** A short line's slope fades to half over this many of its spans. The two longest and the segment's last. */
const DAMPING = SPANS.map((span, k) => (k < FIRST_SEGMENT - 2 ? 1 / (8 * span) : 0));
/** Recent errors are those of this many rows more than the span. */
const RECENT_ROWS = 12;
const RECENT_RATES = SPANS.map((span) => 1 / (RECENT_ROWS + span));
/** An error counts as at most this many usual ones, so that one jump doesn't decide the next thousand rows. */
const LARGEST_ERROR = 8;
/** After a change of level of this many usual moves, what came before is too far off to be hedged with. */
const GROSS_CHANGE = 30;

// Where things stand in the state. Of the levels and slopes at its end, only the levels that are means are saved.
const LINES_AT = SEGMENT;
const WEIGHTS_AT = LINES_AT + LINE * LINE_SPANS.length;
const [USUAL, RECENT, BIAS] = [0, 1, 2].map((i) => WEIGHTS_AT + FIRST_LINE + i * COUNT);
const [ROWS, TICK, BASELINE, LEVELS] = [0, 1, 2, 3].map((i) => BIAS + COUNT + i);
const SLOPES = LEVELS + COUNT;

/** What all smoothers are told of one row. */
export class Lesson {
  tick = NaN;
  /** The rows over which the usual errors are averaged. */
  memory = NaN;
  /** The usual size of a change in the series, when it changes. */
  move = NaN;
  /** One plain forecaster's error. Smoothers that have seen different rows are compared through it. */
  baseline = NaN;
}

export class Smoothers {
  private readonly state: Float64Array;

  /** `robust`: whether the levels follow the median, and not the mean. */
  constructor(
    private readonly robust: boolean,
    saved?: Float64Array,
  ) {
    this.state = new Float64Array(SLOPES + COUNT).fill(NaN, TICK, TICK + 1);
    if (saved) this.state.set(saved);
    this.read();
  }

  get rows(): number {
    return this.state[ROWS];
  }

  /** Of the latest row. */
  get tick(): number {
    return this.state[TICK];
  }

  get baseline(): number {
    return this.state[BASELINE];
  }

  get segmentRows(): number {
    return this.state[WEIGHT];
  }

  /** As of the latest row. */
  level(k: number): number {
    return this.state[LEVELS + k];
  }

  slope(k: number): number {
    return this.state[SLOPES + k];
  }

  /** The mean absolute error: as a rule, and lately. */
  usualError(k: number): number {
    return this.state[USUAL + k];
  }

  recentError(k: number): number {
    return this.state[RECENT + k];
  }

  /** The recent errors' mean. */
  bias(k: number): number {
    return this.state[BIAS + k];
  }

  /** What a slope adds over so many ticks. */
  trend(k: number, ticks: number): number {
    return (this.slope(k) * ticks) / (1 + DAMPING[k] * ticks);
  }

  /** `weight`: how much the value says. `gain`: what an error of 1 in it comes to in the series' own terms. */
  learn(lesson: Lesson, value: number, weight: number, gain: number): void {
    const { state } = this;
    const gap = lesson.tick >= state[TICK] ? lesson.tick - state[TICK] : 1;
    const line = FIRST_SEGMENT + 1;
    const miss = gain * (value - state[LEVELS + line] - gap * state[SLOPES + line]);
    const surprise = state[ROWS] > 3 && miss !== 0 ? miss / state[USUAL + line] : 0;
    if (state[ROWS] > 0) this.score(lesson, gap, value, gain);
    const limit = this.robust && state[ROWS] > 0 ? 2 / gain : -1;
    for (let k = 0; k < FIRST_LINE; k++) {
      const rate = weight / (state[WEIGHTS_AT + k] = KEEPS[k] * state[WEIGHTS_AT + k] + weight);
      const error = value - state[LEVELS + k];
      const step = limit * rate * state[RECENT + k];
      state[LEVELS + k] += limit >= 0 ? clamp(error, -step, step) : rate * error;
    }
    for (let k = FIRST_LINE, at = LINES_AT; k < FIRST_SEGMENT; k++, at += LINE)
      addToLine(state, at, gap, value, weight, KEEPS[k]);
    const changed = addToSegment(state, gap, value, weight, surprise);
    if (changed && Math.abs(miss) > GROSS_CHANGE * Math.max(lesson.move, state[USUAL + line])) this.restart();
    state[ROWS]++;
    state[TICK] = lesson.tick;
    this.read();
  }

  /** Has every level and line go on from the new segment alone. */
  private restart(): void {
    const { state } = this;
    state.fill(state[WEIGHT], WEIGHTS_AT, WEIGHTS_AT + FIRST_LINE).fill(state[MEAN], LEVELS, LEVELS + FIRST_LINE);
    for (let at = LINES_AT; at < WEIGHTS_AT; at += LINE) state.copyWithin(at, 0, LINE);
  }

  private score({ memory, move, baseline }: Lesson, gap: number, value: number, gain: number): void {
    const { state } = this;
    const rows = state[ROWS];
    const slow = 1 / Math.min(rows, memory);
    const least = LARGEST_ERROR * move;
    for (let k = 0; k < COUNT; k++) {
      const usual = state[USUAL + k];
      const recent = state[RECENT + k];
      let error = gain * (value - state[LEVELS + k] - gap * state[SLOPES + k]);
      let size = Math.abs(error);
      if (size > least) {
        const limit = LARGEST_ERROR * Math.max(usual, recent, move);
        const kept = size > limit ? limit / size : 1;
        error *= kept;
        size *= kept;
      }
      const quick = slow > RECENT_RATES[k] ? slow : RECENT_RATES[k];
      state[USUAL + k] = usual + slow * (size - usual);
      state[RECENT + k] = recent + quick * (size - recent);
      state[BIAS + k] += quick * (error - state[BIAS + k]);
    }
    state[BASELINE] += slow * (baseline - state[BASELINE]);
  }

  private read(): void {
    const { state } = this;
    for (let k = FIRST_LINE, at = LINES_AT; k < FIRST_SEGMENT; k++, at += LINE) {
      const slope = (state[SLOPES + k] = state[at + PRODUCTS] / (state[at + SQUARES] + 1e-9));
      state[LEVELS + k] = endOfLine(state, at, slope);
    }
    readSegment(state, LEVELS + FIRST_SEGMENT, SLOPES + FIRST_SEGMENT);
  }

  save(): Float64Array {
    return this.state.subarray(0, LEVELS + FIRST_LINE);
  }
}
