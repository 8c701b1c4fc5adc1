// The entry `rx-slants/core`: what needs no RxJS.
export { type CurvePoint, termCurve, termValue } from './slants/basis/curve.js';
export { SlantsError, type SlantsErrorCode } from './errors.js';
export { createForecaster, type RowForecaster } from './forecast/create-forecaster.js';
export { ask, type Question } from './forecast/questions/ask.js';
export { keysOf } from './forecast/questions/models.js';
export { explain } from './forecast/scoring/explain.js';
export type { SlantsOptions } from './forecast/slants-options.js';
export { LIMITS } from './limits.js';
export { ORIGIN } from './origin.js';
export type * from './records.js';
export { type Experiment, simulate } from './simulate.js';
export { modelState, type ModelState } from './state/model-state.js';
