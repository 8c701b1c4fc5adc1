// How far ahead to forecast: so many rows, or as many as a length of time holds.
import { show, SlantsError } from '../errors.js';
import type { Position } from '../feed/calendar/position.js';
import { lengthOf } from '../feed/events/grid-options.js';
import { LIMITS } from '../limits.js';
import { type OptionReader, requireWithin } from '../options.js';

/** A number of rows, or a duration such as `'90m'`, `'30d'` or `'6mo'`. */
export type Horizon = number | string;

/** A duration is rounded up to whole steps, unless it is within this share of one over them, as months are. */
const SLACK = 0.05;

export function horizonOf(reader: OptionReader<{ horizon?: Horizon }>): Horizon | undefined {
  const isDuration = (value: unknown): boolean => typeof value === 'string' && lengthOf(value) > 0;
  const isRows = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 1;
  const rule = 'a whole number of 1 or more, or a duration like "30d"';
  const horizon = reader.checked('horizon', rule, (value) => isRows(value) || isDuration(value));
  if (typeof horizon === 'number') requireWithin(reader.operator, 'horizon', horizon, LIMITS.horizon, 'lower horizon');
  return horizon;
}

export function needsDates(operator: string, horizon: Horizon): SlantsError {
  const remedy = 'name the field of their dates in time, or give the horizon as a number of rows';
  return new SlantsError('option', `${operator}: a horizon of ${show(horizon)} needs rows with dates; ${remedy}`);
}

/** The ticks that a duration spans; NaN if the rows have shown no step in time. */
export function ticksIn(duration: string, { stepLength }: Position): number {
  return Math.max(1, Math.ceil(lengthOf(duration) / stepLength - SLACK));
}

/** The rows to come within so many ticks, which are fewer where the feed closes for the night. At least one. */
export function stepsWithin(ticks: number, position: Position): number {
  if (!position.hasClosures) return ticks;
  let steps = 1;
  while (position.tickAt(steps + 1) - position.tick <= ticks) steps++;
  return steps;
}
