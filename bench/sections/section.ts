// What a section of the benchmark gives back, and the runs that several of them share.
import { typical } from '../measure/isolated.js';
import { rate, type Speed, type Workload } from '../measure/speed.js';
import { figure } from '../support/figures.js';
import type { ModelName } from '../support/models.js';
import type { Flags } from '../support/program.js';

/** One row of the table of targets. */
export interface Verdict {
  work: string;
  measured: string;
  against: string;
  result: string;
  target: string;
  met: boolean;
}

export interface Findings {
  verdicts: Verdict[];
  /** Markdown, printed after the table of targets. */
  details?: string;
}

export type Section = (flags: Flags) => Findings | Promise<Findings>;

export const NAMES = { chain: 'Six operators', slants: 'slants()' };
export const STANDARD_ROWS = 200_000;

const QUICK = { divisor: 4000, fewest: 260 };
/** Literal's cost for a row never changes, and 200,000 rows would take it many minutes. */
const LITERAL_ROWS = { full: 2000, quick: 80 };

export const sized = (rows: number, { quick }: Flags): number =>
  quick ? Math.max(QUICK.fewest, rows / QUICK.divisor) : rows;

export const ours = (model: ModelName, { rows, ...shape }: Workload, flags: Flags) =>
  typical('speed', { model, rows: sized(rows, flags), ...shape }, flags.quick);

export const literal = ({ quick }: Flags): Speed =>
  typical('baseline', { model: 'literal', rows: LITERAL_ROWS[quick ? 'quick' : 'full'] }, quick);

export const shown = (speed: Speed): string => `${figure(rate(speed))} rows/s, MSE ${figure(speed.mse)}`;
export const times = (ratio: number): string => `${figure(ratio)}×`;
