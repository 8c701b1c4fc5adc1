import { clamp } from '../../numbers.js';
import type { Kind } from './kinds.js';
import { phaseOf, Profile, type ProfileDesign, type SavedProfile } from './profile.js';
import { type Lesson, MEDIUM_LEVEL, Smoothers } from './smoothers.js';

/** A shape multiplies the level plus this share of it, so that a quiet hour says little. */
const CUSHION = 0.1;
/** The least and the most that a shape may multiply by. */
const [LEAST_RATIO, MOST_RATIO] = [0.02, 50];
/** An exponential trend goes on until it has multiplied the level by e to this power. */
const MOST_GROWTH = 3;

/** The most ticks whose shapes are asked for at once. */
export const RUN = 256;
/** The shapes under a family's own. */
const lower = new Float64Array(RUN);

export interface FamilyDesign {
  readonly kind: Kind;
  readonly profile?: ProfileDesign;
  /** The family whose shape its own is laid over, and the one that stands in at a phase that it hasn't seen. */
  readonly under?: Family;
  readonly fallback?: Family;
  /** Where it keeps weekends apart: the tick of some Monday's midnight. */
  readonly monday?: number;
  /** Where it holds values: one near them, so that they fit in 32 bits. */
  readonly origin?: number;
}

export interface SavedFamily {
  profile?: SavedProfile;
  weekend?: SavedProfile;
  smoothers: Float64Array;
  cushion: number;
}

/**
 * The simple forecasters that share one seasonal shape, one for each smoother. Each forecasts
 * `level + shape × gainOf(level)`.
 */
export class Family {
  readonly kind: Kind;
  readonly smoothers: Smoothers;
  private readonly profile: Profile | undefined;
  private readonly weekend: Profile | undefined;
  private readonly under: Family | undefined;
  private readonly fallback: Family | undefined;
  private readonly period: number;
  private readonly monday: number;
  private readonly origin: number;
  readonly adds: boolean;
  readonly grows: boolean;
  private readonly holds: Kind['holds'];
  private cushion: number;

  constructor({ kind, profile, under, fallback, monday, origin }: FamilyDesign, saved?: SavedFamily) {
    this.kind = kind;
    this.smoothers = new Smoothers(kind.robust ?? false, saved?.smoothers);
    this.profile = profile && new Profile(profile, saved?.profile);
    this.weekend = profile && monday !== undefined ? new Profile(profile, saved?.weekend) : undefined;
    this.under = under;
    this.fallback = fallback;
    this.period = profile?.period ?? 1;
    this.monday = monday ?? NaN;
    this.origin = origin ?? 0;
    this.adds = kind.link === 'adds';
    this.grows = kind.link === 'grows';
    this.holds = kind.holds;
    this.cushion = saved?.cushion ?? 0;
  }

  shapeAt(tick: number): number {
    const { under, fallback } = this;
    const profile = this.profileAt(tick);
    if (!profile) return 0;
    let own = profile.at(phaseOf(tick, this.period));
    if (Number.isNaN(own)) {
      if (fallback) return fallback.shapeAt(tick);
      own = profile.mean;
    }
    if (!under) return own;
    const below = under.shapeAt(tick);
    return this.adds ? own + below : own + below + own * below;
  }

  /** Writes `shapeAt` for so many ticks in a row, at most `RUN`. */
  shapesFrom(tick: number, count: number, out: Float64Array): void {
    const { profile, under, weekend, period } = this;
    if (!profile?.isFull || weekend?.isFull === false || under?.under) {
      for (let i = 0; i < count; i++) out[i] = this.shapeAt(tick + i);
      return;
    }
    for (let from = 0, to = count; from < count; from = to) {
      if (weekend) to = Math.min(count, from + Math.ceil(period - phaseOf(tick + from - this.monday, period)));
      this.profileAt(tick + from)?.fill(tick, from, to, out);
    }
    if (!under) return;
    under.shapesFrom(tick, count, lower);
    const multiplies = this.adds ? 0 : 1;
    for (let i = 0; i < count; i++) out[i] = out[i] + lower[i] + multiplies * out[i] * lower[i];
  }

