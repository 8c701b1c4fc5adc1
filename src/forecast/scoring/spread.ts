// How far the values to come may lie from their forecasts. The forecaster of a series' own past has a distribution,
// which speaks for its share of a forecast. The blend's recent errors speak for the rest.
import type { Position } from '../../feed/calendar/position.js';
import { between, clamp, saturate } from '../../numbers.js';
import type { Step } from '../../records.js';
import type { Rhythm } from '../../series/rhythm.js';
import type { Distribution, Outlook } from '../blend/member.js';
import type { Coverage } from './score-options.js';

/** The bounds on all that is forecast. */
export type Limits = readonly [min: number, max: number];

export function within(value: number, limits: Limits): number {
  return clamp(saturate(value), limits[0], limits[1]);
}

/** Keeps a percentile on its own side of an interval's ends. `place` is its normal score over that of the upper end. */
export function heldBy(percentile: number, place: number, lower: number, upper: number): number {
  if (place <= -1) return Math.min(percentile, lower);
  return place >= 1 ? Math.max(percentile, upper) : clamp(percentile, lower, upper);
}

/** At one anchor step, before the rhythm's factor: half the interval's width, and each percentile's distance. */
export interface PastErrors {
  step: number;
  rhythm: Rhythm;
  radius: number;
  offsets: readonly number[];
}

/** With only errors to go by, they are taken to go together as a random walk's do. */
const RANDOM_WALK = [0.5, 0] as const;

/** Written over for each record: by step, how far below and above its value the distribution's interval reaches. */
const [belows, aboves] = [[0.5], [0.5]];

export class Spread {
  private readonly own: Distribution | undefined;
  // Of the step that was last turned to: the distribution's share, and what the errors say.
  private step = 0;
  private share = 0;
  private radius = NaN;
  private factor = 1;
  private way = 0;
  private anchor = 0;

  /** `clock` counts the steps' ticks. */
  constructor(
    private readonly outlook: Outlook,
    private readonly errors: readonly PastErrors[],
    private readonly clock: Position,
    readonly coverage: Coverage,
  ) {
    const own = outlook.distribution;
    this.own = own && !Number.isNaN(own.offsetAt(1, 0)) ? own : undefined;
  }

  /** The share of a step's interval that the distribution speaks for. */
  shareAt(step: number): number {
    this.turnTo(step);
    return this.share;
  }

  /** What the distribution alone says. */
  ownOffsetAt(step: number, score: number): number {
    return this.own?.offsetAt(step, score) ?? NaN;
  }

  offsetAt(step: number, score: number): number {
    this.turnTo(step);
    return this.mixed(this.ownOffsetAt(step, score), (this.radius * score) / this.coverage.score);
  }

  lastingAt(step: number): number {
    if (this.own) return this.own.lastingAt(step);
    this.turnTo(step);
    return step === 1 ? 0.5 : clamp(1 - (this.errors[0].radius / this.radius) ** 2 || 0, 0, 1);
  }

  get fading(): readonly [number, number] {
    return this.own?.fading ?? RANDOM_WALK;
  }

  /** The first steps of a record. Each interval holds its value. */
  stepsOf(values: readonly number[], count: number, calendar: Position | null, limits: Limits): Step[] {
    const { own, errors } = this;
    const { score, scores } = this.coverage;
    const shared = own ? errors[errors.length - 1].step : count;
    own?.writeOffsets(1, count, -score, belows);
    own?.writeOffsets(1, count, score, aboves);
    const steps = new Array<Step>(count);
    for (let step = 1; step <= count; step++) {
      let below = belows[step - 1];
      let above = aboves[step - 1];
      if (step <= shared) {
        this.turnTo(step);
        below = this.mixed(below, -this.radius);
        above = this.mixed(above, this.radius);
      }
      if (below > 0) below = 0;
      if (above < 0) above = 0;
      const value = values[step - 1];
      const bounded = !Number.isNaN(below);
      const lower = bounded ? within(value + below, limits) : null;
      const upper = bounded ? within(value + above, limits) : null;
      const time = calendar?.timeAt(step);
      const made: Step = time === undefined ? { step, value, lower, upper } : { step, value, lower, upper, time };
      if (scores) made.percentiles = this.percentilesAt(step, below, above).map((by) => within(value + by, limits));
      steps[step - 1] = made;
    }
    return steps;
  }

  /** How far each percentile lies from a step's value, given how far the interval's ends do. */
  private percentilesAt(step: number, below: number, above: number): number[] {
    const { score, scores } = this.coverage;
    this.turnTo(step);
    const [near, far] = [this.errors[Math.max(0, this.anchor - 1)].offsets, this.errors[this.anchor].offsets];
    return (scores ?? []).map((own, i) => {
      const byErrors = this.way < 1 ? between(near[i], far[i], this.way) : far[i];
      return heldBy(this.mixed(this.ownOffsetAt(step, own), byErrors), own / score, below, above) || 0;
    });
  }

  /** What the distribution and the errors say of the step that was last turned to, each by its share. */
  private mixed(byDistribution: number, byErrors: number): number {
    const { share, factor } = this;
    if (share === 0) return factor * byErrors;
    return share === 1 ? byDistribution : saturate(share * byDistribution + (1 - share) * factor * byErrors);
  }

  private turnTo(step: number): void {
    if (step === this.step) return;
    const { errors, own } = this;
    if (step < this.step) this.anchor = 0;
    while (this.anchor + 1 < errors.length && errors[this.anchor].step < step) this.anchor++;
    this.step = step;
    const near = errors[Math.max(0, this.anchor - 1)];
    const far = errors[this.anchor];
    this.way = step < far.step ? (step - near.step) / (far.step - near.step) : 1;
    this.radius = this.way < 1 ? near.radius + this.way * (far.radius - near.radius) : far.radius;
    // Beyond the anchors, only a distribution that has no width yet leaves a step to the errors.
    if (step > far.step && !own) this.radius *= Math.sqrt(step / far.step);
    this.share = !own ? 0 : Number.isNaN(this.radius) ? 1 : (this.outlook.shareAt?.(step) ?? 1);
    this.factor = this.share < 1 ? far.rhythm.factorAt(this.clock.tickAt(step)) : 1;
  }
}
