import { saturate } from '../../numbers.js';
import type { Model } from '../../records.js';
import type { AnchorSteps } from './anchor-steps.js';
import { Contest, type SavedContest } from './contest.js';
import type { Member, MemberPlan, Observation, Outlook, Seat } from './member.js';
import { Mix, type Recipe } from './mix.js';
import { type SavedWorth, Worth } from './worth.js';

/** A member's say is the running mean of its weight. This is the latest row's share in that. */
const SAY_STEP = 0.01;
/** Far ahead, a member with less say than this is asked on only one row in this many, which is enough to judge it. */
const [LEAST_SAY, SAMPLE] = [0.002, 5];
/** The lead is reconsidered after this many rows. */
const LEAD_ROWS = 16;
/** A later member's model is the one shown only if its loss is under this share of an earlier one's. */
const LEAD = 0.9;

export interface BlendPlan {
  members: readonly MemberPlan[];
  anchors: AnchorSteps;
  /** Whether the members' forecasts are left as they are: not bounded, and not corrected for the latest error. */
  plain: boolean;
}

export interface SavedBlend {
  members: unknown[];
  says?: number[][];
  worths?: SavedWorth[];
  contests: SavedContest[];
  leader: number;
  seen?: number[];
}

/** One target's members, and the mix of their forecasts at each step. */
export class Blend {
  readonly members: Member[];
  /** By member and anchor. */
  private readonly says: number[][];
  private readonly families: { members: number[]; worth: Worth }[];
  /** By anchor. */
  private readonly contests: Contest[];
  private readonly recipe: Recipe;
  /** By member, and the number of the favourite or -1. */
  private readonly reaches: number[];
  private readonly favourite: number;
  /** The member whose model is shown. */
  private leader: number;
  /** The least and the largest value, for when the guard is off and there is no fence. */
  private readonly seen: number[];
  /** By member, at one anchor: the forecasts as they are scored, and those that may have weight. */
  private readonly forecasts: number[];
  private readonly eligible: number[];

  constructor(
    private readonly plan: BlendPlan,
    private readonly target: Omit<Seat, 'say'>,
    saved?: SavedBlend,
  ) {
    const { members, anchors } = plan;
    this.says = saved?.says ?? members.map(() => anchors.steps.map(() => 1 / members.length));
    this.families = [...new Set(members.flatMap(({ family }) => family ?? []))].map((family, i) => ({
      members: [...members.keys()].filter((member) => members[member].family === family),
      worth: Object.assign(new Worth(), saved?.worths?.[i]),
    }));
    this.members = members.map(({ make }, i) => {
      const worth = this.families.find((family) => family.members.includes(i))?.worth;
      return make(
        { series: target.series, target: target.target, say: this.says[i], worth },
        saved?.members[i] as never,
      );
    });
    this.reaches = members.map(({ reach = Infinity }) => reach);
    this.favourite = members.findIndex((member) => member.favourite);
    this.contests = anchors.steps.map(
      (step, anchor) => new Contest(members.length, step, this.favourite, saved?.contests[anchor]),
    );
    this.recipe = {
      names: members.map(({ name }) => name),
      anchors,
      insisting: members.findIndex(({ insists }) => insists),
    };
    this.leader = saved?.leader ?? 0;
    this.seen = saved?.seen ?? [Infinity, -Infinity];
    this.forecasts = members.map(() => NaN);
    this.eligible = members.map(() => NaN);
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
    for (const { worth } of this.families) worth.score(actual, usualError);
    const jumped = history.jumped.length > 0 && history.jumped.includes(series);
    for (let anchor = 0; anchor < contests.length; anchor++) {
      if (jumped) contests[anchor].restart();
      else contests[anchor].score(position.tick, actual, unit);
    }
  }

  /** Lets all members start level, when one has changed so much that its losses so far say nothing. */
  forgetLosses(): void {
    for (const contest of this.contests) contest.restart();
  }

  learn(row: Observation): void {
    for (const member of this.members) member.learn(row);
  }

