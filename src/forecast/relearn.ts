// A model that was saved with other options is made anew from the raw rows that it kept.
import { rowsOf } from '../feed/rows/tape.js';
import { Marks } from '../feed/rows/marks.js';
import type { Mismatch } from '../state/lease.js';
import type { Settings } from '../state/part.js';
import type { Run } from '../state/run.js';
import { Forecaster, type SavedForecaster } from './forecaster.js';
import type { ForecasterPlan } from './plan.js';

/** What to do with a state that was saved with other options: refuse it, or under `relearn` rebuild it, with a notice. */
export function onMismatch<Saved, Stage>(
  { relearn }: ForecasterPlan,
  { onWarning }: Run,
  rebuild: (saved: Saved | undefined, was: Settings) => Stage,
): Mismatch<Saved, Stage> {
  if (!relearn) return { remedy: 'set relearn (--relearn) to rebuild it from the rows that it keeps, ' };
  return {
    relearn(saved, changes, was): Stage {
      const stage = rebuild(saved, was);
      if (saved === undefined) return stage;
      const message = `the state was saved with other options (${changes}), so its model is learned again from the rows that it keeps`;
      onWarning({ kind: 'relearned', message, index: 0, count: 1, firstIndex: 0 });
      return stage;
    },
  };
}

/** A forecaster that has learned a saved one's kept rows, and carries on from its last. */
export function relearned(plan: ForecasterPlan, saved: SavedForecaster, was: Settings, key?: string): Forecaster {
  const [{ width }, values] = [saved.history.tape, rowsOf(saved.history.tape)];
  const { series, started, rows } = saved.lagger;
  const kept = started ? values.length / width : 0;
  const ticks = new Marks(saved.history.ticks);
  const forecaster = new Forecaster(plan, undefined, key);
  const { lagger, history } = forecaster;
  lagger.carryOn(saved.lagger, rows - kept);
  history.count = saved.history.count - kept;
  for (let row = 0; row < kept; row++) {
    const fields = Object.fromEntries(series.map((name, i) => [name, values[row * width + i]]));
    forecaster.advance(lagger.pushKept(fields, history.count + ticks.at(history.count)), null);
  }
  lagger.warnings.discard(saved.lagger.warnings);
  forecaster.inherit(saved, (was.members ?? []) as string[]);
  return forecaster;
}