  /** The shape's mean over its cycle. */
  get meanShape(): number {
    const own = this.profile?.mean ?? 0;
    return (this.weekend ? (5 * own + 2 * this.weekend.mean) / 7 : own) + (this.under?.meanShape ?? 0);
  }

  latestLevel(k: number): number {
    return this.grows ? Math.exp(this.smoothers.level(k)) : this.smoothers.level(k);
  }

  /** Where one smoother expects the level to be, so many ticks after its latest row. */
  levelAt(k: number, ticks: number): number {
    const { smoothers } = this;
    const trend = smoothers.trend(k, ticks);
    return this.grows
      ? Math.exp(smoothers.level(k) + clamp(trend, -MOST_GROWTH, MOST_GROWTH))
      : smoothers.level(k) + trend;
  }

  gainOf(level: number): number {
    return this.adds ? 1 : level + this.cushion;
  }

  /** One smoother's forecast of a tick. */
  forecast(k: number, tick: number): number {
    const level = this.levelAt(k, Math.max(0, tick - this.smoothers.tick) || 0);
    return level + this.shapeAt(tick) * this.gainOf(level);
  }

  /** Scores the smoothers on a value, and has them learn it. */
  smooth(lesson: Lesson, value: number): void {
    const { smoothers, cushion } = this;
    const shape = this.shapeAt(lesson.tick);
    const ratio = clamp(1 + shape, LEAST_RATIO, MOST_RATIO);
    if (this.adds) smoothers.learn(lesson, value - shape, 1, 1);
    else if (this.grows) smoothers.learn(lesson, Math.log(value / ratio), 1, value);
    else smoothers.learn(lesson, (value + cushion) / ratio - cushion, ratio, ratio);
  }

  /** Has the profile learn a value. `mean` is the series' mean over the last cycle. */
  shape(tick: number, value: number, mean: number): void {
    const { under, holds } = this;
    if (holds === 'residuals' && !under?.smoothers.rows) return;
    const level = under && holds === 'residuals' ? under.smoothers.level(MEDIUM_LEVEL) : mean;
    const profile = this.profileAt(tick);
    if (!profile || !(this.adds || level > 0)) return;
    const below = under ? under.shapeAt(tick) : 0;
    const phase = phaseOf(tick, this.period);
    if (holds === 'values') profile.learn(phase, value - below - this.origin);
    else profile.learn(phase, this.distance(value, level, below));
  }

  /** Starts the profile from a shape that adds to a level, and that was learned over so many cycles. */
  prime(shapeAt: (phase: number) => number, level: number, cycles: number): void {
    const { holds, smooth } = this.kind;
    if (holds === 'values') this.profile?.prime((phase) => level + shapeAt(phase) - this.origin, cycles);
    else if (!holds && !smooth && (this.adds || level > 0))
      this.profile?.prime((phase) => this.distance(level + shapeAt(phase), level, 0), cycles);
  }

  private distance(value: number, level: number, below: number): number {
    if (this.adds) return value - level - below;
    const cushion = (this.cushion = this.grows ? 0 : CUSHION * level);
    const ratio = (value + cushion) / (level + cushion) / Math.max(1 + below, LEAST_RATIO);
    return clamp(ratio, LEAST_RATIO, MOST_RATIO) - 1;
  }

  private profileAt(tick: number): Profile | undefined {
    const { weekend, period, monday } = this;
    return weekend && phaseOf(tick - monday, 7 * period) >= 5 * period ? weekend : this.profile;
  }

  save(): SavedFamily {
    const { profile, weekend, smoothers, cushion } = this;
    return { profile: profile?.save(), weekend: weekend?.save(), smoothers: smoothers.save(), cushion };
  }
}
