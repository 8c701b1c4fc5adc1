import { Draw } from './draw.js';
import { RECIPES } from './recipes.js';

const [DAY, YEAR_DAYS] = [864e5, 365.2425];
/** A Monday. */
const START = Date.UTC(2001, 0, 1);

/** For each step: its rows in a day, the range of a series' length, and the usual horizon. */
const STEPS: Record<string, [day: number, least: number, most: number, horizon: number]> = {
  '1m': [1440, 300, 7000, 120],
  '5m': [288, 600, 6000, 48],
  '10m': [144, 500, 5000, 48],
  '15m': [96, 500, 5000, 96],
  '30m': [48, 400, 5000, 48],
  '1h': [24, 250, 4000, 48],
  '1d': [1, 60, 2200, 30],
  'years of days': [1, 500, 2200, 30],
  '1w': [1 / 7, 40, 500, 13],
  '1mo': [12 / YEAR_DAYS, 30, 400, 18],
  '3mo': [4 / YEAR_DAYS, 20, 130, 8],
  '1y': [1 / YEAR_DAYS, 14, 60, 6],
};

export interface MadeUp {
  /** NaN where one is missing. They go on past `rows`, so that far steps have something to be judged by. */
  values: number[];
  rows: number;
  /** In milliseconds, if the rows have times. */
  timeOf?: (row: number) => number;
  horizon: number;
}

/** The series of a seed. */
export function madeUp(seed: number): MadeUp {
  const draw = new Draw(seed);
  const [recipe, , steps] = draw.pick(RECIPES.flatMap((entry) => Array<typeof entry>(entry[1]).fill(entry)));
  const [day, least, most, horizon] = STEPS[draw.pick(steps)];
  const rows = Math.round(draw.scale(least, most));
  const year = Number((YEAR_DAYS * day).toPrecision(9));
  const cycle = day > 1 ? day : day === 1 ? 7 : year;
  const length = rows + Math.min(2 * rows, 2048);
  const valueAt = recipe({ draw, rows: Math.round(1.2 * rows), day, year, cycle });
  const [missing, gaps] = [draw.maybe(0.12, 0.005, 0.1), draw.maybe(0.15, 0.7, 3) / rows];
  // A series may begin on any day of the week.
  const first = day < 1 ? 0 : Math.floor(draw.uniform(0, 7 * day));
  let gap = 0;
  const values = Array.from({ length: first + length }, (_, row) => {
    const value = valueAt(row);
    gap = draw.chance(gaps) ? draw.scale(2, rows / 5) : gap - 1;
    return gap > 0 || draw.chance(missing) ? NaN : value;
  }).slice(first);
  const timeOf = (row: number): number =>
    year <= 12 ? Date.UTC(2001, (row * 12) / year) : START + Math.round(((first + row) * DAY) / day);
  return { values, rows, horizon, timeOf: draw.chance(0.88) ? timeOf : undefined };
}
