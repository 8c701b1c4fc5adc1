import { clamp, saturate } from '../../numbers.js';
import type { Explanation } from '../../records.js';
import type { AnchorSteps } from './anchor-steps.js';
import { type Distribution, type Outlook, type Reason, slopeOf } from './member.js';

/** What all of one blend's mixes have in common. */
export interface Recipe {
  names: readonly string[];
  anchors: AnchorSteps;
  /** The numbers of the favourite, the reserve, and the member that may override the weights; -1 for none. */
  favourite: number;
  reserve: number;
  overriding: number;
}

/** The weighted sum of some outlooks. */
export class Mix implements Outlook {
  /** By anchor: the members' weights, and what is added for the latest error. */
  readonly weights: (readonly number[])[];
  readonly corrections: number[];
  /** Up to the last anchor. */
  readonly values: number[];
  /** The number of the member that overrides the weights now, or -1. */
  readonly overriding: number;

  constructor(
    private readonly recipe: Recipe,
    readonly outlooks: readonly (Outlook | null)[],
    /** The target's name, and its trusted range. */
    private readonly input: string,
    private readonly low: number,
    private readonly high: number,
  ) {
    this.weights = new Array<number[]>(recipe.anchors.steps.length);
    this.corrections = new Array<number>(recipe.anchors.steps.length);
    this.values = new Array<number>(recipe.anchors.horizon);
    this.overriding = recipe.overriding >= 0 && outlooks[recipe.overriding]?.override ? recipe.overriding : -1;
  }

  get distribution(): Distribution | undefined {
    return this.recipe.favourite < 0 ? undefined : this.outlooks[this.recipe.favourite]?.distribution;
  }

  shareAt(step: number): number {
    const { anchors, favourite } = this.recipe;
    return step > anchors.horizon ? 1 : this.weights[anchors.serving[step]][favourite];
  }

  /** A member's forecast, held within the trusted range and as much again on either side for each step. Two members know better. */
  held(member: number, value: number, step: number): number {
    const room = step * (this.high - this.low);
    return member === this.recipe.overriding || member === this.recipe.favourite
      ? value
      : clamp(value, this.low - room, this.high + room);
  }

  /** The members' weighted mean at a step, over those that have a forecast of it. */
  mean(weights: readonly number[], step: number, forecasts?: readonly number[]): number {
    let sum = 0;
    let total = 0;
    let lowest = Infinity;
    let highest = -Infinity;
    for (let i = 0; i < weights.length; i++) {
      if (weights[i] === 0) continue;
      const value = forecasts ? forecasts[i] : this.forecastOf(i, step);
      if (Number.isNaN(value)) continue;
      sum += weights[i] * value;
      total += weights[i];
      if (value < lowest) lowest = value;
      if (value > highest) highest = value;
    }
    // Rounding must not carry the mean outside its members, or a constant would not be forecast exactly.
    return clamp(sum / total, lowest, highest);
  }

  private forecastOf(member: number, step: number): number {
    const outlook = this.outlooks[member];
    return outlook ? this.held(member, outlook.valueAt(step), step) : NaN;
  }

  valueAt(step: number): number {
    const { values, outlooks, recipe } = this;
    if (step <= values.length) return values[step - 1];
    return recipe.favourite < 0 ? NaN : (outlooks[recipe.favourite]?.valueAt(step) ?? values[values.length - 1]);
  }

  slopeOn(lag: number): number {
    const [weights] = this.weights;
    return this.outlooks.reduce((sum, outlook, i) => sum + (outlook ? weights[i] * slopeOf(outlook, lag) : 0), 0);
  }

  explain(step: number): Reason {
    const { names, anchors, favourite } = this.recipe;
    const anchor = anchors.serving[step];
    const correction = this.corrections[anchor] ?? 0;
    const weights = this.weights[anchor] ?? names.map((_, i) => Number(i === favourite));
    const spoken = names
      .map((name, i) => ({ name, weight: weights[i], value: this.forecastOf(i, step), i }))
      .filter(({ value }) => Number.isFinite(value));
    const total = spoken.reduce((sum, { weight }) => sum + weight, 0);
    const members: Explanation['members'] = [];
    const terms: Reason['terms'] = [{ input: this.input, lag: step, contribution: correction }];
    let base = 0;
    for (const { name, weight: given, value, i } of spoken) {
      const weight = given / total;
      members.push({ name, weight, value });
      if (weight === 0) continue;
      const outlook = this.outlooks[i] as Outlook;
      const reason = outlook.explain(step);
      const free = outlook.valueAt(step);
      // A forecast that was held within bounds has all its terms scaled down alike.
      const kept = value === free ? 1 : (value - reason.base) / (free - reason.base);
      const scalable = kept >= 0 && kept <= 1;
      base = saturate(base + weight * (scalable ? reason.base : value));
      for (const term of scalable ? reason.terms : [])
        terms.push({ ...term, contribution: weight * kept * term.contribution });
    }
    return { base, terms, members, correction };
  }
}
