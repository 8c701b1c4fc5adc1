// Experiment 4: the time to run through experiment 1, against a batch group lasso that is refitted at every row.
import { isolated } from '../measure/isolated.js';
import type { Speed } from '../measure/speed.js';
import { count, figure, hardware, mean, variance } from '../support/figures.js';
import { claims, type Experiment, measures, METHOD_NAMES, seeds } from './experiment.js';

const SIZES = { full: { repeats: 3, lengths: [1000, 2000, 3000] }, quick: { repeats: 1, lengths: [100, 150] } };
/** Time that grows as rows to a power below this is nearer to linear than to quadratic. */
const BETWEEN = 1.5;

const secondsOf = (runs: Speed[]): number[] => runs.map(({ seconds }) => seconds);

function withStandardError(values: number[]): string {
  return `${figure(mean(values))} (${figure(Math.sqrt(variance(values) / (values.length - 1)))})`;
}

export const cost: Experiment = ({ quick }) => {
  const { repeats, lengths } = SIZES[quick ? 'quick' : 'full'];
  const last = lengths.length - 1;
  const study = (name: string, run: (rows: number) => Speed) => {
    const runs = lengths.map((rows) => seeds(repeats).map(() => run(rows)));
    const seconds = runs.map((repeated) => mean(secondsOf(repeated)));
    return { name, runs, seconds, power: Math.log(seconds[last] / seconds[0]) / Math.log(lengths[last] / lengths[0]) };
  };
  type Study = ReturnType<typeof study>;
  const ours = [
    study(METHOD_NAMES.paper, (rows) => isolated('speed', { model: 'paper', rows })),
    study(METHOD_NAMES.auto, (rows) => isolated('speed', { model: 'slants', rows })),
  ];
  const batch = study('Batch group lasso', (rows) => isolated('baseline', { model: 'batch', rows }));

  const figures = measures(`Mean of ${repeats} runs (standard error)`, [...ours, batch], {
    ...Object.fromEntries(
      lengths.map((rows, at) => [
        `Seconds for ${count(rows)} rows`,
        (s: Study) => withStandardError(secondsOf(s.runs[at])),
      ]),
    ),
    'Time grows as rows to the power': (s) => s.power.toFixed(2),
    "MSE of the longest run's second half": (s) => figure(s.runs[last][0].mse),
  });
  const verdicts = claims(ours, {
    [`Its time grows linearly (a power under ${BETWEEN})`]: (s) => s.power < BETWEEN,
    [`The batch fit's grows quadratically (a power over ${BETWEEN})`]: () => batch.power > BETWEEN,
    'It is faster than the batch fit (on the longest run)': (s) => s.seconds[last] < batch.seconds[last],
  });
  return `Measured on ${hardware()}.\n\n${figures}\n\n${verdicts}`;
};
