import { show, SlantsError } from '../../errors.js';
import type { Position } from '../../feed/calendar/position.js';
import { isName } from '../../feed/rows/window-options.js';
import { LIMITS } from '../../limits.js';
import { isTable, OptionReader, requireWithin } from '../../options.js';
import type { Answer } from '../../records.js';
import type { ModelState } from '../../state/model-state.js';
import type { RowForecaster } from '../create-forecaster.js';
import type { Forecaster } from '../forecaster.js';
import { type Horizon, horizonOf, needsDates, stepsWithin, ticksIn } from '../horizon.js';
import { coverageOf, type ScoreOptions, scoreSettings } from '../scoring/score-options.js';
import { limitOf } from '../slants-options.js';
import type { Target } from '../target.js';
import { crossingOf, type Limit } from './crossing.js';
import { forecasterOf } from './models.js';
import { totalOf } from './total.js';

export interface Question extends Limit, Pick<ScoreOptions, 'level' | 'percentiles'> {
  /** Which of a keyed model's series it is about. */
  key?: string | number;
  /** Which of the targets of `slantsVector` it is about. */
  series?: string | number;
  /** A number of rows up to 100,000, or a duration such as `'30d'`. */
  horizon: Horizon;
  /** By known input: its values from the next row on, or one value for all of them. */
  known?: Readonly<Record<string, number | readonly (number | null)[]>>;
}

const OPTIONS = ['key', 'series', 'horizon', 'level', 'percentiles', 'known', 'above', 'below'] as const;

type Reader = OptionReader<Question>;

function cannot(cause: string): never {
  throw new SlantsError('state', `ask: ${cause}`);
}

function targetOf(reader: Reader, { targets, lagger }: Forecaster): Target {
  const names = lagger.layout.targets.map((series) => lagger.layout.series[series]);
  const given = reader.given.series;
  const at = given === undefined && names.length === 1 ? 0 : names.indexOf(String(given));
  if (at < 0) reader.refuse('series', `one of the model's targets (${names.join(', ')})`, given);
  return targets[at] ?? cannot('the model has learned no row yet');
}

/** The rows that a horizon holds, after this position. */
export function stepsOf(horizon: Horizon, calendar: Position): number {
  if (typeof horizon === 'number') return horizon;
  const ticks = ticksIn(horizon, calendar);
  if (Number.isNaN(ticks)) throw needsDates('ask', horizon);
  requireWithin('ask', `the number of rows in ${horizon}`, ticks, LIMITS.horizon, 'lower horizon');
  return stepsWithin(ticks, calendar);
}

function knownOf(reader: Reader, names: readonly string[], steps: number): number[][] {
  const given = reader.checked('known', 'an object with the values of each known input', isTable) ?? {};
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined)
    reader.refuse('known', `of the model's known inputs (${names.join(', ') || 'it has none'})`, stray);
  return names.map((name) => {
    const values = given[name] ?? [];
    if (Number.isFinite(values)) return Array<number>(steps).fill(values as number);
    if (!Array.isArray(values) || !values.every((value) => value === null || Number.isFinite(value)))
      reader.refuse(`known.${name}`, 'a finite number, or a list of them from the next row on', values);
    return (values as (number | null)[]).slice(0, steps).map((value) => value ?? NaN);
  });
}

/** Only the forecaster of a series' own past can work out a step that the model was not made for. */
function requireReach({ plan, lagger }: Forecaster, { blend }: Target, steps: number): void {
  if (lagger.layout.instant) cannot('the model has an input at lag 0, so it forecasts a row only when that row comes');
  const { horizon } = blend.anchors;
  if (steps <= horizon || (plan.own && plan.guests.length === 0)) return;
  const who = plan.guests.length > 0 ? `member ${show(plan.guests[0])}` : "method 'paper'";
  cannot(
    `${who} forecasts only the model's horizon, which is ${horizon}, and the question is of ${steps} rows; raise the model's horizon, or ask for less`,
  );
}

/**
 * Asks a model about the rows after its last: each of them, their total, and when they will cross a limit. The model
 * is what `createForecaster` returns, or a `modelState`, live or made from bytes. Asking changes nothing.
 *
 * @example
 * ask(state, { key: 'web-1', horizon: '90d', above: 90 }).crossing; // { chance: 1, step: 937, time: '2025-03-14T01:00:00Z', … }
 */
export function ask(model: RowForecaster<never> | ModelState, question: Question): Answer {
  const reader = new OptionReader('ask', question, OPTIONS);
  const horizon =
    horizonOf(reader) ?? reader.refuse('horizon', 'a number of rows, or a duration like "30d"', undefined);
  const [limit, { level, percentiles }] = [limitOf(reader), scoreSettings(reader)];
  const key = reader.checked('key', 'text or a number', (value) => isName(value) || Number.isFinite(value));
  const forecaster = forecasterOf(model, key === undefined ? undefined : String(key));
  const { plan, lagger } = forecaster;
  const target = targetOf(reader, forecaster);
  const steps = stepsOf(horizon, lagger.calendar.latest);
  requireReach(forecaster, target, steps);

  const all = Math.max(steps, target.blend.anchors.horizon);
  const row = forecaster.latest(all, { known: knownOf(reader, plan.own?.known ?? [], all) });
  const outlook = target.blend.forecast(row) ?? cannot('the model has had no value to forecast from');
  const { settings } = plan.target;
  const coverage = coverageOf({
    level: question.level === undefined ? settings.level : level,
    percentiles: percentiles ?? settings.percentiles,
  });
  const time = lagger.calendar.latestTime;
  const calendar = time === undefined ? null : lagger.calendar.latest;
  const { next, prospect } = target.scorer.foresee(outlook, steps, row.position, calendar, coverage);
  return {
    ...(forecaster.key !== undefined && { key: forecaster.key }),
    ...(time !== undefined && { time }),
    next,
    total: totalOf(prospect, coverage),
    ...(limit && { crossing: crossingOf(prospect, limit, coverage.level, calendar) }),
  };
}
