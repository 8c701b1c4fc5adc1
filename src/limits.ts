/** The largest model that is accepted. Each is checked before anything of that size is allocated. */
export const LIMITS = Object.freeze({
  /** Series in one model. */
  series: 500,
  /** The longest lag. */
  lag: 10_000,
  /** Rows forecast ahead, and the furthest that a spline model does. */
  horizon: 100_000,
  splineHorizon: 1_000,
  /** B-splines in one term. */
  splines: 50,
  /** Seasons in one model, and the longest period in rows. */
  seasons: 4,
  period: 100_000,
  /** Inputs whose future is known. */
  known: 20,
  /** Percentiles at each step. */
  percentiles: 99,
  /** Rows in the warm-up, and rows kept for new knots. */
  history: 100_000,
  /** Lagged inputs: series times lags. */
  terms: 2_000,
  /** Terms times splines. */
  columns: 12_000,
  /** Columns times horizon times targets. */
  coefficients: 2_000_000,
  /** Levels of records and lists in an event. */
  nesting: 100,
  /** The largest `maxKeys`. */
  keys: 1_000_000,
});

/** The default `maxKeys`. Models and the stages that make their rows share it, so that they forget the same keys. */
export const DEFAULT_MAX_KEYS = 10_000;
