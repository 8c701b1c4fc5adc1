// The predictors of one set of periods, weighed at each anchor by their errors.
import type { Position } from '../feed/calendar/position.js';
import { clamp } from '../numbers.js';
import { stiffnessAt } from './persistence.js';
import { type TrialResult, Predictor, type SavedPredictor } from './predictor.js';
import { phaseOf } from './profile.js';
import { rosterOf } from './roster.js';
import { Sums } from './sums.js';
import { Targets } from './targets.js';
import type { TrialAnchors } from './trial-anchors.js';

/** A weight is (least error / own error) to this power, which is half reached after this many trials. */
const SHARPNESS = 40;
const SHARP_TRIALS = 20;
/** How much the errors at each neighbouring anchor count, beside an anchor's own. */
const NEIGHBOUR = 1;
/** A predictor with less than this share of the largest weight sleeps: it is tried, but asked for no forecast. */
const SLEEP = 0.08;
/** The size of the bank's errors is a mean over this many trials. */
const SCALE_TRIALS = 100;
/** Trials thin out by one row in this many of a series' age, until one row in `SPARSEST` has them. */
const THINNING_ROWS = 400;
const SPARSEST = 5;
/** Weights are renewed after this many trials, and at each of a series' first rows. */
const WEIGHING = 4;
const FIRST_ROWS = 50;
/** A weight also falls with this power of its profile's strain, which shows an odd day before any trial can. */
const STRAIN = 1.5;

export interface SavedBank {
  periods: readonly number[];
  rows: number;
  predictors: SavedPredictor[];
  /** The tick that each waiting trial is for. */
  ticks: Float64Array;
  /** For each anchor: its trials so far, and the size of their errors. */
  counts: Float64Array;
  scales: Float64Array;
  /** Each predictor's weight at each anchor. */
  weights: Float64Array;
}

export class Bank {
  readonly predictors: Predictor[];
  /** The last layer whose period holds the shorter ones whole: a week, but not a year of days. */
  readonly levelLayer: number;
  /** The first predictor of each layer, which is its steadiest. */
  private readonly leaders: Predictor[];
  private rows: number;
  private readonly ticks: Float64Array;
  private readonly counts: Float64Array;
  private readonly scales: Float64Array;
  private readonly weights: Float64Array;
  private readonly stiffness: number[];
  private readonly one: Targets;
  private readonly ahead: Targets;
  private readonly sums: Sums;
  private readonly result: TrialResult = { value: NaN, miss: NaN, error: NaN, scale: NaN, count: NaN, stiffness: NaN };

  /** `periods` rise. Layer 0 has no season, and layer 1 has the first period. */
  constructor(
    readonly periods: readonly number[],
    private readonly anchors: TrialAnchors,
    saved?: SavedBank,
  ) {
    const { steps, places, horizon } = anchors;
    const designs = saved?.predictors.map(({ design }) => design) ?? rosterOf(periods);
    this.predictors = designs.map(
      (design, i) =>
        new Predictor(design, periods.indexOf(design.profile?.period ?? 0) + 1, anchors, saved?.predictors[i]),
    );
    this.leaders = this.predictors.filter(({ layer }, i, all) => i === 0 || layer !== all[i - 1].layer);
    this.levelLayer = periods.findLastIndex((period) => period % periods[0] === 0) + 1;
    this.rows = saved?.rows ?? 0;
    this.ticks = saved?.ticks.slice() ?? new Float64Array(places).fill(NaN);
    this.counts = saved?.counts.slice() ?? new Float64Array(steps.length);
    this.scales = saved?.scales.slice() ?? new Float64Array(steps.length);
    this.weights = saved?.weights.slice() ?? new Float64Array(steps.length * designs.length).fill(1);
    this.stiffness = steps.map(stiffnessAt);
    this.one = new Targets(1, periods.length + 1);
    this.ahead = new Targets(horizon, periods.length + 1);
    this.sums = new Sums(horizon, periods.length + 1);
  }

  /** The size of the recent errors one step ahead. */
  get scale(): number {
    return this.scales[0];
  }

  /** The mean over a cycle of the seasons up to a layer, at today's level. */
  baseOf(layer = this.periods.length): number {
    return this.leaders[layer].base;
  }

  /** How far the seasons up to a layer put a tick from that mean. */
  shapeAt(tick: number, layer = this.periods.length): number {
    this.aim(this.one, 0, tick);
    return this.one.shapes[layer];
  }

  /** The mean of the latest stretch of rows, with the seasons up to `levelLayer` taken out. */
  get level(): number {
    const leader = this.leaders[this.levelLayer];
    return leader.base + leader.drift;
  }

  learn(tick: number, value: number): void {
    const { anchors, predictors, ticks, one } = this;
    const { steps } = anchors;
    for (let anchor = 0; anchor < steps.length; anchor++) {
      const place = anchors.placeOf(anchor, tick);
      if (ticks[place] === tick) this.score(anchor, place, value);
    }
    this.aim(one, 0, tick);
    for (let i = 0; i < predictors.length; i++) predictors[i].learn(one, value);
    const sparseness = clamp(Math.ceil(++this.rows / THINNING_ROWS), 1, SPARSEST) | 0;
    for (let anchor = 0; anchor < steps.length; anchor++) {
      const target = tick + steps[anchor];
      if (!anchors.isTried(anchor, target, sparseness)) continue;
      const place = anchors.placeOf(anchor, target);
      ticks[place] = target;
      this.aim(one, 0, target);
      for (let i = 0; i < predictors.length; i++) predictors[i].try(one, anchor, place);
    }
    if (this.rows < FIRST_ROWS || this.rows % (WEIGHING * sparseness) === 0) this.weigh();
  }

