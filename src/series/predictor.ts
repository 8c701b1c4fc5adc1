// One way to forecast: a profile's usual value, plus as much of the series' present offset from it as tends to last.
import { clamp } from '../numbers.js';
import { bandOf, BANDS, driftOf, LEVEL, LONG, OFFSETS, SLOPE, smooth, strainOf } from './offsets.js';
import { FEATURES, regress, REGRESSION, startRegression } from './persistence.js';
import { Profile, type ProfileDesign } from './profile.js';
import type { Sums } from './sums.js';
import type { Targets } from './targets.js';
import type { TrialAnchors } from './trial-anchors.js';

/** A proportional offset is a share of the usual value plus this share of its mean, so a quiet hour says little. */
const CUSHION = 0.12;
/** The largest proportional offset, which a usual value near 0 could otherwise make overflow. */
const MOST_RATIO = 1e6;
/** Below this share of a proportional profile's level, the profile itself shrinks. */
const LEAST_GROWTH = 0.25;
/** How fast the offsets of the shorter season's phases are followed, and how much of them is expected to last. */
const ECHO_RATE = 0.6;
const ECHO_PRIOR = 0.35;
/** The steps over which a trend fades to half. */
const TREND_REACH = 100;
/** Trials over which a predictor's error is averaged: lately, and in the long run. */
const RECENT_TRIALS = 50;
const LASTING_TRIALS = 500;
/** While trials are few, the errors of about the last this share of them count. */
const TRIAL_SHARE = 0.8;
/** The bank's error counts as at most this many times its scale, and a predictor's as five times that. */
const WORST_ERROR = 20;

/** A predictor with no forecast is charged this many times the bank's error. */
const ABSENCE = 1.05;

/** After this many trials, a sleeping predictor's regression learns from only one in this many. */
const EAGER_TRIALS = 100;
const DOZE = 4;

/** A predictor is scored on a mix of its forecast and the bank's, with this share its own. That rewards one that errs the other way. */
const OWN_SHARE = 0.7;

// The state is one array: the offsets, then each anchor's regression and errors.
const TREND = BANDS;
const ECHO = BANDS + 1;
const RECENT_ERROR = REGRESSION;
const LASTING_ERROR = REGRESSION + 1;
const ANCHOR = REGRESSION + 2;
// Then the trials that wait: their features, and their forecasts without them and with them.
const PLAIN = FEATURES;
const FORECAST = FEATURES + 1;
const TRIAL = FEATURES + 2;

export interface PredictorDesign {
  /** None for a series with no season. */
  readonly profile?: ProfileDesign;
  /** Whether the profile adds to the shorter seasons' shape, rather than holding that too. */
  readonly added: boolean;
  /** The next shorter period, if the latest offsets at its phases may come again; otherwise 0. */
  readonly echo: number;
  /** Whether offsets are ratios, as in a multiplicative season. */
  readonly proportional: boolean;
  /** The rows over which the level is averaged. With 0 the profile itself carries the level. */
  readonly levelSpan: number;
  /** Each smoothed offset spans this many times the rows of the one before. */
  readonly spread: number;
  /** Before any evidence: how long offsets last, in their own spans, and how much of the trend goes on. */
  readonly lasting: number;
  readonly trend: number;
  /** Whether evidence changes those two. */
  readonly learns: boolean;
}

export interface SavedPredictor {
  design: PredictorDesign;
  state: Float64Array;
  profile?: Float64Array;
  echo?: Float64Array;
}

/** The offset expected at each anchor, of which the longest horizon has 8. */
const expected = new Float64Array(16);

export class Predictor {
  private readonly state: Float64Array;
  private readonly profile: Profile | undefined;
  private readonly echo: Profile | undefined;
  private readonly added: boolean;
  private readonly proportional: boolean;
  private readonly learns: boolean;
  private readonly spread: number;
  private readonly levelSpan: number;
  private readonly trials: number;