  /** Mixes the members' forecasts, and keeps them to be scored. Null if there are none. */
  forecast(row: Observation): Mix | null {
    const { plain, anchors } = this.plan;
    const { past, position } = row;
    const { series } = this.target;
    const mix = new Mix(
      this.recipe,
      this.outlooksOf(row),
      past.layout.series[series],
      plain ? -Infinity : past.low(series),
      plain ? Infinity : past.high(series),
    );
    for (let anchor = 0, step = 1; anchor < anchors.steps.length; anchor++) {
      const furthest = anchors.steps[anchor];
      const contest = this.contests[anchor];
      const weights = this.weigh(mix, anchor, past.count);
      const blended = mix.mean(weights, furthest, this.forecasts);
      if (Number.isNaN(blended)) return null;
      const correction = plain ? 0 : contest.correction;
      contest.enter(position.tickAt(past.layout.instant ? 0 : furthest), this.forecasts, blended);
      if (anchor === 0)
        for (const { members, worth } of this.families) worth.enter(members, weights, this.forecasts, blended);
      mix.weights[anchor] = weights;
      mix.corrections[anchor] = correction;
      for (; step <= furthest; step++) {
        const mean = step < furthest ? mix.mean(weights, step) : blended;
        mix.values[step - 1] = saturate((Number.isNaN(mean) ? blended : mean) + correction);
      }
    }
    return mix;
  }

  private outlooksOf(row: Observation): (Outlook | null)[] {
    const { members } = this;
    const outlooks = new Array<Outlook | null>(members.length);
    for (let i = 0; i < members.length; i++) outlooks[i] = members[i].forecast(row);
    return outlooks;
  }

  /** Collects the forecasts at an anchor, and gives their weights. */
  private weigh(mix: Mix, anchor: number, serial: number): number[] {
    const { forecasts, eligible, says, reaches } = this;
    const step = this.plan.anchors.steps[anchor];
    const led = this.favourite >= 0 && mix.outlooks[this.favourite] !== null;
    const sampled = led && anchor > 0 && (serial + anchor) % SAMPLE !== 0;
    // Until the favourite speaks, those in reserve stand in for it.
    const reserves = this.favourite >= 0 && !led;
    let any = false;
    for (let i = 0; i < forecasts.length; i++) {
      const outlook = mix.outlooks[i];
      const asked =
        outlook !== null && !(sampled && says[i][anchor] < LEAST_SAY && i !== this.favourite && i !== mix.insistent);
      const value = asked ? outlook.valueAt(step) : NaN;
      forecasts[i] = value - value === 0 ? mix.held(i, value, step) : NaN;
      // A forecast that is out of bounds is scored, but has no weight.
      const counts = forecasts[i] === value && (step <= reaches[i] || reserves);
      eligible[i] = counts ? value : NaN;
      any ||= counts;
    }
    for (let i = 0; !any && i < forecasts.length; i++) {
      if (reaches[i] < Infinity) eligible[i] = forecasts[i];
    }
    const weights = this.contests[anchor].standings.weigh(eligible);
    for (let i = 0; i < weights.length; i++) says[i][anchor] += SAY_STEP * (weights[i] - says[i][anchor]);
    if (mix.insistent < 0) return weights;
    const insistence = mix.outlooks[mix.insistent]?.insistence ?? 0;
    for (let i = 0; i < weights.length; i++) weights[i] *= 1 - insistence;
    weights[mix.insistent] += insistence;
    return weights;
  }

  /** The model of the best member that has one. An earlier one is preferred, and the lead changes only for a clear reason. */
  leadingModel(row: Observation, mix: Mix | null): Model | undefined {
    const outlooks = mix?.outlooks ?? this.outlooksOf(row);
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
    const { says, leader, seen } = this;
    const members = this.members.map((member) => member.save());
    const worths = this.families.map(({ worth }) => worth);
    return { members, says, worths, contests: this.contests.map((contest) => contest.save()), leader, seen };
  }
}
