// The paper's dense design rows z, for the baselines. It shares no code with the package.
import type { Task } from '../support/tasks.js';

/** Quadratic B-splines for each term: the paper's v. */
export const SPLINES = 10;
/** The knots span the range of this many first rows, and fitting starts after them. */
export const WARMUP = 40;

type Range = readonly [number, number];

export interface Example {
  /** The row's position in its task. */
  index: number;
  z: number[];
  y: number;
}

/** The splines at `x`, on equal intervals of the range, and continued as straight lines beyond it. */
export function splinesAt(x: number, [low, high]: Range): number[] {
  const intervals = SPLINES - 2;
  const position = (intervals * (x - low)) / (high - low);
  const first = Math.min(Math.max(Math.floor(position), 0), intervals - 1);
  const u = Math.min(Math.max(position - first, 0), 1);
  const beyond = position - first - u;
  const values = Array<number>(SPLINES).fill(0);
  values[first] = (1 - u) ** 2 / 2 - (1 - u) * beyond;
  values[first + 2] = u ** 2 / 2 + u * beyond;
  values[first + 1] = 1 - values[first] - values[first + 2];
  return values;
}

/** One example for each row with a full window, ordered by input and then by lag. The task must have no gaps. */
export function splineRows({ rows, target, inputs, lags }: Task, ranges: Record<string, Range> = {}): Example[] {
  const expanded = inputs.map((input) => {
    const values = rows.map((row) => row[input] ?? NaN);
    const early = values.slice(0, lags + WARMUP);
    const range = ranges[input] ?? [Math.min(...early), Math.max(...early)];
    return values.map((x) => splinesAt(x, range));
  });
  return rows.slice(lags).map((row, i) => ({
    index: i + lags,
    z: expanded.flatMap((series) =>
      series
        .slice(i, i + lags)
        .reverse()
        .flat(),
    ),
    y: row[target] ?? NaN,
  }));
}