  /** `layer` is the place of its period among the bank's, from 1, and 0 for none. */
  constructor(
    readonly design: PredictorDesign,
    public layer: number,
    private readonly anchors: TrialAnchors,
    saved?: SavedPredictor,
  ) {
    const { profile, echo } = design;
    this.profile = profile && new Profile(profile, saved?.profile);
    this.echo = echo ? new Profile({ period: echo, knots: echo, rate: ECHO_RATE, parts: 1 }, saved?.echo) : undefined;
    this.added = design.added;
    this.proportional = design.proportional;
    this.learns = design.learns;
    this.spread = design.spread;
    this.levelSpan = design.levelSpan;
    this.trials = OFFSETS + anchors.steps.length * ANCHOR;
    this.state = saved?.state.slice() ?? new Float64Array(this.trials + anchors.places * TRIAL);
    if (saved) return;
    anchors.steps.forEach((step, i) => startRegression(this.state, OFFSETS + i * ANCHOR, priorOf(design, step)));
  }

  /** The profile's mean over its cycle. */
  get mean(): number {
    return this.profile ? this.profile.mean || 0 : 0;
  }

  /** That mean at today's level. */
  get base(): number {
    const { mean } = this;
    return mean + this.unitAt(mean, mean) * this.state[LEVEL];
  }

  get drift(): number {
    return driftOf(this.state, this.profile !== undefined);
  }

  /** The profile's value at the `i`th target, before any level or offset. NaN at a phase not yet seen. */
  usualAt(targets: Targets, i: number): number {
    const { profile } = this;
    if (!profile) return 0;
    const at = this.layer * targets.size + i;
    return profile.at(targets.phases[at]) + (this.added ? targets.shapes[at - targets.size] : 0);
  }

  /** Takes the value of the row at the first target. */
  learn(targets: Targets, value: number): void {
    const { profile, state, mean } = this;
    const usual = this.usualAt(targets, 0);
    const unit = this.unitAt(usual, mean);
    if (!Number.isNaN(usual) && unit > 0) {
      const offset = this.proportional ? clamp((value - usual) / unit, -MOST_RATIO, MOST_RATIO) : value - usual;
      const gain = this.proportional ? clamp(unit / this.unitAt(mean, mean), 0, MOST_RATIO) : 1;
      smooth(state, offset, gain, this.spread, this.levelSpan);
      this.echo?.learn(targets.phases[(this.layer - 1) * targets.size], offset - state[LONG]);
    }
    if (!profile) return;
    const at = this.layer * targets.size;
    const level = this.proportional ? clamp(state[LEVEL], LEAST_GROWTH - 1, Infinity) : state[LEVEL];
    const cushion = this.proportional ? CUSHION * Math.abs(mean) : 1;
    const growth = this.proportional ? 1 + level : 1;
    const shorter = this.added ? targets.shapes[at - targets.size] : 0;
    profile.learn(targets.phases[at], (value - cushion * level) / growth - shorter);
  }

  /** Forecasts the first target from an anchor, and keeps the trial at `place` until that row comes. */
  try(targets: Targets, anchor: number, place: number): void {
    const { state } = this;
    const at = this.trials + place * TRIAL;
    const usual = this.usualAt(targets, 0);
    const unit = this.unitAt(usual, this.mean);
    for (let band = 0; band < BANDS; band++) state[at + band] = unit * bandOf(state, band);
    state[at + TREND] = unit * state[SLOPE] * faded(this.anchors.steps[anchor]);
    state[at + ECHO] = unit * this.echoAt(targets, 0);
    let forecast = (state[at + PLAIN] = usual + unit * state[LEVEL]);
    for (let i = 0, from = OFFSETS + anchor * ANCHOR; i < FEATURES; i++) forecast += state[from + i] * state[at + i];
    state[at + FORECAST] = forecast;
  }

  /** NaN if it had none to give. */
  forecastAt(place: number): number {
    return this.state[this.trials + place * TRIAL + FORECAST];
  }

