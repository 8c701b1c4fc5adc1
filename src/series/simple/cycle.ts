import type { KeptRows } from '../kept-rows.js';
import { CycleMean, type SavedCycleMean } from './cycle-mean.js';
import { Family, type FamilyDesign, type SavedFamily } from './family.js';
import { type Kind, SEASONAL } from './kinds.js';

/** No profile has more knots than a week has minutes. */
const MOST_KNOTS = 10_080;
/** A period with a fraction and under this length has two knots a row, since its rows fall between them. */
const SHORT_PERIOD = 10;

/** All that is fixed when a period is taken up. */
export interface CyclePlan {
  period: number;
  /** The next shorter period, or 0. */
  inner: number;
  /** If the period is a day, the tick of some Monday's midnight; otherwise NaN. */
  monday: number;
  /** The first tick, and the line that stands in for the mean of the last cycle until there has been one. */
  start: number;
  level: number;
  slope: number;
  /** Whether its shapes were known before its first row. */
  primed: boolean;
}

export interface SavedCycle {
  plan: CyclePlan;
  mean: SavedCycleMean;
  families: SavedFamily[];
}

/** The plan of a period that is to learn these rows first. */
export function planCycle(period: number, inner: number, monday: number, { values, ticks }: KeptRows): CyclePlan {
  const [start, end] = [ticks[0], ticks[ticks.length - 1] + 1];
  const meanFrom = (from: number): number => {
    const cycle = values.filter((_, i) => ticks[i] >= from && ticks[i] < from + period);
    return cycle.reduce((sum, value) => sum + value, 0) / cycle.length;
  };
  const first = meanFrom(start);
  const slope = end - start >= 2 * period ? (meanFrom(start + period) - first) / period || 0 : 0;
  return { period, inner, monday, start, level: first - slope * (period - 1), slope, primed: false };
}

/** One period, with a family of simple forecasters for each kind of shape that suits it. */
export class Cycle {
  readonly period: number;
  readonly families: Family[] = [];
  /** Whether the next shorter period fits in it whole, as a day does in a week. If not, its shapes lie over that one's. */
  readonly nested: boolean;
  private readonly mean: CycleMean;

  constructor(
    readonly plan: CyclePlan,
    private readonly inner: Cycle | undefined,
    saved?: SavedCycle,
  ) {
    this.period = plan.period;
    this.nested = inner !== undefined && !inner.overlaid && plan.period % inner.period === 0;
    this.mean = new CycleMean(plan.period, saved?.mean);
    for (const kind of SEASONAL) {
      const design = plan.period <= (kind.longest ?? Infinity) && this.designOf(kind);
      if (design) this.families.push(new Family(design, saved?.families[this.families.length]));
    }
  }

  get overlaid(): boolean {
    return this.inner !== undefined && !this.nested;
  }

  get steady(): Family {
    return this.families[0];
  }

  /** Whether a tick lies past its first cycle, so that its shapes can forecast. */
  isReady(tick: number): boolean {
    return this.plan.primed || this.hasMean(tick);
  }

  private hasMean(tick: number): boolean {
    return Math.abs(tick - this.plan.start) >= this.period;
  }

  /** Takes a row, and gives the series' level at it. */
  levelAt(tick: number, value: number): number {
    const { mean, plan, inner } = this;
    mean.add(tick, inner && !this.nested ? value - inner.steady.shapeAt(tick) : value);
    return this.hasMean(tick) && !Number.isNaN(mean.mean) ? mean.mean : plan.level + plan.slope * (tick - plan.start);
  }

  /** Starts its shapes from one that was learned elsewhere, over so many cycles. */
  prime(shapeAt: (phase: number) => number, cycles: number): void {
    for (const family of this.families) family.prime(shapeAt, this.plan.level, cycles);
    this.plan.primed = true;
  }

  private designOf(kind: Kind): FamilyDesign | undefined {
    const { period, inner, nested, plan } = this;
    const { rate, robust = false } = kind;
    const like = (families: readonly Family[] = []): Family | undefined =>
      families.find((family) => (family.kind.link === 'adds') === (kind.link === 'adds'));
    const rows = Number.isInteger(period) || period > SHORT_PERIOD ? period : 2 * period;
    const knots = kind.smooth ? Math.round(kind.smooth * Math.sqrt(period)) : Math.min(Math.floor(rows), MOST_KNOTS);
    if (kind.smooth && knots > period / 2) return undefined;
    const profile = { period, knots, rate, robust };
    switch (kind.holds) {
      case 'weekends':
        if (Number.isNaN(plan.monday) || this.overlaid) return undefined;
        return { kind, profile, monday: plan.monday, fallback: like(this.families) };
      case 'residuals': {
        if (!inner || !nested || !Number.isInteger(inner.period)) return undefined;
        const plain = this.families.filter(
          (family) => family.kind.link === kind.link && !family.kind.holds && !family.kind.smooth,
        );
        const under = kind.link === 'adds' ? this.steady : plain.at(-1);
        return { kind, profile: { ...profile, period: inner.period, knots: inner.period }, under };
      }
      default:
        return { kind, profile, under: nested && !kind.smooth ? undefined : like(inner?.families), origin: plan.level };
    }
  }

  save(): SavedCycle {
    return { plan: this.plan, mean: this.mean.save(), families: this.families.map((family) => family.save()) };
  }
}
