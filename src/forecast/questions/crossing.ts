// When a series will first be beyond a limit. Paths are drawn with the forecast's errors, always from the same numbers.
import type { Position } from '../../feed/calendar/position.js';
import { normalScore, normalShare } from '../../normal.js';
import type { Crossing } from '../../records.js';
import { seededRandom } from '../../simulate.js';
import { within } from '../scoring/spread.js';
import { carried, type Prospect } from './errors-together.js';

const PATHS = 400;
/** A prime, so that a path meets other draws each time that they come round. */
const DRAWS = 32_749;
/** A limit beyond this normal score is out of a step's reach. */
const REACH = 3.6;

export interface Limit {
  /** A limit that the series may rise past within the horizon, or fall past. With either comes a `crossing`. */
  above?: number;
  below?: number;
}

let draws: { normals: Float64Array; starts: Float64Array } | undefined;
const lasting = new Float64Array(PATHS);

function drawn(): NonNullable<typeof draws> {
  return (draws ??= {
    normals: Float64Array.from({ length: DRAWS + PATHS }, seededRandom(1).normal),
    starts: Float64Array.from({ length: PATHS }, (_, path) => normalScore((path + 0.5) / PATHS)),
  });
}

/** The normal score past which a step is beyond a limit, counted upward or, with a `side` of -1, downward. */
function scoreOf({ values, spread, limits }: Prospect, step: number, limit: number | undefined, side: number): number {
  if (limit === undefined) return Infinity;
  const isBeyond = (score: number): boolean =>
    side * within(values[step - 1] + (spread.offsetAt(step, side * score) || 0), limits) > side * limit;
  if (!isBeyond(REACH)) return Infinity;
  if (isBeyond(-REACH)) return -Infinity;
  let score = 0;
  for (let stride = REACH / 2; stride > 0.005; stride /= 2) score += isBeyond(score) ? -stride : stride;
  return score;
}

/** `calendar` gives the steps' times, if they have any. */
export function crossingOf(
  prospect: Prospect,
  { above, below }: Limit,
  level: number,
  calendar: Position | null,
): Crossing {
  const { normals, starts } = drawn();
  const marks = [(1 - level) / 2, 0.5, (1 + level) / 2];
  const reached: number[] = [];
  let [alive, chance, before] = [PATHS, 0, 0];
  lasting.set(starts);
  for (let step = 1; step <= prospect.steps && alive > 0; step++) {
    const [high, low] = [scoreOf(prospect, step, above, 1), -scoreOf(prospect, step, below, -1)];
    if (high === Infinity && low === -Infinity) continue;
    const keep = before > 0 ? carried(prospect, before, step) : 1;
    const share = prospect.spread.lastingAt(step);
    const [renew, own, noise] = [Math.sqrt(1 - keep * keep), Math.sqrt(share), Math.sqrt(1 - share)];
    const [first, second] = [(step * 7919) % DRAWS, (step * 12_347 + 5003) % DRAWS];
    let kept = 0;
    for (let path = 0; path < alive; path++) {
      const part = keep * lasting[path] + renew * normals[first + path];
      const score = own * part + noise * normals[second + path];
      if (score <= high && score >= low) lasting[kept++] = part;
    }
    [alive, before] = [kept, step];
    // No path may show a small chance, but it is never less than one step's own.
    chance = Math.min(1, Math.max(chance, 1 - alive / PATHS, normalShare(-high) + normalShare(low)));
    while (chance > marks[reached.length]) reached.push(step);
  }
  const [earliest, likely, latest] = marks.map((_, i) =>
    i < reached.length ? { step: reached[i], time: calendar?.timeAt(reached[i]) ?? null } : null,
  );
  const limits = { ...(above !== undefined && { above }), ...(below !== undefined && { below }) };
  return {
    chance: Number(chance.toFixed(4)),
    step: likely?.step ?? null,
    time: likely?.time ?? null,
    earliest,
    latest,
    ...limits,
  };
}
