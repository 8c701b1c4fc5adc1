// How `ask` and `backtest` learn a file: one row ahead, which is far cheaper than forecasting the horizon at every row.
import { Option } from 'commander';
import { listNames } from '../../connectors/files/names.js';
import { type ModelState, modelState } from '../../operators/index.js';
import type { Horizon } from '../../src/forecast/horizon.js';
import { stepsOf } from '../../src/forecast/questions/ask.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import type { Forecast } from '../../src/records.js';
import type { Store } from '../../src/state/model-state.js';
import { messageOf, UsageError } from '../failure.js';
import { checkKeyFlags, modelOf } from '../flags/keys.js';
import { type ModelOptions, modelOptions, parseHorizon } from '../flags/model.js';
import type { Feed } from '../run/feed.js';
import type { ModelRunFlags } from '../run/model-run.js';
import { Run } from '../run/run.js';

export interface QuestionFlags extends ModelRunFlags {
  horizon: Horizon;
}

export interface Learning {
  run: Run;
  feed: Feed<string>;
  state: ModelState;
  /** Sends all rows through the model. Each record is handed on while its model stands at that row. */
  learn(take?: (record: Forecast) => void): Promise<void>;
}

/** By this row a series has shown its step, and so how many rows a duration holds. */
const SETTLED_ROW = 20;

export const horizonFlag = (): Option =>
  new Option('--horizon <n>', 'how far ahead: rows, or a duration like 12h, 30d or 6mo')
    .argParser(parseHorizon)
    .makeOptionMandatory();

/** A saved model keeps the horizon and the level that it was made with. The paper's can't be asked past its own. */
function learningOptions(given: ModelOptions, state: ModelState): ModelOptions {
  const { horizon, above, below, ...options } = given;
  const saved = (state as Store).parts.find(({ feeds }) => !feeds)?.settings as ModelOptions | undefined;
  if (saved) return { ...options, horizon: saved.horizon, level: saved.level };
  return options.method === 'paper' ? { ...options, horizon } : options;
}

/** Refuses a duration of too many rows at once, and not after a long file. */
function checkHorizon(horizon: Horizon, record: Forecast): void {
  try {
    stepsOf(horizon, provenanceOf('ask', record).position);
  } catch (error) {
    throw new UsageError(messageOf(error), { cause: error });
  }
}

/** Gives nothing if a signal comes before the first row. */
export async function startLearning(file: string | undefined, flags: QuestionFlags): Promise<Learning | undefined> {
  const run = new Run(file, flags);
  const feed = await run.open(modelOptions({ ...flags, time: undefined }), { needsTarget: true });
  if (!feed) return undefined;
  checkKeyFlags(flags);
  const { target, time } = feed;
  const state = run.stateFile?.state ?? modelState();
  const options = learningOptions(modelOptions({ ...flags, target, time }), state);
  const model = modelOf(flags, { ...options, state, onWarning: run.warnings.ofRow });

  const learn: Learning['learn'] = async (take) => {
    let [valued, checked] = [run.stateFile?.existed === true, false];
    await run.feed(feed, model, (record) => {
      valued ||= record.actual !== null;
      if (!checked && record.index >= SETTLED_ROW) {
        checked = true;
        checkHorizon(flags.horizon, record);
      }
      take?.(record);
    });
    if (!valued && !run.stop.interrupted) throw run.failure(`no row has a usable value of ${listNames([target])}`);
  };
  return { run, feed, state, learn };
}
