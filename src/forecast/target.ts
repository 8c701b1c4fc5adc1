import { Blend, type BlendPlan, type SavedBlend } from './blend/blend.js';
import type { MemberPlan, Observation } from './blend/member.js';
import type { HistoryView } from '../feed/guard/history-view.js';
import { isSame } from '../numbers.js';
import type { Forecast, Model, Season } from '../records.js';
import type { ModelFacts } from './scoring/provenance.js';
import { type SavedScorer, type ScoredRow, Scorer, type ScorerPlan } from './scoring/scorer.js';
import { rhythmsOf } from '../series/rhythm.js';
import { SeriesMember } from './members/series.js';

/** An error of this many robust standard deviations may be the forecast's own doing. */
const OVERREACTION = 8;
/** Errors from the warm-up that are kept, so that there are intervals until the model has errors of its own. */
const WARM_UP_ERRORS = 10;
const NO_MODEL: Model = { intercept: 0, lambda: 0, tau: null, terms: [] };
const NO_SEASONS: readonly Season[] = [];

export interface SavedTarget {
  blend: SavedBlend;
  scorer: SavedScorer;
  warm: boolean;
  mostSeasons?: number;
}

function withSeasons({ intercept, lambda, tau, terms }: Model, found: readonly Season[]): Model {
  return { intercept, lambda, tau, terms, seasons: found.map((season) => ({ ...season })) };
}

/** One series that is forecast: a blend, and the scorer that its forecasts end in. */
export class Target {
  readonly blend: Blend;
  readonly scorer: Scorer;
  /** The forecaster of its own past, if it has one. */
  readonly own: SeriesMember | undefined;
  /** Whether a member has had a sparse fit yet. */
  private warm: boolean;
  /** The most seasons that it has had at once. */
  private mostSeasons: number;
  /** The record's model and the errors' rhythms, with what they were made from. */
  private shown = { fit: NO_MODEL, found: NO_SEASONS, model: NO_MODEL };
  private rhythms: { found: readonly Season[] | null; millis: number } = { found: null, millis: NaN };

  constructor(
    private readonly plan: BlendPlan & ScorerPlan,
    members: readonly MemberPlan[],
    private readonly facts: ModelFacts & { target: number },
    saved?: SavedTarget,
  ) {
    this.blend = new Blend(plan, members, facts, saved?.blend);
    const own = (this.own = this.blend.members.find((member) => member instanceof SeriesMember));
    this.scorer = new Scorer(
      plan,
      { shapeOf: (period) => own?.forecaster.shapeOf(period) ?? [], ...facts },
      saved?.scorer,
    );
    this.mostSeasons = saved?.mostSeasons ?? 0;
    this.warm = saved?.warm ?? false;
    if (own) this.shown.model = withSeasons(NO_MODEL, NO_SEASONS);
  }

  /** Whether the latest row's forecast went far out and the target didn't follow. */
  overreacted(past: HistoryView): boolean {
    const { series } = this.facts;
    const { intervals } = this.scorer;
    const actual = past.trusted(series, 0);
    const error = Math.abs(actual - this.scorer.expected(past.count));
    if (!this.warm || !(error > OVERREACTION * intervals.factorAt(past.tick(0)) * intervals.scale)) return false;
    const values = past.column(series, Infinity, 'trusted');
    return error > Math.abs(actual - values.reduce((mean, value) => mean + value / values.length, 0));
  }

  /** Settles what was forecast for a row, and scores the members on it. No member has learned it yet. */
  meet(row: Observation & ScoredRow): void {
    const { blend, scorer, own } = this;
    const { tick } = row.position;
    if (row.past.layout.instant) scorer.expect(blend.forecast(row), row);
    if (own && Math.abs(tick - scorer.expectedTick) > 0)
      scorer.shift(own.changeBetween(scorer.expectedTick, tick), row.past);
    blend.score(row);
  }

  /** The record of a row that the members have learned. */
  finish(row: Observation & ScoredRow): Forecast {
    const { blend, scorer } = this;
    const found = this.own?.found ?? NO_SEASONS;
    if (found.length > this.mostSeasons) blend.forgetLosses();
    if (found.length > 0 && this.mostSeasons === 0) scorer.intervals.supersede();
    this.mostSeasons = Math.max(this.mostSeasons, found.length);
    const outlooks = blend.outlooksOf(row);
    const fit = blend.leadingModel(row, outlooks);
    scorer.intervals.keepAt(blend.anchors);
    if (!this.plan.plain) this.followRhythms(found, row.position.millis);
    const warmedUp = fit !== undefined && !this.warm;
    this.warm ||= warmedUp;
    // With no season, the warm-up's forecasts were little more than the last value, and their errors say nothing.
    const afresh = warmedUp && found.length === 0;
    if (afresh) blend.forgetLosses();
    const outlook = row.past.layout.instant ? null : blend.forecast(row, outlooks);
    return scorer.finish(row, outlook, this.modelOf(fit ?? NO_MODEL, found), afresh ? WARM_UP_ERRORS : Infinity);
  }

  private modelOf(fit: Model, found: readonly Season[]): Model {
    if (!this.own) return fit;
    if (fit !== this.shown.fit || found !== this.shown.found)
      this.shown = { fit, found, model: withSeasons(fit, found) };
    return this.shown.model;
  }

  private followRhythms(found: readonly Season[], millis: number): void {
    if (found === this.rhythms.found && isSame(millis, this.rhythms.millis)) return;
    this.rhythms = { found, millis };
    this.scorer.intervals.follow(rhythmsOf(found, millis));
  }

  save(): SavedTarget {
    return { blend: this.blend.save(), scorer: this.scorer.save(), warm: this.warm, mostSeasons: this.mostSeasons };
  }
}
