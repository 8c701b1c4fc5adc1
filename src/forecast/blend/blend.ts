import { saturate } from '../../numbers.js';
import type { Model } from '../../records.js';
import type { AnchorSteps } from './anchor-steps.js';
import { Contest, type SavedContest } from './contest.js';
import type { Member, MemberPlan, Observation, Outlook, Seat } from './member.js';
import { Mix, type Recipe } from './mix.js';
import { Gain, type SavedGain } from './gain.js';

/** The share of the latest row in the running mean of a member's weight. */
const WEIGHT_STEP = 0.01;
/** Far ahead, a member with this many times the favourite's loss is asked on one row in so many, which is enough to judge it. */
const [HOPELESS, SAMPLE] = [1.6, 5];
/** The lead is reconsidered after this many rows. */
const LEAD_ROWS = 16;
/** A later member's model is the one shown only if its loss is under this share of an earlier one's. */
const LEAD = 0.9;

export interface BlendPlan {
  /** The anchors up to a step. */
  anchorsTo(step: number): AnchorSteps;
  /** Whether the members' forecasts are left as they are: not bounded, and not corrected for the latest error. */
  plain: boolean;
}

export interface SavedBlend {
  members: unknown[];
  weights?: number[][];
  gains?: SavedGain[];
  /** The furthest anchor. */
  reach: number;
  contests: SavedContest[];
  leader: number;
  seen?: number[];
}

/** One target's members, and the mix of their forecasts at each step. */
export class Blend {
  readonly members: Member[];
  /** By member and anchor: the running mean of its weight. */
  private readonly weights: number[][];
  private readonly families: { members: number[]; gain: Gain }[];
  /** By anchor. */
  private contests: Contest[] = [];
  private recipe: Recipe;
  /** The member whose model is shown. */
  private leader: number;
  /** The least and the largest value, for when the guard is off and there is no fence. */
  private readonly seen: number[];
  /** By member, at one anchor: the forecasts as they are scored, and those that may have weight. */
  private readonly forecasts: number[];
  private readonly eligible: number[];

  constructor(
    private readonly plan: BlendPlan,
    members: readonly MemberPlan[],
    private readonly target: Omit<Seat, 'weights'>,
    saved?: SavedBlend,
  ) {
    this.weights = saved?.weights ?? members.map(() => [1 / members.length]);
    this.families = [...new Set(members.flatMap(({ family }) => family ?? []))].map((family, i) => ({
      members: [...members.keys()].filter((member) => members[member].family === family),
      gain: Object.assign(new Gain(), saved?.gains?.[i]),
    }));
    this.members = members.map(({ make }, i) => {
      const gain = this.families.find((family) => family.members.includes(i))?.gain;
      return make(
        { series: target.series, target: target.target, weights: this.weights[i], gain },
        saved?.members[i] as never,
      );
    });
    this.recipe = {
      names: members.map(({ name }) => name),
      anchors: plan.anchorsTo(saved?.reach ?? 1),
      favourite: members.findIndex(({ favourite }) => favourite),
      reserve: members.findIndex(({ reserve }) => reserve),
      overriding: members.findIndex(({ overrides }) => overrides),
    };
    this.layOut(saved?.contests);
    this.leader = saved?.leader ?? 0;
    this.seen = saved?.seen ?? [Infinity, -Infinity];
    this.forecasts = members.map(() => NaN);
    this.eligible = members.map(() => NaN);
  }

  /** The steps at which the members are weighed. Beyond the last, the favourite has all the weight. */
  get anchors(): AnchorSteps {
    return this.recipe.anchors;
  }

  /** Gives each anchor a contest: the one that it had, if any. */
  private layOut(saved?: SavedContest[]): void {
    const { anchors, favourite } = this.recipe;
    const count = this.members.length;
    this.contests = anchors.steps.map((step, anchor) => {
      const kept = this.contests[anchor];
      return kept?.step === step ? kept : new Contest(count, step, favourite, saved?.[anchor]);
    });
    for (const weights of this.weights) {
      while (weights.length < anchors.steps.length) weights.push(weights[weights.length - 1]);
      weights.length = anchors.steps.length;
    }
  }

  /** How many times their long-run size the recent squared errors are, one step ahead. */
  get trouble(): number {
    return this.contests[0].standings.trouble;
  }

  /** Scores the forecasts that were made of a row. */
  score({ past, history, position }: Observation): void {
    const { seen, contests } = this;
    const { series } = this.target;
    const actual = Number.isNaN(past.index(0)) ? NaN : past.trusted(series, 0);
    if (actual < seen[0]) seen[0] = actual;
    if (actual > seen[1]) seen[1] = actual;
    const range = past.high(series) < Infinity ? past.high(series) - past.low(series) : seen[1] - seen[0];
    const unit = saturate(range) || Math.abs(actual);
    const { usualError } = contests[0];
    for (const { gain } of this.families) gain.score(actual, usualError);
    const jumped = history.jumped.length > 0 && history.jumped.includes(series);
    for (let anchor = 0; anchor < contests.length; anchor++)
      contests[anchor].score(position.tick, actual, unit, jumped);
  }

  /** Lets all members start level, when one has changed so much that its losses so far say nothing. */
  forgetLosses(): void {
    for (const contest of this.contests) contest.restart();
  }

