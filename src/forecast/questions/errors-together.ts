// How the errors of a forecast's steps move together. Each, in standard deviations, is noise of its own plus a lasting
// part that carries over from the step before. That covers plain noise, a random walk, and a slope that is a little off.
import type { Position } from '../../feed/calendar/position.js';
import type { Limits, Spread } from '../scoring/spread.js';

/** A forecast of some steps, and all that is known of its errors. */
export interface Prospect {
  readonly values: readonly number[];
  readonly steps: number;
  readonly spread: Spread;
  readonly limits: Limits;
  /** Counts the steps' ticks. */
  readonly clock: Position;
}

/** The correlation of the lasting parts of two steps' errors. The first is the nearer. */
export function carried({ spread, clock }: Prospect, from: number, to: number): number {
  const ticksTo = (step: number): number => Math.max(1, clock.tickAt(step) - clock.tick);
  const [near, far] = [ticksTo(from), ticksTo(to)];
  const [byRatio, byDistance] = spread.fading;
  return far > near ? Math.exp(-byRatio * Math.log(far / near) - byDistance * (far - near)) : 1;
}