  /** Learns from the trial at `place`. Where it gave no forecast, it is charged the bank's error. */
  review(
    anchor: number,
    place: number,
    { value, miss, error, scale, count, stiffness }: TrialResult,
    awake: boolean,
  ): void {
    const { state } = this;
    const at = OFFSETS + anchor * ANCHOR;
    const trial = this.trials + place * TRIAL;
    const own = Math.abs(OWN_SHARE * (value - state[trial + FORECAST]) + (1 - OWN_SHARE) * miss);
    // A row that all miss by far counts as one of about the usual size.
    const loss = clamp((Number.isNaN(own) ? ABSENCE * error : own) / (scale + error / WORST_ERROR), 0, 5 * WORST_ERROR);
    const span = 1 + TRIAL_SHARE * (count - 1);
    state[at + RECENT_ERROR] += (loss - state[at + RECENT_ERROR]) / clamp(span, 1, RECENT_TRIALS);
    state[at + LASTING_ERROR] += (loss - state[at + LASTING_ERROR]) / clamp(span, 1, LASTING_TRIALS);
    if (this.learns && !Number.isNaN(own) && (awake || count < EAGER_TRIALS || count % DOZE === 0))
      regress(state, at, trial, value - state[trial + PLAIN], scale, stiffness);
  }

  get strain(): number {
    return strainOf(this.state);
  }

  /** Its error at an anchor, in units of the bank's. */
  errorAt(anchor: number): number {
    const at = OFFSETS + anchor * ANCHOR;
    return (this.state[at + RECENT_ERROR] + this.state[at + LASTING_ERROR]) / 2;
  }

  /**
   * Adds its forecast of each step to the sums, with the weights that start at `weights[from]`, one an anchor.
   * Each step is further from the last value by the rows `missed` since.
   */
  addTo(sums: Sums, targets: Targets, weights: Float64Array, from: number, missed: number): void {
    const { state, mean, base, layer } = this;
    const { steps, below, share, horizon } = this.anchors;
    for (let anchor = 0; anchor < steps.length; anchor++) {
      let offset = state[LEVEL];
      for (let band = 0, at = OFFSETS + anchor * ANCHOR; band < BANDS; band++)
        offset += state[at + band] * bandOf(state, band);
      expected[anchor] = offset;
    }
    const growth = this.proportional ? 1 + state[LEVEL] : 1;
    for (let i = 0; i < horizon; i++) {
      const ahead = i + missed < horizon ? i + missed : horizon - 1;
      const near = below[ahead];
      const way = share[ahead];
      const far = way > 0 ? near + 1 : near;
      const weight = weights[from + near] + way * (weights[from + far] - weights[from + near]);
      if (weight === 0) continue;
      const usual = this.usualAt(targets, i);
      if (Number.isNaN(usual)) continue;
      const trend = state[SLOPE] * faded(i + 1 + missed);
      const echo = this.echoAt(targets, i);
      const a = OFFSETS + near * ANCHOR;
      const b = OFFSETS + far * ANCHOR;
      const first = expected[near] + state[a + TREND] * trend + state[a + ECHO] * echo;
      const second = expected[far] + state[b + TREND] * trend + state[b + ECHO] * echo;
      const value = usual + this.unitAt(usual, mean) * (first + way * (second - first));
      if (Number.isFinite(value)) sums.add(i, layer, weight, value, base, growth * (usual - mean));
    }
  }

  save(): SavedPredictor {
    const { design, state, profile, echo } = this;
    return { design, state: state.slice(), profile: profile?.state.slice(), echo: echo?.state.slice() };
  }

  /** What an offset of 1 adds to a usual value. */
  private unitAt(usual: number, mean: number): number {
    return this.proportional ? (usual > 0 ? usual : 0) + CUSHION * Math.abs(mean) : 1;
  }

  private echoAt(targets: Targets, i: number): number {
    return this.echo ? this.echo.at(targets.phases[(this.layer - 1) * targets.size + i]) || 0 : 0;
  }
}

/** What became of a trial. */
export interface TrialResult {
  value: number;
  /** The bank's error, its size, and the size of its recent ones. */
  miss: number;
  error: number;
  scale: number;
  /** Trials of this anchor so far. */
  count: number;
  stiffness: number;
}

const faded = (step: number): number => (step * TREND_REACH) / (step + TREND_REACH);

function priorOf({ spread, lasting, trend, echo }: PredictorDesign, step: number): number[] {
  const bands = [0, 2, 3, 4].map((power) => 1 / (1 + step / (lasting * spread ** power)));
  return [...bands, trend, echo ? ECHO_PRIOR : 0];
}
