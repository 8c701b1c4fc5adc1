// Experiment 4: the time to run through experiment 1, against a batch group lasso that is refitted at every row.
import { isolated } from '../measure/isolated.js';
import { count, figure, hardware, mean, variance } from '../support/figures.js';
import { claims, type Experiment, measures, METHOD_NAMES, seeds } from './experiment.js';

const SIZES = { full: { repeats: 3, lengths: [1000, 2000, 3000] }, quick: { repeats: 1, lengths: [100, 150] } };
/** Time that grows as rows to a power below this is nearer to linear than to quadratic. */
const BETWEEN = 1.5;

function withStandardError(values: number[]): string {
  return `${figure(mean(values))} (${figure(Math.sqrt(variance(values) / (values.length - 1)))})`;
}

export const cost: Experiment = ({ quick }) => {
  const { repeats, lengths } = SIZES[quick ? 'quick' : 'full'];
  const last = lengths.length - 1;
  const study = (name: string, model: 'paper' | 'slants' | 'batch') => {
    const runs = seeds(repeats).map(() => isolated('laps', { model, lengths }));
    const laps = lengths.map((_, at) => runs.map(({ seconds }) => seconds[at]));
    const seconds = laps.map(mean);
    const power = Math.log(seconds[last] / seconds[0]) / Math.log(lengths[last] / lengths[0]);
    return { name, laps, seconds, power, mse: runs[0].mse };
  };
  type Study = ReturnType<typeof study>;
  const ours = [study(METHOD_NAMES.paper, 'paper'), study(METHOD_NAMES.auto, 'slants')];
  const batch = study('Batch group lasso', 'batch');

  const figures = measures(`Mean of ${repeats} runs (standard error)`, [...ours, batch], {
    ...Object.fromEntries(
      lengths.map((rows, at) => [`Seconds for ${count(rows)} rows`, (s: Study) => withStandardError(s.laps[at])]),
    ),
    'Time grows as rows to the power': (s) => s.power.toFixed(2),
    'MSE of the second half': (s) => figure(s.mse),
  });
  const verdicts = claims(ours, {
    [`Its time grows linearly (a power under ${BETWEEN})`]: (s) => s.power < BETWEEN,
    [`The batch fit's grows quadratically (a power over ${BETWEEN})`]: () => batch.power > BETWEEN,
    'It is faster than the batch fit (over all the rows)': (s) => s.seconds[last] < batch.seconds[last],
  });
  return `Measured on ${hardware()}.\n\n${figures}\n\n${verdicts}`;
};
