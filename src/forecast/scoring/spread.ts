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

/** At one anchor step, before the rhythm's factor: half the interval's width, and each percentile's distance. */
export interface PastErrors {
  step: number;
  rhythm: Rhythm;
  radius: number;
  offsets: readonly number[];
}

/** With only errors to go by, they are taken to go together as a random walk's do. */
const RANDOM_WALK = [0.5, 0] as const;

export class Spread implements Distribution {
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
    return this.mixed(score, (this.radius * score) / this.coverage.score);
  }

  lastingAt(step: number): number {
    if (this.own) return this.own.lastingAt(step);
    this.turnTo(step);
    return step === 1 ? 0.5 : clamp(1 - (this.errors[0].radius / this.radius) ** 2 || 0, 0, 1);
  }

  get fading(): readonly [number, number] {
    return this.own?.fading ?? RANDOM_WALK;
  }

  /** A step of a record. The interval holds the value, and the percentiles that it should. */
  stepOf(step: number, value: number, time: Step['time'], limits: Limits): Step {
    this.turnTo(step);
    const { score, scores } = this.coverage;
    const below = Math.min(0, this.mixed(-score, -this.radius));
    const above = Math.max(0, this.mixed(score, this.radius));
    const bounded = !Number.isNaN(below);
    const lower = bounded ? within(value + below, limits) : null;
    const upper = bounded ? within(value + above, limits) : null;
    const made: Step = time === undefined ? { step, value, lower, upper } : { step, value, lower, upper, time };
    if (!scores) return made;
    const [near, far] = [this.errors[Math.max(0, this.anchor - 1)].offsets, this.errors[this.anchor].offsets];
    made.percentiles = scores.map((own, i) => {
      const offset = this.mixed(own, this.way < 1 ? between(near[i], far[i], this.way) : far[i]);
      const inside = Math.abs(own) < score;
      const held = inside ? clamp(offset, below, above) : own < 0 ? Math.min(offset, below) : Math.max(offset, above);
      return within(value + (held || 0), limits);
    });
    return made;
  }

  private mixed(score: number, byErrors: number): number {
    const { share, own, factor } = this;
    if (share === 0 || !own) return factor * byErrors;
    const offset = own.offsetAt(this.step, score);
    return share === 1 ? offset : saturate(share * offset + (1 - share) * factor * byErrors);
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
