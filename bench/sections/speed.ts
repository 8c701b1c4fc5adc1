// The speed of each way in, on the paper's experiment 1.
import { isolated, typical } from '../measure/isolated.js';
import { rate, type Speed, type Workload } from '../measure/speed.js';
import { count, figure, table } from '../support/figures.js';
import type { ModelName } from '../support/models.js';
import { NAMES, type Section, sized } from './section.js';

const ROWS = 200_000;
/** The printed algorithm costs the same at every row, and 200,000 rows would take it many minutes. */
const LITERAL_ROWS = { full: 1000, quick: 80 };
const SHAPES = {
  full: { longest: 80, wide: { rows: 20_000, series: 20, lags: 25 } },
  quick: { longest: 16, wide: { rows: 20_000, series: 4, lags: 8 } },
};

export const speed: Section = (flags) => {
  const size = flags.quick ? 'quick' : 'full';
  const { longest, wide } = SHAPES[size];
  const ours = (model: ModelName, { rows = ROWS, ...shape }: Partial<Workload> = {}): Speed =>
    typical({ model, rows: sized(rows, flags), ...shape }, flags.quick);
  const runs: [string, Speed][] = [
    ["The paper's algorithm as printed", isolated('baseline', { rows: LITERAL_ROWS[size] })],
    [NAMES.chain, ours('chain')],
    [`${NAMES.chain}, ${longest} lags`, ours('chain', { lags: longest })],
    [`${NAMES.chain}, ${wide.series} series × ${wide.lags} lags`, ours('chain', wide)],
    [NAMES.slants, ours('slants')],
    ['`slants forecast`, CSV to JSON Lines', isolated('command', { rows: sized(ROWS, flags) })],
  ];
  const body = runs.map(([work, run]) => [work, count(run.rows), figure(rate(run)), figure(run.mse)]);

  const { median, tail, longest: worst } = isolated('latency', { rows: sized(ROWS, flags) });
  const times = [median, tail, worst].map((seconds) => `${figure(1000 * seconds)} ms`);
  return [
    table([['Work', 'Rows', 'Rows a second', 'MSE'], ...body]),
    table([
      ["One row's time", 'Median', '99.9th percentile', 'Longest'],
      [NAMES.slants, ...times],
    ]),
  ].join('\n\n');
};
