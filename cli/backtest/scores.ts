// How far off a backtest's forecasts were, beside seasonal naive's: that repeats the last season, or else the last value.
import type { Season } from '../../src/records.js';
import type { Series, Trial } from './trials.js';

export interface Score {
  /** The values that were both forecast and seen. */
  count: number;
  /** The mean absolute error, and seasonal naive's on the same values. */
  mae: number;
  naiveMae: number;
  /** The first over the second. Null if only seasonal naive was never wrong. */
  relativeMae: number | null;
  /** The share that lay within their intervals. Null if none had one. */
  coverage: number | null;
}

export interface Scores extends Score {
  /** How many were made, each of a whole horizon, and the time of the earliest row that one is of. */
  forecasts: number;
  from?: string | number;
  steps: (Score & { step: number })[];
  /** The worst beside seasonal naive first. `season` is the one that it repeats. */
  keys: (Score & { key?: string; season: string | null; forecasts: number })[];
}

/** Where the value a season ago is missing, up to this many seasons are looked back. */
const SEASONS_BACK = 4;

class Tally {
  count = 0;
  private mae = 0;
  private naiveMae = 0;
  private intervals = 0;
  private covered = 0;

  readonly add: Judge = (_, actual, value, naive, lower, upper) => {
    this.count++;
    this.mae += (Math.abs(actual - value) - this.mae) / this.count;
    this.naiveMae += (Math.abs(actual - naive) - this.naiveMae) / this.count;
    if (!Number.isNaN(lower)) this.intervals++;
    if (lower <= actual && actual <= upper) this.covered++;
  };

  get score(): Score {
    const { count, mae, naiveMae, intervals, covered } = this;
    const relativeMae = mae === naiveMae ? 1 : naiveMae > 0 ? mae / naiveMae : null;
    return { count, mae, naiveMae, relativeMae, coverage: intervals > 0 ? covered / intervals : null };
  }
}

type Judge = (step: number, actual: number, value: number, naive: number, lower: number, upper: number) => void;

/** The latest value, when the trial was made, at the same point of the season as a tick. Failing that, the last value. */
function naiveOf({ actuals }: Series, trial: Trial, tick: number, season: Season | undefined): number {
  if (!season) return trial.lastValue;
  const nearest = Math.max(1, Math.ceil((tick - trial.tick) / season.period));
  for (let cycles = nearest; cycles < nearest + SEASONS_BACK; cycles++) {
    const value = actuals.get(tick - Math.round(cycles * season.period));
    if (value !== undefined) return value;
  }
  return trial.lastValue;
}

function judge(series: Series, trial: Trial, season: Season | undefined, take: Judge): void {
  trial.ticks.forEach((tick, i) => {
    const actual = series.actuals.get(tick);
    if (actual !== undefined)
      take(i + 1, actual, trial.values[i], naiveOf(series, trial, tick, season), trial.lowers[i], trial.uppers[i]);
  });
}

/** Of the seasons that the model found, the one that is hardest to beat. */
function bestSeason(series: Series, trials: Trial[]): Season | undefined {
  const errors = series.seasons.map((season) => {
    const tally = new Tally();
    for (const trial of trials) judge(series, trial, season, tally.add);
    return tally.score.naiveMae;
  });
  return series.seasons[errors.indexOf(Math.min(...errors))];
}

/** Nothing if no forecast has come due. `counts` picks the trials to judge. */
export function scoresOf(all: Series[], counts: (trial: Trial, series: Series) => boolean): Scores | undefined {
  const whole = new Tally();
  const bySteps: Tally[] = [];
  const byKey = new Map<string | undefined, { tally: Tally; season?: Season; forecasts: number }>();
  let from: Scores['from'];
  for (const series of all) {
    const trials = series.trials.filter(
      (trial) => counts(trial, series) && trial.ticks.some((tick) => series.actuals.has(tick)),
    );
    if (trials.length === 0) continue;
    const { tally = new Tally(), forecasts = 0 } = byKey.get(series.key) ?? {};
    const season = bestSeason(series, trials);
    byKey.set(series.key, { tally, season, forecasts: forecasts + trials.length });
    const [{ time }] = trials;
    if (time !== undefined && !(from !== undefined && from <= time)) from = time;
    const take: Judge = (step, ...outcome) => {
      for (const each of [whole, tally, (bySteps[step] ??= new Tally())]) each.add(step, ...outcome);
    };
    for (const trial of trials) judge(series, trial, season, take);
  }
  if (whole.count === 0) return undefined;
  const keys = [...byKey]
    .map(([key, { tally, season, forecasts }]) => ({ key, season: season?.name ?? null, forecasts, ...tally.score }))
    .sort((a, b) => (b.relativeMae ?? Infinity) - (a.relativeMae ?? Infinity) || 0);
  const forecasts = keys.reduce((sum, key) => sum + key.forecasts, 0);
  return { from, forecasts, ...whole.score, steps: bySteps.flatMap(({ score }, step) => ({ step, ...score })), keys };
}
