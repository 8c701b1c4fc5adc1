import { type Cursor, Expander, type Expansion, onOldKnots, type SavedExpander } from '../basis/expander.js';
import { requireKnownRanges } from '../basis/spline-options.js';
import { History, type SavedHistory } from '../guard/history.js';
import { Moments, type SavedMoments } from '../moments/moments.js';
import { clamp } from '../numbers.js';
import type { Forecast, Row } from '../records.js';
import { Lagger, type SavedLagger, type Window } from '../rows/lagger.js';
import type { Fit } from '../solver/fit.js';
import { Learner, type SavedLearner } from '../solver/learner.js';
import type { Run } from '../state/run.js';
import { Head, type Moment, type SavedHead } from './head.js';
import type { ForecasterPlan } from './slants-options.js';

interface Memory {
  /** Which of the expanders it reads. */
  expander: number;
  moments: Moments;
  learner: Learner;
}

export interface SavedForecaster {
  lagger: SavedLagger;
  history: SavedHistory;
  expanders: SavedExpander[];
  memories: { moments: SavedMoments; learner: SavedLearner }[];
  heads: SavedHead[];
}

/** The stages of the chain, once for each memory over one window and one history, and a head for each target. */
export class Forecaster {
  readonly lagger: Lagger;
  private readonly history: History;
  private readonly expanders: Expander[];
  private readonly memories: Memory[];
  private readonly heads: Head[] = [];

  constructor(
    private readonly plan: ForecasterPlan,
    saved?: SavedForecaster,
    private readonly key?: string,
  ) {
    this.lagger = new Lagger(plan.lagger, saved?.lagger, key);
    const [spline] = plan.splines;
    this.history = new History(spline.history + this.lagger.layout.reach, spline.guard);
    this.expanders = plan.splines.map((settings) => new Expander(settings, plan.blueprint));
    this.memories = plan.memories.map(({ expander, stats, tuning, ridges }, memory) => {
      const moments = new Moments(stats);
      // A memory's ridge regressions follow its sparse fit among the members.
      const members = ridges.map((_, i) => plan.head.sparse[memory] + 1 + i);
      const ridgesMatter = (): boolean => this.heads.some((head) => members.some((member) => head.contends(member)));
      const learner = new Learner(plan.solver, moments, ridges, ridgesMatter);
      if (tuning) learner.tune(tuning);
      return { expander, moments, learner };
    });
    if (saved) this.restore(saved);
  }

  /** A record for each target. A row that is refused changes nothing. */
  push(row: Row): Forecast[] {
    return this.advance(this.lagger.push(row));
  }

  advance(window: Window): Forecast[] {
    const { history, heads } = this;
    const { targets } = window.layout;
    if (history.count === window.layout.reach)
      requireKnownRanges(this.plan.lagger.operator, this.plan.splines[0], window.layout.series);
    const past = history.push(window, 0, this.lagger.warnings);
    while (heads.length < targets.length) heads.push(new Head(this.plan.head, targets[heads.length]));
    this.guessMissing(past);
    if (history.followsRecord && heads.some((head) => head.overreacted(past))) history.passOver();

    const before: Cursor[] = [];
    const after: Expansion[] = [];
    for (const expander of this.expanders) {
      const expansion = expander.push(history, past);
      if (!expansion) continue;
      const seen = onOldKnots(expansion);
      if (seen) before.push(seen);
      after.push(expansion);
    }
    const refitted = after.length > 0 && this.learn(after, past);

    const moment: Moment = { window, history, past, before, after, learn: after[0]?.learn ?? false, key: this.key };
    const records: Forecast[] = [];
    for (let target = 0; target < heads.length; target++) {
      const head = heads[target];
      const persistence = past.excess(targets[target]) > 0 ? this.expanders[0].persistence(targets[target]) : 0;
      const fits = refitted ? this.fitsOf(target) : null;
      records.push(head.finish(moment, head.predicted(moment), fits, persistence));
    }
    return records;
  }

  /** Returns whether any memory was refitted. */
  private learn(expansions: Expansion[], past: Moment['past']): boolean {
    let refitted = false;
    for (const { expander, moments, learner } of this.memories) {
      moments.add(expansions[expander]);
      learner.update(expansions[expander], past);
      refitted ||= learner.refitted;
    }
    return refitted;
  }

  /** A missing or wild target's best stand-in, as an input of later rows, is its forecast. */
  private guessMissing(past: Moment['past']): void {
    const { targets } = past.layout;
    for (let target = 0; target < targets.length; target++) {
      const series = targets[target];
      if (!Number.isNaN(past.trusted(series, 0))) continue;
      const { expected } = this.heads[target];
      if (!Number.isNaN(expected)) this.history.guess(series, clamp(expected, past.low(series), past.high(series)));
    }
  }

  /** By step and member. */
  private fitsOf(target: number): Fit[][] | null {
    const learned = this.memories.map(({ learner }) => learner.fits[target]);
    return learned[0]?.map((_, step) => ([] as Fit[]).concat(...learned.map((steps) => steps[step]))) ?? null;
  }

  save(): SavedForecaster {
    return {
      lagger: this.lagger.save(),
      history: this.history.save(),
      expanders: this.expanders.map((expander) => expander.save()),
      memories: this.memories.map(({ moments, learner }) => ({
        moments: moments.save(),
        learner: learner.save(),
      })),
      heads: this.heads.map((head) => head.save()),
    };
  }

  private restore(saved: SavedForecaster): void {
    const { layout } = this.lagger;
    this.history.restore(saved.history);
    this.expanders.forEach((expander, i) => expander.restore(saved.expanders[i], layout));
    this.memories.forEach(({ expander, moments, learner }, memory) => {
      const parts = saved.memories[memory];
      moments.restore(parts.moments, this.expanders[expander].design);
      learner.restore(parts.learner, this.expanders[expander].design);
    });
    saved.heads.forEach((savedHead, target) => {
      this.heads.push(new Head(this.plan.head, layout.targets[target]));
      this.heads[target].restore(savedHead, this.fitsOf(target));
    });
  }
}

/** Takes a run's forecaster from its state, and gives the function from a row to a record for each target. */
export function forecasting(plan: ForecasterPlan, { lease, onWarning }: Run): (row: Row) => Forecast[] {
  const forecaster = lease.claim(
    plan.lagger.operator,
    plan.settings,
    (saved?: SavedForecaster) => new Forecaster(plan, saved),
  );
  return (row) => {
    const records = forecaster.push(row);
    forecaster.lagger.warnings.deliver(onWarning);
    return plan.lagger.window.target === 'all' && !forecaster.lagger.started ? [] : records;
  };
}
