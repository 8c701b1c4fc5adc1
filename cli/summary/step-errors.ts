// How far off the forecasts were at each step ahead, beside repeating the last value and the last season. A row only
// adds a few numbers to a list. They are judged at the end, when the series' seasons are known.
import type { Position } from '../../src/feed/calendar/position.js';
import type { Forecast, Season } from '../../src/records.js';
import { Errors } from './errors.js';

/** How much is judged: the forecasts of the latest `rows` rows, at up to `steps` steps after the first. */
export interface Coverage {
  rows: number;
  steps: number;
}

export const ONE_SERIES: Coverage = { rows: 10_000, steps: 24 };
/** One of the keys that a report shows in full. */
export const SHOWN_KEY: Coverage = { rows: 2500, steps: 24 };
/** About 20 KB for a key of hourly rows. */
export const EACH_KEY: Coverage = { rows: 250, steps: 1 };

/** Root mean square errors, all over the same rows. */
export interface StepError {
  step: number;
  rows: number;
  model: number;
  lastValue: number;
  /** Of repeating the last season, or the last value where there is none. */
  rival: number;
}

export interface Comparison {
  /** The season that is hardest to beat by repeating it. */
  season?: Season;
  /** Those that could be judged. */
  steps: StepError[];
  /** The number of latest rows that were judged, if that is not all. */
  latest?: number;
}

/** A row's cells. Each step after the first adds two: the tick that it is for, and its forecast. */
const [TICK, ACTUAL, PREDICTED, AHEAD] = [0, 1, 2, 3];
/** Old rows are dropped together, once there are this many times the rows that are needed. */
const SLACK = 1.25;

/** Evenly spaced steps that end on the horizon. */
function laterSteps(horizon: number, most: number): number[] {
  const stride = Math.ceil(horizon / most);
  const steps = Array.from({ length: Math.ceil(horizon / stride) }, (_, i) => Math.min(horizon, (i + 1) * stride));
  return steps.filter((step) => step > 1);
}

/** The model's error over the rival's, on average: the higher, the harder that rival is to beat. */
const difficulty = ({ steps }: Comparison): number =>
  steps.reduce((sum, { model, rival }) => sum + (model === rival ? 1 : model / rival), 0) / steps.length;

export class StepErrors {
  private readonly later: number[];
  private readonly width: number;
  private readonly cells: number[] = [];
  private seasons: readonly Season[] = [];
  private seen = 0;
  /** Rows since a season was first found. Before that, there was none to repeat either. */
  private seasonal = 0;

  constructor(
    horizon: number,
    private readonly coverage: Coverage,
  ) {
    this.later = laterSteps(horizon, coverage.steps);
    this.width = AHEAD + 2 * this.later.length;
  }

  add({ actual, predicted, next, model }: Forecast, position: Position): void {
    const { cells, width } = this;
    this.seen++;
    this.seasons = model.seasons ?? this.seasons;
    if (this.seasonal > 0 || this.seasons.length > 0) this.seasonal++;
    cells.push(position.tick, actual ?? NaN, predicted ?? NaN);
    for (const step of this.later) cells.push(position.tickAt(step), next[step - 1]?.value ?? NaN);
    const needed = width * (this.judged + Math.ceil(this.seasons.at(-1)?.period ?? 0));
    if (cells.length > SLACK * needed) cells.splice(0, cells.length - needed);
  }

  compare(): Comparison {
    const targets = this.targets();
    const seasonal = this.seasons.map((season) => this.against(targets, season)).filter(({ steps }) => steps.length);
    return seasonal.sort((a, b) => difficulty(b) - difficulty(a))[0] ?? this.against(targets);
  }

  /** The rows whose forecasts are judged. Those of the last horizon have not all come due. */
  private get judged(): number {
    return this.coverage.rows + (this.later.at(-1) ?? 1);
  }

  private get rows(): number {
    return this.cells.length / this.width;
  }

  private cell(row: number, cell: number): number {
    return this.cells[row * this.width + cell];
  }

  /** For each row and later step, the value that came. It goes by tick, since rows may be absent. */
  private targets(): number[][] {
    const coming = new Map<number, number>();
    const targets = Array<number[]>(this.rows);
    for (let row = this.rows - 1; row >= 0; row--) {
      targets[row] = this.later.map((_, i) => coming.get(this.cell(row, AHEAD + 2 * i)) ?? NaN);
      coming.set(this.cell(row, TICK), this.cell(row, ACTUAL));
    }
    return targets;
  }

  private against(targets: number[][], season?: Season): Comparison {
    const { rows, later } = this;
    const judged = season ? Math.min(this.judged, this.seasonal) : this.judged;
    const sums = [1, ...later].map((step) => ({ step, model: new Errors(), last: new Errors(), rival: new Errors() }));
    const past = new Map<number, number>();
    let [now, lastValue] = [NaN, NaN];

    function judge(at: number, tick: number, forecast: number, actual: number): void {
      const back = season && Math.round(season.period * Math.max(1, Math.ceil((tick - now) / season.period)));
      const repeated = back ? (past.get(tick - back) ?? NaN) : lastValue;
      const error = actual - forecast;
      if (Number.isNaN(error) || Number.isNaN(repeated)) return;
      sums[at].model.add(error, error);
      sums[at].last.add(actual - lastValue, error);
      sums[at].rival.add(actual - repeated, error);
    }

    for (let row = 0; row < rows - 1; row++) {
      now = this.cell(row, TICK);
      if (!Number.isNaN(this.cell(row, ACTUAL))) past.set(now, (lastValue = this.cell(row, ACTUAL)));
      if (row < rows - judged) continue;
      judge(0, this.cell(row + 1, TICK), this.cell(row + 1, PREDICTED), this.cell(row + 1, ACTUAL));
      for (let i = 0; i < later.length; i++)
        judge(i + 1, this.cell(row, AHEAD + 2 * i), this.cell(row, AHEAD + 2 * i + 1), targets[row][i]);
    }
    const steps = sums
      .filter(({ model }) => model.rows > 0)
      .map(({ step, model, last, rival }) => ({
        step,
        rows: model.rows,
        model: model.rootMeanSquare,
        lastValue: last.rootMeanSquare,
        rival: rival.rootMeanSquare,
      }));
    return { season, steps, latest: this.seen > judged ? judged : undefined };
  }
}
