// The entry `rx-slants`.
export * from '../src/index.js';
export type { SplineOptions } from '../src/slants/basis/spline-options.js';
export type { SeasonalOptions } from '../src/forecast/slants-options.js';
export type { ScoreOptions } from '../src/forecast/scoring/score-options.js';
export type { Solver } from '../src/slants/solver/own-solver.js';
export type { WindowOptions } from '../src/feed/rows/window-options.js';
export type { StatsSnapshot } from '../src/slants/solver/snapshot.js';
export type { ChannelOptions, SolverOptions } from '../src/slants/solver/solver-options.js';
export { blend, type BlendOptions } from './blend.js';
export { causalGraph, type CausalGraphOptions } from './causal-graph.js';
export { confirmTerms } from './confirm-terms.js';
export { emGroupLasso, type RunningFit } from './em-group-lasso.js';
export {
  counterIncrease,
  type CounterOptions,
  type EventOptions,
  type EventRow,
  eventsToRows,
  type EventWarning,
  skipLearned,
  type SkipOptions,
} from './events.js';
export { groupIncidents, type GroupIncidentsOptions } from './group-incidents.js';
export { incidents, type IncidentsOptions, openIncidents } from './incidents.js';
export { type LaggedRow, lagWindow } from './lag-window.js';
export { lambdaChannels } from './lambda-channels.js';
export type { Member } from './members.js';
export { predictError } from './predict-error.js';
export { type GridOptions, type GridRow, type GridWarning, regularGrid } from './regular-grid.js';
export { seasonal } from './seasonal.js';
export { slants, type SlantsOptions } from './slants.js';
export { slantsByKey, type SlantsByKeyOptions } from './slants-by-key.js';
export { slantsVector, type SlantsVectorOptions } from './slants-vector.js';
export { solveWith, type SolveWithOptions } from './solve-with.js';
export { splineExpand, type SplineRow } from './spline-expand.js';
export { type RunningStats, type StatsOptions, sufficientStats } from './sufficient-stats.js';
