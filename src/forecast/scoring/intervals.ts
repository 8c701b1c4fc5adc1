import type { AnchorSteps } from '../blend/anchor-steps.js';
import { Waiting } from '../blend/waiting.js';
import type { Position } from '../../feed/calendar/position.js';
import { between, clamp, saturate } from '../../numbers.js';
import type { Step } from '../../records.js';
import { Conformal, type SavedConformal } from './conformal.js';
import { Rhythm, type SavedRhythm } from './rhythm.js';
import type { ScoreSettings } from './score-options.js';

// What waits for a later step's row: the forecast, its rhythm's factor, and the radius before that factor.
const [VALUE, FACTOR, RADIUS, WIDTH] = [0, 1, 2, 3];

export interface SavedIntervals {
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

/** The bounds on all that is forecast. */
export type Limits = readonly [min: number, max: number];

/** Gives forecasts their intervals and percentiles, from the errors at each anchor step and time of day. */
export class Intervals {
  private readonly anchors: Anchor[];

  /** `alike`: whether far steps' errors are treated as those of step 1 are. */
  constructor(
    settings: ScoreSettings,
    { steps }: AnchorSteps,
    saved?: SavedIntervals[],
    private readonly alike = false,
  ) {
    this.anchors = steps.map((step, i) => ({
      step,
      errors: new Conformal(settings, alike ? 1 : step, saved?.[i].errors),
      rhythm: Object.assign(new Rhythm(), saved?.[i].rhythm),
      waiting: new Waiting(step, WIDTH, saved?.[i].waiting),
    }));
  }

  /** The periods with which the size of the errors may go, shortest first. */
  follow(periods: readonly number[]): void {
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

  /** The steps of a record. `clock` counts their ticks, and `calendar` gives their times, if they have any. */
  issue(values: readonly number[], clock: Position, calendar: Position | null, limits: Limits): Step[] {
    const { anchors } = this;
    const { errors, rhythm } = anchors[0];
    let near: Spread = { step: 1, radius: errors.radius, offsets: errors.offsets(errors.radius) };
    const steps = [stepOf(near, rhythm.factorAt(clock.tickAt(1)), values[0], calendar?.timeAt(1), limits)];
    for (let anchor = 1; anchor < anchors.length; anchor++) {
      const { step: furthest, errors, rhythm, waiting } = anchors[anchor];
      const far = spreadOf(errors, furthest, this.alike ? null : near);
      for (let step = near.step + 1; step <= furthest; step++) {
        const tick = clock.tickAt(step);
        const factor = rhythm.factorAt(tick);
        const spread = step === furthest ? far : spreadBetween(near, far, step);
        steps.push(stepOf(spread, factor, values[step - 1], calendar?.timeAt(step), limits));
        if (step < furthest) continue;
        const at = waiting.put(tick);
        waiting.data[at + VALUE] = values[step - 1];
        waiting.data[at + FACTOR] = factor;
        waiting.data[at + RADIUS] = errors.radius;
      }
      near = far;
    }
    return steps;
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
    return this.anchors.map(({ errors, rhythm, waiting }) => ({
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

export function within(value: number, limits: Limits): number {
  return clamp(saturate(value), limits[0], limits[1]);
}

/** How far from a forecast its interval and its percentiles lie, at one step. */
interface Spread {
  step: number;
  radius: number;
  offsets: readonly number[];
}

/** Until a step has errors of its own, they are taken to grow from the nearer step's as a random walk's do. */
function spreadOf(errors: Conformal, step: number, near: Spread | null): Spread {
  const { radius } = errors;
  if (!Number.isNaN(radius) || !near || Number.isNaN(near.radius))
    return { step, radius, offsets: errors.offsets(radius) };
  const growth = Math.sqrt(step / near.step);
  return { step, radius: growth * near.radius, offsets: near.offsets.map((offset) => growth * offset) };
}

function spreadBetween(near: Spread, far: Spread, step: number): Spread {
  const share = (step - near.step) / (far.step - near.step);
  const offsets =
    far.offsets.length > 0 ? far.offsets.map((offset, i) => between(near.offsets[i], offset, share)) : far.offsets;
  return { step, radius: near.radius + share * (far.radius - near.radius), offsets };
}

function stepOf(
  { step, radius, offsets }: Spread,
  factor: number,
  value: number,
  time: Step['time'],
  limits: Limits,
): Step {
  const bounded = !Number.isNaN(radius);
  const lower = bounded ? within(value - factor * radius, limits) : null;
  const upper = bounded ? within(value + factor * radius, limits) : null;
  const made: Step = time === undefined ? { step, value, lower, upper } : { step, value, lower, upper, time };
  if (offsets.length > 0) made.percentiles = offsets.map((offset) => within(value + factor * offset, limits));
  return made;
}
