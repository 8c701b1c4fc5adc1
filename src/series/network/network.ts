// The network that weighs the simple forecasters and gives the distribution. It has no state. training/network.py is
// its twin, and a test holds the two together.
//
//   each family's inputs  →  family → key              what the family is good for
//   the facts, the keys   →  series → context          what kind of series it is
//   and a step            →  step → mix → query        what that step calls for
//   a key and the query   →  merit, smoother           the family's weight, and its smoothers'
//   what was chosen       →  chosen → spread → out     the distribution about their weighted mean
import { clamp } from '../../numbers.js';
import { SHORTLIST } from '../simple/simple-forecasters.js';
import { SMOOTHERS } from '../simple/smoothers.js';
import { EXCESS, FACTS, FAMILY_INPUTS, RECENT, USUAL } from './inputs.js';
import { Layer } from './layer.js';
import { WEIGHTS } from './weights.js';

/** A distribution is known at 13 normal scores, this far apart and with 0 in the middle. */
export const [KNOTS, KNOT_GAP] = [13, 0.45];
/** A width is a sum of five terms: a constant, the rhythm, the forecast's size, and two measures of disagreement. */
export const WIDTHS = 5;
const [KEY, WIDE] = [32, 64];

/** What the network says of one step. */
export interface Weighting {
  /** Of each family that is described, and then of the smoothers of each that has any. */
  weights: number[];
  smoothers: number[];
  /** The factor of each term of the width. The first three are in usual errors. */
  widths: number[];
  /** How many widths from the weighted mean each knot lies. */
  knots: number[];
  /** The share of the error's variance that goes with the errors of other steps. */
  lasting: number;
}

type Layers = Record<keyof typeof WEIGHTS, Layer>;
let decoded: Layers | undefined;
const layers = (): Layers =>
  (decoded ??= Object.fromEntries(Object.entries(WEIGHTS).map(([name, spelt]) => [name, new Layer(spelt)])) as Layers);

const [first, second, hidden, query, chosen] = [0, 1, 2, 3, 4].map(() => new Float64Array(FACTS + KEY));
/** For each family, its key and the query, rectified. */
const each = new Float64Array(SHORTLIST * KEY);

const softplus = (value: number): number => (value > 30 ? value : Math.log1p(Math.exp(value)));

/** Turns the entries from `from` on into weights that sum to 1, with none that is not 0 under `least` of the largest. */
function softmax(scores: number[], from: number, least: number): void {
  let most = -Infinity;
  let total = 0;
  for (let i = from; i < scores.length; i++) if (scores[i] > most) most = scores[i];
  const floor = most + Math.log(least);
  for (let i = from; i < scores.length; i++) total += scores[i] = scores[i] > floor ? Math.exp(scores[i] - most) : 0;
  for (let i = from; i < scores.length; i++) scores[i] /= total;
}

/** The network, once it has been told of a series. */
export class Network {
  /** How fast the correlation of two steps' errors fades: with the logarithm of their ratio, and with their distance. */
  readonly fading: readonly [number, number];
  private readonly count: number;
  /** Each family's key, and then the context. */
  private readonly known: Float32Array;

  /** `least`: a forecaster with less than this share of the best one's weight is left out, to spare its cost. */
  constructor(
    facts: Float32Array,
    private readonly inputs: Float32Array,
    private readonly least: number,
  ) {
    const { family, key, series, context } = layers();
    this.count = inputs.length / FAMILY_INPUTS;
    this.known = new Float32Array(this.count * KEY + WIDE);
    chosen.fill(-Infinity).set(facts);
    for (let i = 0; i < this.count; i++) {
      for (let j = 0; j < FAMILY_INPUTS; j++) query[j] = inputs[i * FAMILY_INPUTS + j];
      key.applyRectified(family.apply(query, first), second);
      for (let j = 0; j < KEY; j++) {
        this.known[i * KEY + j] = second[j];
        if (second[j] > chosen[FACTS + j]) chosen[FACTS + j] = second[j];
      }
    }
    context.applyRectified(series.apply(chosen, first), second);
    for (let j = 0; j < WIDE; j++) this.known[this.count * KEY + j] = second[j];
    this.fading = [Math.exp(clamp(second[WIDE] - 1, -12, 2)), Math.exp(clamp(second[WIDE + 1] - 5, -12, 2))];
  }

