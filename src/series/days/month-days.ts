// Days of the month that stand out: the 1st, the 15th, the last, the last weekday and so on. The days that stood out
// are kept, and the rules that explain them best are picked one by one.
import { weekdayOf } from '../../feed/calendar/step.js';
import { DAY_MS } from '../../feed/time/zone.js';
import { quantile } from '../../numbers.js';

/** A part of a day stands out when its surprise is this many times the typical one, a mean over this many days. */
const [STANDS_OUT, TYPICAL_DAYS] = [5, 60];
/** Days seen before any stands out, and days for which one that did is kept, up to this many of them. */
const [LEAST_DAYS, DAYS_KEPT, MOST_KEPT] = [7, 370, 48];
/** A rule is taken to hold on this share of its days, and any other day to stand out at least this often. */
const [RELIABILITY, LEAST_CHANCE] = [0.9, 1 / 60];
/** The log-likelihood that a rule must gain, since there are some forty to choose from. */
const EVIDENCE = 7.5;
/** A rule's effect is the median of its latest days. */
const LATEST = 5;

/** The rules that a day falls under: its date, its place from the month's end, and the first or last weekday. */
function rulesOf(day: number): string[] {
  const date = new Date(day * DAY_MS);
  const ofMonth = date.getUTCDate();
  const left = new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate() - ofMonth;
  const weekday = weekdayOf(day);
  const rules = left < 3 ? [`end ${left}`, `date ${ofMonth}`] : [`date ${ofMonth}`];
  if (weekday < 5 && (left === 0 || (weekday === 4 && left < 3))) rules.push('last weekday');
  if (weekday < 5 && (ofMonth === 1 || (weekday === 0 && ofMonth <= 3))) rules.push('first weekday');
  return rules;
}

interface OddDay {
  day: number;
  /** By part of the day. */
  surprises: number[];
}

export interface SavedMonthDays {
  days: number;
  /** By part of the day. */
  typical: number[];
  odd: OddDay[];
  /** By rule, from the surest: its effect on each part of the day. */
  effects: [rule: string, effect: number[]][];
}

export class MonthDays {
  private readonly state: SavedMonthDays;
  /** The latest day that was asked about, and its effect. */
  private asked: { day: number; effect?: number[] } = { day: NaN };

  constructor(saved?: SavedMonthDays) {
    this.state = saved ? structuredClone(saved) : { days: 0, typical: [], odd: [], effects: [] };
  }

  get ready(): boolean {
    return this.state.effects.length > 0;
  }

  effectAt(day: number, part: number): number {
    return this.effectOn(day)?.[part] ?? 0;
  }

  /** By part of the day, if a rule holds on it. */
  effectOn(day: number): number[] | undefined {
    if (!this.ready) return undefined;
    if (day !== this.asked.day) {
      const rules = rulesOf(day);
      this.asked = { day, effect: this.state.effects.find(([rule]) => rules.includes(rule))?.[1] };
    }
    return this.asked.effect;
  }

  /** Takes a day that has ended, with how far each of its parts lay from the usual: NaN for one with no rows. Returns whether there is a new rule. */
  learn(day: number, surprises: readonly number[]): boolean {
    const { state } = this;
    const rate = 1 / Math.min(1 + state.days++ / 2, TYPICAL_DAYS);
    const odd = surprises.map((surprise, part) => {
      const typical = (state.typical[part] ??= 0);
      const limit = STANDS_OUT * typical;
      const size = Math.abs(surprise);
      if (size >= 0)
        state.typical[part] += rate * (Math.min(size, state.days > LEAST_DAYS ? limit || size / 30 : size) - typical);
      return size > limit && state.days > LEAST_DAYS;
    });
    const standsOut = odd.includes(true);
    if (standsOut) state.odd.push({ day, surprises: surprises.map((surprise) => surprise || 0) });
    if (!standsOut && !this.effectOn(day)) return false;
    state.odd = state.odd.filter((kept) => kept.day <= day && kept.day > day - DAYS_KEPT).slice(-MOST_KEPT);
    const before = state.effects.map(([rule]) => rule);
    this.pickRules(day);
    return state.effects.some(([rule]) => !before.includes(rule));
  }

  private pickRules(today: number): void {
    const { state } = this;
    this.asked = { day: NaN };
    const before = state.effects;
    state.effects = [];
    if (state.odd.length < 2 || (before.length === 0 && !this.recurs(today))) return;
    const first = state.odd.length < MOST_KEPT ? today - Math.min(state.days, DAYS_KEPT) : state.odd[0].day;
    const daysOf = new Map<string, number[]>();
    for (let day = Math.min(first, state.odd[0].day); day <= today; day++)
      for (const rule of rulesOf(day)) daysOf.set(rule, [...(daysOf.get(rule) ?? []), day]);
    for (let left = state.odd; ;) {
      const [best] = [...daysOf]
        .map(([rule, days]) => ({ rule, ...this.weigh(days, left, today - first) }))
        .sort((a, b) => b.evidence - a.evidence);
      if (!(best.evidence > EVIDENCE)) return;
      state.effects.push([best.rule, this.effectOf(best.hits.slice(-LATEST))]);
      left = left.filter((odd) => !best.hits.includes(odd));
    }
  }

  /** Whether a day stood out about a month ago, without which no new rule can hold. */
  private recurs(today: number): boolean {
    return this.state.odd.some(({ day }) => today - day >= 26 && today - day <= 35);
  }

  /** How much better a rule's days explain the odd ones than chance does, from the best day to start it at. */
  private weigh(days: readonly number[], left: readonly OddDay[], span: number): { evidence: number; hits: OddDay[] } {
    const hits = left.filter(({ day }) => days.includes(day));
    const chance = Math.max(LEAST_CHANCE, (left.length - hits.length) / span);
    let evidence = 0;
    let misses = 0;
    for (const day of hits.length < 2 ? [] : days) {
      const hit = hits.some((odd) => odd.day === day);
      if (!hit && this.state.odd.some((odd) => odd.day === day)) continue;
      misses = hit ? 0 : misses + 1;
      evidence = Math.max(0, evidence + Math.log(hit ? RELIABILITY / chance : (1 - RELIABILITY) / (1 - chance)));
    }
    // A job that has failed to run twice on end has stopped.
    return { evidence: misses < 2 ? evidence : 0, hits };
  }

  /** By part, what at least half of some days had in common beyond the typical surprise. */
  private effectOf(days: readonly OddDay[]): number[] {
    return this.state.typical.map((typical, part) => {
      const sorted = Float64Array.from(days, ({ surprises }) => surprises[part] ?? 0).sort();
      const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
      return Math.max(low, -high) > 2 * typical ? quantile(sorted, 0.5) : 0;
    });
  }

  save(): SavedMonthDays {
    return this.state;
  }
}
