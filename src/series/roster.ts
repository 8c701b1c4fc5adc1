// Which predictors a set of periods gets.
import type { PredictorDesign } from './predictor.js';
import { MOST_PARTS } from './profile.js';

/** The slowest offset spans this many cycles, and each spans at least this many times the one before. */
const OFFSET_CYCLES = 3;
const LEAST_SPREAD = 3;
/** The level is a mean over this many cycles. */
const LEVEL_CYCLES = 1;
/** How long a seasonal predictor's offsets are presumed to last, in their own spans. */
const LASTING = 0.7;
/** To spare memory, a period over the first length gets few profiles, and no profile has more knots than the second. */
const LONG_PERIOD = 500;
const MOST_KNOTS = 10_080;
/** A period with a fraction and under this length has this many knots a row, since its rows fall between them. */
const SHORT_PERIOD = 10;
const KNOTS_A_ROW = 2;

const NO_SEASON = { added: false, echo: 0, proportional: false, learns: true };
/** For any series: one that expects a return to the mean, one that expects a trend, and the last value. */
const PLAIN: PredictorDesign[] = [
  { ...NO_SEASON, spread: 4, levelSpan: 500, lasting: 1, trend: 0 },
  { ...NO_SEASON, spread: 3, levelSpan: 100, lasting: 30, trend: 0.7 },
  { ...NO_SEASON, spread: 3, levelSpan: 100, lasting: Infinity, trend: 0, learns: false },
];

interface Kind {
  /** See `ProfileDesign`. */
  readonly rate: number;
  readonly proportional?: true;
  /** With a level of its own, the share of the trend presumed to go on. Otherwise the profile carries the level. */
  readonly trend?: number;
  /** A smooth profile has this many knots for each root of its period. */
  readonly smooth?: number;
  /** Whether days that look alike learn from each other. */
  readonly pooled?: true;
}

const STEADY: Kind = { rate: 0.06, trend: 0.3, pooled: true };
const GROWING: Kind = { rate: 0.12, trend: 0.5, proportional: true };
const RECENT: Kind = { rate: 0.35 };
const RECENT_RATIO: Kind = { rate: 0.35, proportional: true };
const LAST: Kind = { rate: 1 };
const LAST_RATIO: Kind = { rate: 1, proportional: true };
const MEDIAN: Kind = { rate: 0 };
const BROAD: Kind = { rate: 0.15, trend: 0, smooth: 1 };
const SMOOTH: Kind = { rate: 0.3, trend: 0, smooth: 3 };

// Each list starts with its steadiest, whose shape the longer periods build on.
const ALL = [STEADY, GROWING, RECENT, RECENT_RATIO, LAST, LAST_RATIO, MEDIAN, BROAD, SMOOTH];
/** For a period that a longer one holds, as a week holds its days. */
const INNER = [STEADY, GROWING, RECENT, RECENT_RATIO];
const LONG = [{ ...STEADY, rate: 0.15 }, RECENT_RATIO, BROAD, SMOOTH];

/** The predictors with no season, and then those of each period. `periods` rise. */
export function rosterOf(periods: readonly number[]): PredictorDesign[] {
  return [...PLAIN, ...periods.flatMap((period, i) => designsOf(period, periods.slice(0, i), periods[i + 1]))];
}

function designsOf(period: number, shorter: readonly number[], longer = Infinity): PredictorDesign[] {
  const inner = shorter.at(-1) ?? 0;
  const nested = shorter.every((other) => period % other === 0);
  const parts = inner && nested && Number.isInteger(inner) && period / inner <= MOST_PARTS ? period / inner : 1;
  const isInner = longer <= LONG_PERIOD && longer % period === 0;
  const rows = Number.isInteger(period) || period > SHORT_PERIOD ? period : KNOTS_A_ROW * period;
  return (period > LONG_PERIOD ? LONG : isInner ? INNER : ALL).flatMap((kind) => {
    const knots = kind.smooth ? Math.round(kind.smooth * Math.sqrt(period)) : Math.min(Math.floor(rows), MOST_KNOTS);
    if (kind.smooth && (knots < 3 || knots > period / 2)) return [];
    return {
      profile: { period, knots, rate: kind.rate, parts: kind.pooled ? parts : 1 },
      added: inner > 0 && (!nested || knots < period),
      echo: Number.isInteger(inner) && inner <= LONG_PERIOD ? inner : 0,
      proportional: kind.proportional ?? false,
      levelSpan: kind.trend === undefined ? 0 : LEVEL_CYCLES * period,
      spread: Math.max(LEAST_SPREAD, Math.cbrt(OFFSET_CYCLES * (parts > 1 ? inner : period))),
      lasting: LASTING,
      trend: kind.trend ?? 0,
      learns: true,
    };
  });
}
