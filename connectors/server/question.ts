// From a request's parameters to a question that is small enough to answer between two rows.
import { type Horizon, horizonOf } from '../../src/forecast/horizon.js';
import { type Question, stepsOf } from '../../src/forecast/questions/ask.js';
import { OptionReader } from '../../src/options.js';
import type { Answer } from '../../src/records.js';
import type { Parameters } from './parameters.js';
import { Refusal } from './reply.js';
import type { Series } from './series.js';

/** The most forecasts in one answer: its steps, and as many again for each percentile. A month of minutes fits. */
export const MOST_FORECASTS = 50_000;

export const QUESTION = ['key', 'series', 'horizon', 'above', 'below', 'level', 'percentiles', 'known.'];

/** The parameters come to a question with no `horizon` if they have none. */
export function questionOf(parameters: Parameters): Partial<Question> {
  const horizon = parameters.text('horizon');
  const known = parameters.under('known.').map((name) => {
    const values = parameters.numbers(`known.${name}`) as number[];
    return [name, values.length === 1 ? values[0] : values] as const;
  });
  return {
    horizon: horizon && !Number.isNaN(Number(horizon)) ? Number(horizon) : horizon,
    above: parameters.number('above'),
    below: parameters.number('below'),
    level: parameters.number('level'),
    percentiles: parameters.numbers('percentiles'),
    known: known.length > 0 ? Object.fromEntries(known) : undefined,
  };
}

export function answerOf(series: Series, question: Partial<Question>): Answer {
  const { lagger, plan } = series.forecaster;
  const horizon = horizonOf(new OptionReader<{ horizon?: Horizon }>('ask', { horizon: question.horizon }, ['horizon']));
  if (horizon === undefined) throw new Refusal(400, 'horizon is needed: a number of rows, or a duration like 1d');
  const percentiles = (question.percentiles ?? plan.target.settings.percentiles)?.length ?? 0;
  const forecasts = stepsOf(horizon, lagger.calendar.latest) * (1 + percentiles);
  if (forecasts > MOST_FORECASTS) {
    const remedy = `lower horizon${percentiles ? ', or ask for fewer percentiles' : ''}`;
    throw new Refusal(400, `that is ${forecasts} forecasts, over the server's limit of ${MOST_FORECASTS}; ${remedy}`);
  }
  return series.ask({ ...question, horizon });
}
