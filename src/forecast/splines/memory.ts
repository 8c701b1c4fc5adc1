import type { Blueprint } from '../../slants/basis/design.js';
import { Expander, type SavedExpander } from '../../slants/basis/expander.js';
import type { Expansion } from '../../slants/basis/expansion.js';
import type { SplineSettings } from '../../slants/basis/spline-options.js';
import type { Outlook } from '../blend/member.js';
import type { AnchorSteps } from '../blend/anchor-steps.js';
import type { HistoryView } from '../../feed/guard/history-view.js';
import { Moments, type SavedMoments } from '../../slants/moments/moments.js';
import type { StatsSettings } from '../../slants/moments/weights.js';
import type { Layout } from '../../feed/rows/layout.js';
import type { Fit } from '../../slants/solver/fit.js';
import { Learner, type LearnerPlan, type SavedLearner } from '../../slants/solver/learner.js';
import { BetweenAnchors } from './between-anchors.js';
import { FitOutlook } from './fit-outlook.js';
import { type SavedScreen, Screen } from './screen.js';

export interface MemoryPlan {
  blueprint: Blueprint;
  spline: SplineSettings;
  stats: StatsSettings;
  anchors: AnchorSteps;
  /** One for each anchor. */
  learners: readonly LearnerPlan[];
  /** Whether inputs that have shown nothing may rest. */
  screened: boolean;
}

export interface SavedMemory {
  expander: SavedExpander;
  moments: SavedMoments;
  learners: SavedLearner[];
  screen?: SavedScreen;
}

/** The chain's own stages, from `splineExpand` to `lambdaChannels`, with one forgetting and for every target. */
export class Memory {
  readonly expander: Expander;
  readonly learners: Learner[];
  private readonly moments: Moments;
  readonly screen: Screen;
  /** The latest row, and its serial. */
  private expansion: Expansion | null = null;
  private serial = NaN;
  /** By target and kind of fit: one for each anchor. */
  private fits: Fit[][][] | undefined = undefined;

  constructor(
    private readonly plan: MemoryPlan,
    saved?: { memory: SavedMemory; layout: Layout },
  ) {
    this.expander = new Expander(plan.spline, plan.blueprint);
    this.moments = new Moments(plan.stats);
    this.screen = new Screen(plan.screened, saved && { screen: saved.memory.screen, layout: saved.layout });
    if (saved) {
      this.expander.restore(saved.memory.expander, saved.layout);
      this.moments.restore(saved.memory.moments, this.expander.design);
    }
    this.learners = plan.learners.map(
      (learner, i) => new Learner(learner, this.moments, saved?.memory.learners[i], this.expander.design),
    );
  }

  /** Expands a row, once however often it is asked. `redrawn`: whether the guard has changed its mind on kept rows. */
  expand(past: HistoryView, redrawn: boolean): Expansion | null {
    if (past.count === this.serial) return this.expansion;
    if (this.plan.screened)
      this.expander.resting = this.screen.restingAt(past, this.expander.rowsNeeded <= 1 && !this.expander.design);
    this.expansion = this.expander.push(past, redrawn);
    this.serial = past.count;
    return this.expansion;
  }

  /** `lean`: whether its moments are to be gathered from the kept rows for each refit, and not kept. */
  learn(past: HistoryView, redrawn: boolean, lean: boolean): void {
    const expansion = this.expand(past, redrawn);
    if (!expansion) return;
    this.moments.add(expansion);
    for (const learner of this.learners) {
      const { fits } = learner;
      learner.update(expansion);
      if (learner.fits !== fits) this.fits = undefined;
    }
    if (lean) this.moments.release();
    if (expansion.learn) this.screen.take(expansion, this.learners);
  }

  /** The forecasts of a target's lasso (`kind` 0) or of one of its ridge regressions, as of the latest row. */
  outlook(target: number, kind: number, past: HistoryView): Outlook | null {
    const { learners } = this;
    const expansion = this.expansion ?? this.expander.latest(past);
    if (!expansion || target >= learners[0].fits.length) return null;
    this.fits ??= learners[0].fits.map((kinds, i) => kinds.map((_, j) => learners.map(({ fits }) => fits[i][j])));
    const fits = this.fits[target][kind];
    const { anchors } = this.plan;
    const { instant, targets } = expansion.past.layout;
    const near = new FitOutlook(fits, anchors, expansion.on(fits[0].design), instant ? 0 : 1, kind === 0);
    return anchors.steps.length === anchors.horizon
      ? near
      : new BetweenAnchors(near, anchors, this.expander.persistence(targets[target]));
  }

  save(): SavedMemory {
    const learners = this.learners.map((learner) => learner.save());
    return { expander: this.expander.save(), moments: this.moments.save(), learners, screen: this.screen.save() };
  }
}
