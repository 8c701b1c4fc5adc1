import { ORIGIN } from '../../origin.js';
import type { Forecast, Model, Step } from '../../records.js';
import type { Window } from '../../feed/rows/lagger.js';

/** What became of a row's forecast. NaN stands for what is unknown. */
export class Outcome {
  actual = NaN;
  predicted = NaN;
  lower = NaN;
  upper = NaN;
  error = NaN;
  mse = NaN;
  score = NaN;
  anomaly = false;
}

/** Makes plain objects, but unlike `{}` with room for all of a record's fields, which is a good part of a row's cost. */
const Blank = Object.assign(function () {}, { prototype: Object.prototype }) as unknown as new () => Forecast & {
  [ORIGIN]?: unknown;
};

const known = (value: number): number | null => (Number.isNaN(value) ? null : value);

export function recordOf(
  window: Window,
  key: string | undefined,
  outcome: Outcome,
  next: Step[],
  model: Model,
): Forecast {
  const record = new Blank();
  record.index = window.index;
  if (window.time !== undefined) record.time = window.time;
  if (key !== undefined) record.key = key;
  record.actual = known(outcome.actual);
  record.predicted = known(outcome.predicted);
  record.lower = known(outcome.lower);
  record.upper = known(outcome.upper);
  record.error = known(outcome.error);
  record.mse = known(outcome.mse);
  record.score = known(outcome.score);
  record.anomaly = outcome.anomaly;
  record.next = next;
  record.model = model;
  if (window.origin !== undefined) record[ORIGIN] = window.origin;
  return record;
}
