// Which spline models a forecaster has. No one memory suits all feeds.
import type { AnchorSteps } from '../blend/anchor-steps.js';
import type { Blueprint } from '../../slants/basis/design.js';
import type { Ridge } from '../../slants/solver/ridge.js';
import type { ChannelSettings, SolverSettings } from '../../slants/solver/solver-options.js';
import { LIMITS } from '../../limits.js';
import { SPLINES } from './fit-outlook.js';
import type { MemoryPlan } from './memory.js';
import type { SplineModelPlan } from './spline-model.js';

/** One spline model: how fast it forgets, the ridge regressions beside its lasso, and whether its λ is tuned. */
interface Kind {
  forgetting: number;
  ridges: Ridge[];
  tuned: boolean;
  /** The furthest step that it forecasts. */
  reach?: number;
  learns?: SplineModelPlan['learns'];
}

/**
 * All rows, about the last 500, and about the last 100, which are too few to tune λ on or to see far. The middle one suits offsets,
 * since the seasons that those are from keep changing.
 */
const KINDS: Kind[] = [
  { forgetting: 1, ridges: ['all'], tuned: true },
  { forgetting: 0.998, ridges: ['all'], tuned: true, learns: 'either' },
  { forgetting: 0.99, ridges: ['own'], tuned: false, reach: 4 },
];
/** A model that sleeps is rebuilt often, and one of offsets keeps a copy of its rows, so they use at most this many. */
const SLEEPERS_ROWS = 1000;
/** New knots need the rows of only this many memories: older ones have under 2% of the weight. */
const MEMORIES_KEPT = 4;
const RIDGE_NAMES = { all: 'linear', own: 'own lags' };

/** The options of one chain. */
interface ChainPlan extends Pick<MemoryPlan, 'spline' | 'stats'> {
  blueprint: Omit<Blueprint, 'horizon'>;
  anchorsTo(step: number): AnchorSteps;
  solver: SolverSettings;
  tuning: ChannelSettings | null;
}

/**
 * `which`: the chain as it is, that with ridge regressions beside it, or one of each kind. `single`: whether it is
 * a blend for one target, whose seasons and inputs are its own.
 */
export function splineModelPlans(chain: ChainPlan, which: 'plain' | 'one' | 'all', single: boolean): SplineModelPlan[] {
  const { blueprint, spline, stats, solver, tuning } = chain;
  const plain = which === 'plain';
  const given: Kind = { forgetting: stats.forgetting, ridges: plain ? [] : ['all', 'own'], tuned: true };
  const kinds: Kind[] =
    which === 'all' ? KINDS : [given, ...(single ? [{ ...given, learns: 'offsets' as const }] : [])];
  return kinds.map(({ forgetting, ridges, tuned, learns: wanted, reach = LIMITS.splineHorizon }, i) => {
    const learns = (single && wanted) || 'values';
    const needed = Math.min(Math.round(MEMORIES_KEPT / (1 - forgetting)), i > 0 ? SLEEPERS_ROWS : Infinity);
    const history = Math.min(spline.history, Math.max(spline.warmup, needed));
    const names = [SPLINES, ...ridges.map((ridge) => RIDGE_NAMES[ridge])].map((name) =>
      learns === 'offsets' ? `${name} on seasons` : name,
    );
    const plans: MemoryPlan[] = [];
    const memoryTo = (horizon: number): MemoryPlan => {
      const anchors = chain.anchorsTo(Math.min(horizon, reach));
      return {
        blueprint: { ...blueprint, horizon },
        anchors,
        spline: Object.assign({}, spline, { history }),
        stats: { forgetting, stepSize: stats.stepSize },
        // Far steps have too little to gain from tuning to pay for two more channels.
        learners: anchors.steps.map((step) => ({
          solver,
          ridges,
          step: step - 1,
          tuning: tuned && (plain || step === 1) ? tuning : null,
        })),
        screened: single,
      };
    };
    return {
      memoryTo: (horizon) => (plans[horizon] ??= memoryTo(horizon)),
      reach,
      history,
      warmup: spline.warmup,
      learns,
      names: stats.stepSize ? names : names.map((name) => `${name}, forgetting ${forgetting}`),
      sleeps: i > 0,
      thrifty: !plain,
    };
  });
}
