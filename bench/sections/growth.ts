// The sections on what many keys and long runs cost.
import { isolated } from '../measure/isolated.js';
import type { KeyedWorkload } from '../measure/memory.js';
import { rate } from '../measure/speed.js';
import { count, figure } from '../support/figures.js';
import { NAMES, ours, type Section, shown, STANDARD_ROWS, times, type Verdict } from './section.js';

const MOST_KEY_BYTES = 256 * 1024;
/** A model keeps up to 2,000 rows, so it is full only after that. Fewer keys are run with gaps, to save time. */
const KEYS = { full: { many: 1000, few: 20, rows: 2500 }, quick: { many: 3, few: 1, rows: 60 } };
const GAPS = 0.1;
/** What two runs of the same cost may differ by. A leak of one byte a row is well over it. */
const NOISE = { time: 1.05, bytes: 512 * 1024 };

const kilobytes = (bytes: number): string => `${figure(bytes / 1024)} KB`;

function keyRun(workload: KeyedWorkload) {
  const { held, saved, mse } = isolated('keySize', workload);
  return {
    work: `${count(workload.keys)} keys of slants(), ${count(workload.rows)} rows each`,
    measured: `${kilobytes(held)} a key in memory, ${kilobytes(saved)} saved, MSE ${figure(mse)}`,
    held,
    saved,
  };
}

function underLimit(workload: KeyedWorkload): Verdict {
  const { work, measured, held, saved } = keyRun(workload);
  const bytes = Math.max(held, saved);
  const target = `Under ${kilobytes(MOST_KEY_BYTES)}`;
  return { work, measured, against: '', result: kilobytes(bytes), target, met: bytes < MOST_KEY_BYTES };
}

function bounded(keys: number, rows: number): Verdict {
  const most = 1.1;
  const [short, long] = [keyRun({ keys, rows, gaps: GAPS }), keyRun({ keys, rows: 2 * rows, gaps: GAPS })];
  const ratio = Math.max(long.held / short.held, long.saved / short.saved);
  return {
    work: `${long.work}, ${100 * GAPS}% of cells empty`,
    measured: long.measured,
    against: `${count(rows)} rows each: ${short.measured}`,
    result: times(ratio),
    target: `Bounded: at most ${most}×`,
    met: ratio <= most,
  };
}

export const keys: Section = ({ quick }) => {
  const { many, few, rows } = KEYS[quick ? 'quick' : 'full'];
  return { verdicts: [underLimit({ keys: many, rows }), bounded(few, rows)] };
};

export const long: Section = (flags) => ({
  verdicts: (['chain', 'slants'] as const).map((model) => {
    const [short, long] = [STANDARD_ROWS, 10 * STANDARD_ROWS].map((rows) => ours(model, { rows }, flags));
    const [cost, grown] = [rate(short) / rate(long), long.held - short.held];
    return {
      work: `${NAMES[model]}, ${count(long.rows)} rows`,
      measured: `${shown(long)}, holding ${kilobytes(long.held)}`,
      against: `${count(short.rows)} rows: ${shown(short)}, holding ${kilobytes(short.held)}`,
      result: `${times(cost)} the cost, ${kilobytes(Math.abs(grown))} ${grown > 0 ? 'more' : 'less'}`,
      target: `No slower (${NOISE.time}×), no more memory (${kilobytes(NOISE.bytes)})`,
      met: cost <= NOISE.time && grown <= NOISE.bytes,
    };
  }),
});
