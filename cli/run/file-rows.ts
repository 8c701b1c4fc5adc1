import { identity, type OperatorFunction, pipe, tap } from 'rxjs';
import type { FileRow } from '../../connectors/files/index.js';
import { listNames } from '../../connectors/files/names.js';
import { ORIGIN, originOf } from '../../src/origin.js';
import type { ModelState } from '../../src/state/model-state.js';
import { absentHint } from '../events/hints.js';
import { namedSeries, rowStage } from '../events/row-stage.js';
import type { EventFlags } from '../flags/events.js';
import { say } from '../output/terminal.js';
import type { Feed } from './feed.js';
import type { Warnings } from './warnings.js';

type Stage = OperatorFunction<FileRow, FileRow>;

function tellOfAbsent(absent: string[], seen: string[]): void {
  say(`warning: no event had a value of ${listNames(absent)}. The series are: ${listNames(seen)}`);
}

/** Keeps warnings at a row's own line, through a stage that holds rows back. */
function keepingLines(stage: Stage, warnings: Warnings): Stage {
  return pipe(
    tap((row) => Object.assign(row, { [ORIGIN]: warnings.line })),
    stage,
    tap((row) => (warnings.line = (originOf(row) as number | undefined) ?? warnings.line)),
  );
}

/** The way from events to rows, with what only a file allows: to read ahead, and to be read again. */
export function fileRows(
  { table, time, value, names }: Feed,
  given: EventFlags & { skip?: boolean },
  state: ModelState | undefined,
  warnings: Warnings,
): Stage {
  const flags = { ...given, time, value };
  const readAhead = flags.known && names.target !== undefined ? (flags.horizon ?? 1) : undefined;
  const skipLearned = state && time !== undefined && !table.timeOfDay ? flags.skip !== false : undefined;
  // A known input's list, which no `FileRow` has, is for the model alone.
  const stage = pipe(
    rowStage(flags, names, { state, skipLearned, readAhead, onWarning: warnings.ofRow }),
    flags.grid === undefined ? identity : absentHint(namedSeries(names, flags), [time, flags.key], tellOfAbsent),
  ) as Stage;
  return readAhead ? keepingLines(stage, warnings) : stage;
}
