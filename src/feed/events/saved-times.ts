import type { ModelState, Store } from '../../state/model-state.js';
import type { SavedLearned } from './learned.js';
import { marksOfModels } from './model-marks.js';

/** The time that each key of a state has been learned up to, as its row had it. */
export function savedTimes(state: ModelState): (string | number)[] {
  const parts = (state as Store).save();
  const marks = parts.find(({ stage }) => stage === 'skipLearned')?.saved as SavedLearned | undefined;
  return (marks ?? marksOfModels(parts, undefined)).map(([, { stamp }]) => stamp);
}