  /** `ahead`: how far the step is, beside each family's period. */
  weigh(step: readonly number[], ahead: readonly number[]): Weighting {
    const { step: stepLayer, mix, query: queryLayer } = layers();
    second.set(step);
    stepLayer.apply(second, first);
    for (let j = 0; j < WIDE; j++) hidden[j] = Math.max(0, first[j] + this.known[this.count * KEY + j]);
    mix.apply(hidden, first);
    for (let j = 0; j < WIDE; j++) if (first[j] > 0) hidden[j] += first[j];
    queryLayer.apply(hidden, query);

    const weights = this.weighFamilies(ahead);
    const smoothers: number[] = [];
    chosen.fill(0);
    for (let j = 0; j < WIDE; j++) chosen[j] = hidden[j];
    for (let i = 0; i < weights.length; i++) if (weights[i] > 0) this.weighSmoothers(i, weights[i], smoothers);
    const { widths, knots, lasting } = distribution();
    return { weights, smoothers, widths, knots, lasting };
  }

  private weighFamilies(ahead: readonly number[]): number[] {
    const { known, inputs } = this;
    const { ahead: slopes, merit } = layers();
    for (let k = 0; k < SMOOTHERS; k++) first[k] = 0.5 * softplus(query[KEY + k]);
    const scores: number[] = [];
    for (let i = 0; i < this.count; i++) {
      let score = 0;
      for (let j = 0, at = i * KEY; j < KEY; j++, at++) {
        const sum = known[at] + query[j] + slopes.weightOf(0, j) * ahead[i] + slopes.weightOf(1, j);
        score += merit.weightOf(j, 0) * (each[at] = (sum + Math.abs(sum)) / 2);
      }
      for (let k = 0; k < SMOOTHERS; k++) score -= first[k] * inputs[i * FAMILY_INPUTS + EXCESS + k];
      scores.push(score);
    }
    softmax(scores, 0, this.least);
    return scores;
  }

  /** Appends a family's weights of its smoothers, and adds what they are to `chosen`. */
  private weighSmoothers(family: number, weight: number, smoothers: number[]): void {
    const { inputs } = this;
    const [from, at] = [smoothers.length, family * FAMILY_INPUTS];
    const [byUsual, byRecent] = [3 * softplus(query[KEY + 2 * SMOOTHERS]), query[KEY + 2 * SMOOTHERS + 1]];
    layers().smoother.apply(each, first, 0, family * KEY);
    for (let k = 0; k < SMOOTHERS; k++) {
      const errors = byUsual * inputs[at + USUAL + k] + byRecent * inputs[at + RECENT + k];
      smoothers.push(first[k] + query[KEY + SMOOTHERS + k] - errors);
    }
    softmax(smoothers, from, this.least / 3);
    for (let j = 0; j < KEY; j++) chosen[WIDE + j] += weight * each[family * KEY + j];
    for (let k = 0; k < SMOOTHERS; k++) {
      const joint = weight * smoothers[from + k];
      chosen[WIDE + KEY + k] += joint;
      chosen[WIDE + KEY + SMOOTHERS] += joint * inputs[at + USUAL + k];
      chosen[WIDE + KEY + SMOOTHERS + 1] += joint * inputs[at + RECENT + k];
    }
  }
}

function distribution(): Pick<Weighting, 'widths' | 'knots' | 'lasting'> {
  const { chosen: chosenLayer, spread, out } = layers();
  out.applyRectified(spread.applyRectified(chosenLayer.apply(chosen, first), second), first);
  const error = chosen[WIDE + KEY + SMOOTHERS];
  const widths: number[] = [];
  for (let i = 0; i < WIDTHS; i++) widths.push(Math.exp(clamp(2 * first[i] - 1 + (i < 3 ? error : 0), -12, 12)));
  const knots = [0];
  for (let i = 1; i < KNOTS; i++) knots.push(knots[i - 1] + KNOT_GAP * Math.exp(clamp(first[WIDTHS + i], -8, 4)));
  const shift = first[WIDTHS] - knots[KNOTS >> 1];
  return { widths, knots: knots.map((knot) => knot + shift), lasting: 1 / (1 + Math.exp(-first[WIDTHS + KNOTS])) };
}
