import { type Expansion, onOldKnots } from '../basis/expander.js';
import type { Past } from '../guard/past.js';
import type { Forecast } from '../records.js';
import type { Window } from '../rows/lagger.js';
import { Confirmer, type SavedConfirmer } from '../selection/confirmer.js';
import type { Fit } from '../solver/fit.js';
import { withBackstory } from './backstory.js';
import { type Issue, LoneIssue } from './issue.js';
import { type SavedScorer, Scorer, type ScoreSettings } from './scorer.js';

export interface SavedLoneHead {
  scorer: SavedScorer;
  confirmer: SavedConfirmer;
}

/** The forecasts of a single fit, one step ahead. */
export class LoneHead {
  private readonly scorer: Scorer;
  private readonly confirmer: Confirmer;
  /** The forecast of the coming row, and that row's serial. */
  private pending: Issue | null = null;
  private pendingFor = NaN;

  constructor(settings: ScoreSettings, forgetting: number, saved?: SavedLoneHead) {
    this.scorer = new Scorer(settings, 1);
    this.confirmer = new Confirmer(forgetting);
    if (!saved) return;
    this.scorer.restore(saved.scorer);
    this.confirmer.restore(saved.confirmer);
  }

  /** The record of a row, from the fits before it and after it. */
  finish(
    window: Window,
    past: Past,
    expansion: Expansion,
    before: readonly Fit[] | undefined,
    after: readonly Fit[],
  ): Forecast {
    const { scorer, confirmer } = this;
    const series = window.layout.targets[0];
    const predicted = this.pendingFor === expansion.serial && this.pending ? this.pending : predict(expansion, before);
    const record = scorer.record(window, past, series, predicted, after[0].model);
    this.pending = window.layout.instant ? null : new LoneIssue(after, expansion, 1);
    this.pendingFor = expansion.serial + 1;
    if (this.pending) record.next = [scorer.issue(past.count, 0, this.pending.value)];
    return withBackstory(record, { predicted, next: this.pending ? [this.pending] : [], past, series, confirmer });
  }

  save(): SavedLoneHead {
    return { scorer: this.scorer.save(), confirmer: this.confirmer.save() };
  }
}

function predict(expansion: Expansion, before: readonly Fit[] | undefined): Issue | null {
  const seen = onOldKnots(expansion);
  return seen && before?.[0].design.serial === seen.design.serial ? new LoneIssue(before, seen, 0) : null;
}
