import type { Position } from '../../feed/calendar/position.js';
import { saturate } from '../../numbers.js';
import { Rhythm, type SavedRhythm } from '../../series/rhythm.js';
import type { AnchorSteps } from '../blend/anchor-steps.js';
import { Waiting } from '../blend/waiting.js';
import { Conformal, type SavedConformal } from './conformal.js';
import type { Coverage } from './score-options.js';
import type { PastErrors } from './spread.js';

// What waits for a later step's row: the forecast, its rhythm's factor, and the radius before that factor.
const [VALUE, FACTOR, RADIUS, WIDTH] = [0, 1, 2, 3];

export interface SavedIntervals {
  step?: number;
  errors: SavedConformal;
  rhythm: SavedRhythm;
  waiting?: Float64Array;
}

/** The errors at one anchor step. Each is divided by its time of day's factor, so that all can be ranked together. */
interface Anchor {
  step: number;
  errors: Conformal;
  rhythm: Rhythm;
  waiting: Waiting;
}

/** The errors of the forecasts at each anchor step, which give an interval to any forecast that has none of its own. */
export class Intervals {
  private anchors: Anchor[];
  private periods: readonly number[] = [];

  /** `alike`: whether far steps' errors are treated as those of step 1 are. */
  constructor(
    private readonly coverage: Coverage,
    saved?: SavedIntervals[],
    private readonly alike = false,
  ) {
    this.anchors = saved?.map((anchor) => this.anchorAt(anchor.step ?? 1, anchor)) ?? [this.anchorAt(1)];
  }

  private anchorAt(step: number, saved?: SavedIntervals): Anchor {
    const rhythm = Object.assign(new Rhythm(), saved?.rhythm);
    if (!saved) rhythm.follow(this.periods);
    const errors = new Conformal(this.coverage, this.alike ? 1 : step, saved?.errors);
    return { step, errors, rhythm, waiting: new Waiting(step, WIDTH, saved?.waiting) };
  }

  /** Keeps errors at these steps from now on. */
  keepAt({ steps, horizon }: AnchorSteps): void {
    const { anchors } = this;
    if (anchors[anchors.length - 1].step === horizon) return;
    this.anchors = steps.map((step, i) => (anchors[i]?.step === step ? anchors[i] : this.anchorAt(step)));
  }

  /** The periods with which the size of the errors may go, shortest first. */
  follow(periods: readonly number[]): void {
    this.periods = periods;
    for (const { rhythm } of this.anchors) rhythm.follow(periods);
  }

  /** One step ahead: half the interval's width and the errors' robust standard deviation, and the factor for both. */
  get radius(): number {
    return this.anchors[0].errors.radius;
  }

  get scale(): number {
    return this.anchors[0].errors.scale;
  }

  factorAt(tick: number): number {
    return this.anchors[0].rhythm.factorAt(tick);
  }

  /** Takes a row's value, NaN if it is missing or wild, and its forecast from one step before with that one's factor. */
  learn(tick: number, actual: number, predicted: number, factor: number): void {
    const { anchors } = this;
    add(anchors[0], tick, actual - predicted, factor, this.radius);
    for (let i = 1; i < anchors.length; i++) {
      const { data } = anchors[i].waiting;
      const at = anchors[i].waiting.take(tick);
      if (at >= 0) add(anchors[i], tick, actual - data[at + VALUE], data[at + FACTOR], data[at + RADIUS]);
    }
  }

  /** Keeps the forecasts of the further anchors until their rows come. */
  enter(values: readonly number[], clock: Position): void {
    for (let i = 1; i < this.anchors.length; i++) {
      const { step, errors, rhythm, waiting } = this.anchors[i];
      const tick = clock.tickAt(step);
      const at = waiting.put(tick);
      waiting.data[at + VALUE] = values[step - 1];
      waiting.data[at + FACTOR] = rhythm.factorAt(tick);
      waiting.data[at + RADIUS] = errors.radius;
    }
  }

  /** What the errors say at each anchor. Until one has its own, they are taken to grow as a random walk's do. */
  summarise(coverage: Coverage): PastErrors[] {
    const { anchors } = this;
    const all = new Array<PastErrors>(anchors.length);
    for (let i = 0; i < anchors.length; i++) {
      const { step, errors, rhythm } = anchors[i];
      const radius = errors.radiusAt(coverage);
      all[i] = { step, rhythm, radius, offsets: errors.offsets(radius, coverage) };
      if (i === 0 || this.alike || !Number.isNaN(radius)) continue;
      const growth = Math.sqrt(step / all[i - 1].step);
      all[i].radius = growth * all[i - 1].radius;
      all[i].offsets = all[i - 1].offsets.map((offset) => growth * offset);
    }
    return all;
  }

  /** Has the errors so far, and those of the forecasts that wait, give way to those of a better forecaster. */
  supersede(): void {
    for (const { errors, waiting } of this.anchors) {
      errors.supersede();
      waiting.clear();
    }
  }

  /** Keeps only the latest errors, when a better forecaster takes over. */
  forgetAllBut(count: number): void {
    for (const { errors } of this.anchors) errors.forgetAllBut(count);
  }

  save(): SavedIntervals[] {
    return this.anchors.map(({ step, errors, rhythm, waiting }) => ({
      step,
      errors: errors.save(),
      rhythm,
      waiting: waiting.data,
    }));
  }
}

function add({ errors, rhythm }: Anchor, tick: number, error: number, factor: number, radius: number): void {
  if (Number.isNaN(error)) return;
  errors.add(saturate(error / factor), radius);
  rhythm.add(tick, Math.abs(saturate(error)));
}