  learn(row: Observation): void {
    const { members, recipe, plan } = this;
    let reach = recipe.favourite < 0 ? row.horizon : 1;
    for (const member of members) {
      member.learn(row);
      if (reach < row.horizon) reach = Math.max(reach, Math.min(member.reach, row.horizon));
    }
    if (reach === recipe.anchors.horizon) return;
    this.recipe = { ...recipe, anchors: plan.anchorsTo(reach) };
    this.layOut();
  }

  outlooksOf(row: Observation): (Outlook | null)[] {
    const { members } = this;
    const outlooks = new Array<Outlook | null>(members.length);
    for (let i = 0; i < members.length; i++) outlooks[i] = members[i].forecast(row);
    return outlooks;
  }

  /** Mixes the members' forecasts and, unless the row is a question, keeps them to be scored. Null if there are none. */
  forecast(row: Observation, outlooks = this.outlooksOf(row)): Mix | null {
    const { plain } = this.plan;
    const { anchors } = this.recipe;
    const { past } = row;
    const { series } = this.target;
    const low = plain ? -Infinity : past.low(series);
    const high = plain ? Infinity : past.high(series);
    const mix = new Mix(this.recipe, outlooks, past.layout.series[series], low, high);
    let step = 1;
    for (let anchor = 0; anchor < anchors.steps.length; anchor++) {
      const furthest = anchors.steps[anchor];
      const weights = this.weigh(mix, anchor, past.count);
      const blended = mix.mean(weights, furthest, this.forecasts);
      if (Number.isNaN(blended)) return null;
      const correction = plain ? 0 : this.contests[anchor].correction;
      if (!row.question) this.enter(row, anchor, weights, blended);
      mix.weights[anchor] = weights;
      mix.corrections[anchor] = correction;
      for (; step <= furthest; step++) {
        const mean = step < furthest ? mix.mean(weights, step) : blended;
        mix.values[step - 1] = saturate((Number.isNaN(mean) ? blended : mean) + correction);
      }
    }
    return mix;
  }

  private enter({ past, position }: Observation, anchor: number, weights: readonly number[], blended: number): void {
    const { forecasts } = this;
    const contest = this.contests[anchor];
    contest.enter(position.tickAt(past.layout.instant ? 0 : contest.step), forecasts, blended);
    if (anchor === 0) for (const { members, gain } of this.families) gain.enter(members, weights, forecasts, blended);
    for (let i = 0; i < weights.length; i++)
      this.weights[i][anchor] += WEIGHT_STEP * (weights[i] - this.weights[i][anchor]);
  }

  /** Collects the forecasts at an anchor, and gives their weights. */
  private weigh(mix: Mix, anchor: number, serial: number): number[] {
    const { forecasts, eligible, members } = this;
    const { favourite, reserve } = this.recipe;
    const contest = this.contests[anchor];
    const { step, standings } = contest;
    const sampled = favourite >= 0 && anchor > 0 && (serial + anchor) % SAMPLE !== 0;
    const hopeless = sampled ? HOPELESS * standings.ratioOf(favourite) : Infinity;
    let any = false;
    for (let i = 0; i < forecasts.length; i++) {
      const outlook = mix.outlooks[i];
      const asked = outlook !== null && !(sampled && standings.ratioOf(i) > hopeless && i !== mix.overriding);
      const value = asked ? outlook.valueAt(step) : NaN;
      forecasts[i] = value - value === 0 ? mix.held(i, value, step) : NaN;
      // A forecast that is out of bounds is scored, but has no weight.
      const counts = forecasts[i] === value && (i === favourite || step <= members[i].reach);
      eligible[i] = counts ? value : NaN;
      any ||= counts;
    }
    if (!any && reserve >= 0) eligible[reserve] = forecasts[reserve];
    const weights = contest.weigh(eligible);
    if (mix.overriding < 0) return weights;
    const override = mix.outlooks[mix.overriding]?.override ?? 0;
    for (let i = 0; i < weights.length; i++) weights[i] *= 1 - override;
    weights[mix.overriding] += override;
    return weights;
  }

  /** The model of the best member that has one. An earlier one is preferred, and the lead changes only for a clear reason. */
  leadingModel(row: Observation, outlooks: readonly (Outlook | null)[]): Model | undefined {
    const { standings } = this.contests[0];
    let { leader } = this;
    if (row.past.count % LEAD_ROWS !== 0 && outlooks[leader]?.shows) return outlooks[leader]?.model;
    for (let i = 0; i < outlooks.length; i++) {
      const outlook = outlooks[i];
      if (i === leader || !outlook?.shows) continue;
      const margin = i < leader ? 1 : LEAD;
      if (!outlooks[leader]?.shows || standings.ratioOf(i) < margin * standings.ratioOf(leader)) leader = i;
    }
    this.leader = leader;
    return outlooks[leader]?.shows ? outlooks[leader]?.model : undefined;
  }

  save(): SavedBlend {
    const { weights, leader, seen } = this;
    const members = this.members.map((member) => member.save());
    const [gains, reach] = [this.families.map(({ gain }) => gain), this.anchors.horizon];
    return { members, weights, gains, reach, contests: this.contests.map((contest) => contest.save()), leader, seen };
  }
}