  /** Writes `width` apart into `out`, for each step after a position, its value, its base and each season's part. */
  forecast(position: Position, missed: number, out: number[], width: number): void {
    const { anchors, predictors, weights, ahead, sums } = this;
    const count = anchors.steps.length;
    for (let i = 0; i < anchors.horizon; i++) this.aim(ahead, i, position.tickAt(i + 1));
    sums.clear();
    for (let i = 0; i < predictors.length; i++) {
      let weight = 0;
      for (let anchor = 0; anchor < count; anchor++) weight += weights[i * count + anchor];
      if (weight > 0) predictors[i].addTo(sums, ahead, weights, i * count, missed);
    }
    for (let i = 0; i < anchors.horizon; i++) sums.write(i, ahead.shapes, ahead.size, out, i * width);
  }

  /** By what share a layer's best predictor errs less than the best of the shorter ones, over all anchors. */
  gainOf(layer: number): number {
    const least = (anchor: number, own: boolean): number =>
      Math.min(
        ...this.predictors.filter((p) => (own ? p.layer === layer : p.layer < layer)).map((p) => p.errorAt(anchor)),
      );
    const gains = this.anchors.steps.map((_, anchor) => 1 - least(anchor, true) / least(anchor, false) || 0);
    return gains.reduce((sum, gain) => sum + gain) / gains.length;
  }

  /** Takes over an older bank's predictors of the same designs, which remember more than a replay can teach. */
  inherit(older: Bank): void {
    const known = new Map(older.predictors.map((predictor) => [JSON.stringify(predictor.design), predictor]));
    this.predictors.forEach((fresh, i) => {
      const kept = known.get(JSON.stringify(fresh.design));
      if (!kept) return;
      kept.layer = fresh.layer;
      this.predictors[i] = kept;
      if (this.leaders[fresh.layer] === fresh) this.leaders[fresh.layer] = kept;
    });
    this.ticks.fill(NaN);
    this.weigh();
  }

  save(): SavedBank {
    const { periods, rows } = this;
    const [ticks, counts, scales, weights] = [this.ticks, this.counts, this.scales, this.weights].map((a) => a.slice());
    return { periods, rows, predictors: this.predictors.map((each) => each.save()), ticks, counts, scales, weights };
  }

  /** Makes a tick the `i`th of some targets. */
  private aim(targets: Targets, i: number, tick: number): void {
    const { periods, leaders } = this;
    const { size, phases, shapes } = targets;
    for (let layer = 1, at = size + i; layer < leaders.length; layer++, at += size) {
      phases[at] = phaseOf(tick, periods[layer - 1]);
      const shape = leaders[layer].usualAt(targets, i) - leaders[layer].mean;
      shapes[at] = Number.isNaN(shape) ? shapes[at - size] : shape;
    }
  }

  private score(anchor: number, place: number, value: number): void {
    const { predictors, weights, counts, scales, result } = this;
    let sum = 0;
    let total = 0;
    for (let i = 0, at = anchor; i < predictors.length; i++, at += counts.length) {
      const forecast = predictors[i].forecastAt(place);
      if (!Number.isFinite(forecast)) continue;
      sum += weights[at] * forecast;
      total += weights[at];
    }
    this.ticks[place] = NaN;
    const error = Math.abs(value - sum / total);
    const scale = scales[anchor] || error;
    if (!(scale > 0 && error < Infinity)) return;
    result.count = ++counts[anchor];
    result.value = value;
    result.error = error;
    result.miss = value - sum / total;
    result.scale = scales[anchor] =
      scale + (clamp(error, 0, 20 * scale) - scale) / clamp(result.count, 1, SCALE_TRIALS);
    result.stiffness = this.stiffness[anchor];
    for (let i = 0; i < predictors.length; i++)
      predictors[i].review(anchor, place, result, weights[i * counts.length + anchor] > 0);
  }

  private weigh(): void {
    const { predictors, weights, counts } = this;
    const count = counts.length;
    for (let i = 0; i < predictors.length; i++) {
      const strain = STRAIN * Math.log(predictors[i].strain);
      let before = NaN;
      let own = this.meritOf(i, 0);
      for (let anchor = 0; anchor < count; anchor++) {
        const after = anchor + 1 < count ? this.meritOf(i, anchor + 1) : own;
        weights[i * count + anchor] =
          (own + NEIGHBOUR * ((anchor ? before : own) + after)) / (1 + 2 * NEIGHBOUR) - strain;
        before = own;
        own = after;
      }
    }
    const asleep = Math.log(SLEEP);
    for (let anchor = 0; anchor < count; anchor++) {
      let best = -Infinity;
      for (let at = anchor; at < weights.length; at += count) if (weights[at] > best) best = weights[at];
      for (let at = anchor; at < weights.length; at += count)
        weights[at] = weights[at] - best > asleep ? Math.exp(weights[at] - best) - SLEEP : 0;
      // The first predictor always has a forecast, so it is there for a phase that the others haven't seen.
      weights[anchor] += 1e-12;
    }
  }

  /** The logarithm of a predictor's weight at an anchor, before its neighbours have their say. */
  private meritOf(i: number, anchor: number): number {
    const count = this.counts[anchor];
    return ((-SHARPNESS * count) / (count + SHARP_TRIALS)) * Math.log(this.predictors[i].errorAt(anchor) + 1e-6);
  }
}
