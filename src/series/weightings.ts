import { normalMasses } from '../normal.js';
import { clamp } from '../numbers.js';
import { cyclesAhead, type Description, furthestPower, stepInputs } from './network/inputs.js';
import { KNOT_GAP, KNOTS, Network, type Weighting } from './network/network.js';
import { SMOOTHERS } from './simple/smoothers.js';

/** Past the network's furthest step, a width grows from each anchor to the next as it last did, by at most this factor. */
const MOST_GROWTH = 2.5;
/** A family with less than this share of the best one's weight is left out, to spare its cost. */
const LEAST_WEIGHT = 0.1;

/** The share of a distribution that each of its knots stands for. */
export const MASS = normalMasses(Array.from({ length: KNOTS }, (_, i) => (i - (KNOTS >> 1)) * KNOT_GAP));

/** The anchor at or before a whole number of ticks ahead, as a power of 4. */
export const powerOf = (ticks: number): number => (31 - Math.clz32(ticks)) >> 1;

/** A weighting, in the form that each row needs. */
export interface Choice extends Pick<Weighting, 'widths' | 'knots' | 'lasting' | 'weights'> {
  /** Of the families that `weights` are for. */
  numbers: readonly number[];
  /** For each of them in turn, the smoothers that have weight and that weight, and where its smoothers end. */
  smoothers: number[];
  shares: number[];
  ends: number[];
  /** Of the knots. */
  mean: number;
}

/** What the network says of 1, 4, 16, 64 … ticks ahead, given one description. Each is worked out when it is first needed. */
export class Weightings {
  readonly network: Network;
  private readonly byPower: (Choice | undefined)[] = [];

  constructor(readonly description: Description) {
    this.network = new Network(description.facts, description.inputs, LEAST_WEIGHT);
  }

  at(power: number): Choice {
    const { byPower, description } = this;
    while (byPower.length <= power) byPower.push(undefined);
    return (byPower[power] ??= power > furthestPower(description) ? this.beyond(power) : this.weigh(4 ** power));
  }

  private weigh(ticks: number): Choice {
    const { description, network } = this;
    const numbers = description.families;
    const ahead = numbers.map((_, i) => cyclesAhead(ticks, description, i));
    const { weights, smoothers: all, widths, knots, lasting } = network.weigh(stepInputs(ticks, description), ahead);
    const [smoothers, shares, ends]: number[][] = [[], [], []];
    for (let i = 0, at = 0; i < numbers.length; i++) {
      for (let k = 0; k < SMOOTHERS && weights[i] > 0; k++, at++) {
        if (all[at] === 0) continue;
        smoothers.push(k);
        shares.push(all[at]);
      }
      ends.push(smoothers.length);
    }
    const mean = knots.reduce((sum, knot, i) => sum + MASS[i] * knot, 0);
    // Copies, since a list that has been pushed to holds spare room.
    return {
      numbers,
      weights: weights.slice(),
      smoothers: smoothers.slice(),
      shares: shares.slice(),
      ends: ends.slice(),
      widths: widths.slice(),
      knots,
      lasting,
      mean,
    };
  }

  private beyond(power: number): Choice {
    const [before, last] = [this.at(power - 2), this.at(power - 1)];
    const size = ({ widths: [a, b, c], knots }: Choice): number => (a + b + c) * (knots[knots.length - 3] - knots[2]);
    const growth = clamp(size(last) / size(before), 1, MOST_GROWTH);
    const { numbers, weights, smoothers, shares, ends, knots, lasting, mean } = last;
    // Disagreement grows by itself, as trends part.
    const widths = last.widths.map((width, i) => (i < 3 ? growth * width : width));
    return { numbers, weights, smoothers, shares, ends, widths, knots, lasting, mean };
  }
}
