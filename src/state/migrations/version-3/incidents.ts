// Version 2 kept a watcher with each model's scorer, and judged errors by gauges. Version 3 keeps all of a feed's
// watchers in a part of their own, and judges errors by their usual peaks. This step must see the models of version 2.
import type { StoredPart } from '../../part.js';
import type { Old } from '../version-2/stages.js';

/** Version 2's gauges that remain: none, same, the value over 1, 16 and 64 rows, miss and change. */
const KEPT_GAUGES = [0, 1, 2, 6, 8, 10, 11];
/** Those of the error over 1 and 4 rows. Each starts with the highs of 16 periods, newest first. The lows start at 18. */
const [ERROR_GAUGES, PERIODS, LOWS] = [[3, 5], 16, 18];
const [KEPT_ERRORS, LONGEST_BLOCK] = [16, 64];

/** The largest size of a gauge's readings in each period, oldest first, and then in a block that has just begun. */
function peaksOf(routine: Float64Array): number[] {
  const peaks = Array.from({ length: PERIODS }, (_, i) => Math.max(routine[i], routine[LOWS + i]));
  return [...peaks.filter((peak) => peak >= 0).reverse(), 0];
}

function watcherOf({ rows, rowsADay, period, oddAt, sensitivity, open, recent, routines }: Old): Old {
  const { length, filled, startedAt, time } = period;
  const detector = {
    ...{ rows, rowsADay, oddAt, sensitivity, period: { length, filled, startedAt } },
    start: typeof time === 'string' || time >= 1e8 ? -Infinity : NaN,
    recent: { ...recent, errors: recent.errors.slice(0, KEPT_ERRORS) },
    routines: KEPT_GAUGES.map((gauge) => routines[gauge]),
    surprise: {
      // It had no scores.
      peaks: [[0], ...ERROR_GAUGES.map((gauge) => peaksOf(routines[gauge]))],
      blockRows: Math.min(length, LONGEST_BLOCK),
      filled: 0,
    },
  };
  return { detector, open: open && { ...open, severity: 1 } };
}

/** Every scorer in a part and in those after it, with the names of its series. */
function* scorersOf({ stage, saved, later }: StoredPart): Generator<[scorer: Old, names: Old]> {
  const old = saved as Old;
  if (stage === 'predictError' && old) yield [old, {}];
  const models: Old[] = stage === 'slantsByKey' ? (old?.models ?? []) : old?.targets ? [{ model: old }] : [];
  for (const { key, model } of models) {
    for (const [i, { scorer }] of model.targets.entries()) {
      const target = model.lagger.series[i];
      yield [scorer, { key, target, series: model.targets.length > 1 ? target : undefined }];
    }
  }
  for (const part of later) yield* scorersOf(part);
}

/** Moves the watchers out of the scorers. The first of each goes to one fleet, the second to another, and so on. */
export function withFleets(parts: StoredPart[]): StoredPart[] {
  const fleets: { series: Old[] }[] = [];
  for (const [scorer, names] of parts.flatMap((part) => [...scorersOf(part)])) {
    const { incidents = [], ...others } = scorer.attachments;
    scorer.attachments = others;
    for (const [branch, watcher] of incidents.entries())
      (fleets[branch] ??= { series: [] }).series.push({ ...names, index: null, watcher: watcherOf(watcher) });
  }
  if (fleets.length === 0) return parts;
  return [
    ...parts,
    { stage: 'attachments', settings: {}, saved: { incidents: fleets }, feeds: true, rank: 0, later: [] },
  ];
}
