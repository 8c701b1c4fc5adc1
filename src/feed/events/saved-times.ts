import type { ModelState, Store } from '../../state/model-state.js';
import { marksOfModels } from './model-marks.js';

/** The time that each model of a state has learned up to, as its row had it. */
export function savedTimes(state: ModelState): (string | number)[] {
  return marksOfModels((state as Store).save(), undefined).map(([, { stamp }]) => stamp);
}
