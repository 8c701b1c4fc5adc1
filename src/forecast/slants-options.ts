import { requireModelWithinLimits } from '../basis/columns.js';
import type { Blueprint } from '../basis/design.js';
import {
  requireKnownRanges,
  SPLINE_OPTIONS,
  type SplineOptions,
  type SplineSettings,
  splineSettings,
} from '../basis/spline-options.js';
import { LIMITS } from '../limits.js';
import { STATS_OPTIONS, type StatsOptions, type StatsSettings, statsSettings } from '../moments/weights.js';
import type { OptionReader } from '../options.js';
import { type LaggerPlan, leastLayout } from '../rows/lagger.js';
import { WINDOW_OPTIONS, type WindowOptions, type WindowSettings, windowSettings } from '../rows/window-options.js';
import type { Ridge } from '../solver/learner.js';
import {
  CHANNEL_OPTIONS,
  type ChannelOptions,
  type ChannelSettings,
  channelSettings,
  SOLVER_OPTIONS,
  type SolverOptions,
  type SolverSettings,
  solverSettings,
} from '../solver/solver-options.js';
import type { HeadPlan } from './head.js';
import type { Member } from './issue.js';
import { SCORE_OPTIONS, type ScoreOptions, scoreSettings } from './scorer.js';

export interface SlantsOptions<T = unknown>
  extends WindowOptions<T>, SplineOptions<T>, StatsOptions, SolverOptions, ChannelOptions, ScoreOptions {
  /** How many rows ahead to forecast. Default 1. */
  horizon?: number;
  /** `'auto'`, the default, blends several memories. `'paper'` is one chain of the algorithm as published. */
  method?: 'auto' | 'paper';
}

export const SLANTS_OPTIONS = [
  ...WINDOW_OPTIONS,
  'horizon',
  'method',
  ...SPLINE_OPTIONS,
  ...STATS_OPTIONS,
  ...SOLVER_OPTIONS,
  ...CHANNEL_OPTIONS,
  ...SCORE_OPTIONS,
] as const;

/** One set of moments, and the models that are fitted on it. */
export interface MemoryPlan {
  /** Which of the plan's `splines` it is built on. Memories with the same history share their knots. */
  expander: number;
  stats: StatsSettings;
  tuning: ChannelSettings | null;
  ridges: readonly Ridge[];
}

/** All that is needed to make a forecaster. */
export interface ForecasterPlan {
  lagger: LaggerPlan;
  blueprint: Blueprint;
  splines: SplineSettings[];
  memories: MemoryPlan[];
  solver: SolverSettings;
  head: HeadPlan;
  /** The options that a saved state must agree with. */
  settings: object;
}

/** No one memory suits all feeds: all rows, about the last 500, and about the last 100, too few to tune λ on. */
const MEMORIES: { forgetting: number; ridges: Ridge[]; tuned: boolean }[] = [
  { forgetting: 1, ridges: ['all'], tuned: true },
  { forgetting: 0.998, ridges: ['all'], tuned: true },
  { forgetting: 0.99, ridges: ['own'], tuned: false },
];
/** New knots need the rows of only this many memories: older ones have under 2% of the weight. */
const MEMORIES_KEPT = 4;
const SPLINES_NAME = 'splines';
const RIDGE_NAMES = { all: 'linear', own: 'own lags' };
const PAPER = { knots: 'fixed', guard: false, penalty: 'plain', refitEvery: 1 } as const;

export interface Variant {
  targets?: WindowSettings['target'];
  keyField?: string;
  /** One untuned fit on one memory, where only the selection of terms matters. */
  selectOnly?: boolean;
}

function membersOf({ expander, stats, ridges }: MemoryPlan): Member[] {
  const kinds = [SPLINES_NAME, ...ridges.map((ridge) => RIDGE_NAMES[ridge])];
  return kinds.map((kind) => ({ name: stats.stepSize ? kind : `${kind}, forgetting ${stats.forgetting}`, expander }));
}

export function forecasterPlan(reader: OptionReader<SlantsOptions>, variant: Variant = {}): ForecasterPlan {
  const { operator, given } = reader;
  const method = reader.oneOf('method', ['auto', 'paper']) ?? 'auto';
  const defaults = method === 'paper' ? PAPER : {};
  const window = windowSettings(reader, variant.targets);
  const horizon = reader.whole('horizon', 1, LIMITS.horizon) ?? 1;
  const spline = splineSettings(reader, defaults);
  const stats = statsSettings(reader);
  const solver = solverSettings(reader, defaults);
  const tuning = channelSettings(reader);
  const score = scoreSettings(reader);
  const hasLagZero = [
    window.lags,
    ...window.lagsByInput.map(([, lags]) => lags),
    window.interactions.flat().map((half) => half.lag),
  ].some((lags) => lags.includes(0));
  if (hasLagZero && horizon > 1)
    reader.refuse('horizon', '1 when an input is at lag 0, whose future is unknown', horizon);
  if (hasLagZero && variant.targets) reader.refuse('lags', '1 or more when several series are forecast', given.lags);

  const grid = { splines: spline.splines, degree: spline.degree };
  const admit: LaggerPlan['admit'] = (layout) => requireModelWithinLimits(operator, layout, grid, horizon);
  const least = leastLayout(window);
  admit(least);
  if (window.inputs && window.target !== 'only') requireKnownRanges(operator, spline, least.series);

  const blended = method === 'auto' && !variant.selectOnly;
  const chosen = !blended || given.forgetting !== undefined || stats.stepSize !== undefined;
  const ridges: Ridge[] = blended ? ['all', 'own'] : [];
  const kinds = chosen ? [{ forgetting: stats.forgetting, ridges, tuned: !variant.selectOnly }] : MEMORIES;
  const historyOf = ({ forgetting }: { forgetting: number }): number =>
    Math.min(spline.history, Math.max(spline.warmup, Math.round(MEMORIES_KEPT / (1 - forgetting))));
  const histories = [...new Set(kinds.map(historyOf))];
  const memories = kinds.map((kind): MemoryPlan => ({
    expander: histories.indexOf(historyOf(kind)),
    stats: { ...stats, forgetting: kind.forgetting },
    tuning: kind.tuned ? tuning : null,
    ridges: kind.ridges,
  }));
  const members = memories.flatMap(membersOf);
  const sparse = members.flatMap(({ name }, member) => (name.startsWith(SPLINES_NAME) ? [member] : []));
  const time = given.time === undefined ? undefined : String(given.time);
  return {
    lagger: { operator, window, time, keyField: variant.keyField, admit },
    blueprint: { window, grid, horizon },
    splines: histories.map((history) => ({ ...spline, history })),
    memories,
    solver,
    head: { members, sparse, blended, horizon, forgetting: stats.forgetting, score },
    settings: {
      method,
      ...window,
      horizon,
      ...spline,
      ...stats,
      forgetting: chosen ? stats.forgetting : null,
      ...solver,
      ...tuning,
      level: score.level,
    },
  };
}
