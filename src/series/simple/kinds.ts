// The kinds of seasonal shape that a series is tried with. The network knows each by its place in KINDS.

export interface Kind {
  /** Whether the shape adds to the level or multiplies it. With `grows` it multiplies, and trends are exponential. */
  readonly link: 'adds' | 'multiplies' | 'grows';
  /** How much of a surprise at a phase is believed. 0 for no season. */
  readonly rate: number;
  /** Whether it follows medians, and not means. */
  readonly robust?: true;
  /**
   * What its profile holds, if not each row's distance from the mean of the last cycle: the values themselves, that
   * distance apart for working days and weekends, or what the last few days had beside their week.
   */
  readonly holds?: 'values' | 'weekends' | 'residuals';
  /** A smooth profile has this many knots for each root of its period. */
  readonly smooth?: number;
  /** The longest period that is worth its memory. */
  readonly longest?: number;
}

export const NO_SEASON: readonly Kind[] = [
  { link: 'adds', rate: 0 },
  { link: 'adds', rate: 0, robust: true },
  { link: 'grows', rate: 0 },
];

/** The first is the steadiest, and stands for its season wherever one shape is needed. */
export const SEASONAL: readonly Kind[] = [
  { link: 'adds', rate: 0.06 },
  { link: 'multiplies', rate: 0.07, longest: 500 },
  { link: 'multiplies', rate: 0.3, longest: 2016 },
  { link: 'adds', rate: 0.35, longest: 500 },
  { link: 'grows', rate: 0.15, longest: 400 },
  { link: 'adds', rate: 1, holds: 'values', longest: 2016 },
  { link: 'adds', rate: 0.15, holds: 'values', robust: true, longest: 1440 },
  { link: 'adds', rate: 0.15, smooth: 1.5 },
  { link: 'multiplies', rate: 0.25, smooth: 3.2 },
  { link: 'adds', rate: 0.15, smooth: 3, holds: 'weekends' },
  { link: 'adds', rate: 0.08, holds: 'weekends', robust: true, longest: 1440 },
  { link: 'multiplies', rate: 0.25, holds: 'weekends', longest: 500 },
  { link: 'adds', rate: 0.5, holds: 'residuals' },
  { link: 'multiplies', rate: 0.3, holds: 'residuals', longest: 2016 },
];

export const KINDS = [...NO_SEASON, ...SEASONAL];
