// Inputs whose future is known. Their effects are taken out of the series before the bank sees it, and put back into
// its forecasts.
import type { Position } from '../feed/calendar/position.js';
import type { Bank } from './bank.js';
import { type Effect, effectOf, fitEffects } from './known-fit.js';
import { phaseOf } from './profile.js';
import { UNIT } from './unit.js';

/** Rows that the effects are fitted on. */
const ROWS_KEPT = 2000;
/** An input's recent mean spans this many rows, as a building takes hours to warm. */
const MEAN_ROWS = 8;
/** A season is taken out of the fit when the rows hold it this many times. */
const LEAST_CYCLES = 2;

export interface SavedKnown {
  /** The kept rows, one after another: tick, value, and each input. */
  rows: Float64Array;
  effects: Effect[];
  /** For each input: its latest word on this row and each step ahead, NaN for none; its last value; its recent mean. */
  given: Float64Array[];
  last: number[];
  means: number[];
  /** The last row's tick, and that at which the next was expected. */
  tick: number;
  next: number;
}

export class KnownInputs {
  private readonly rows: number[];
  private effects: Effect[];
  private readonly given: Float64Array[];
  private readonly last: number[];
  private readonly means: number[];
  private tick: number;
  private next: number;

  constructor(
    private readonly count: number,
    private readonly horizon: number,
    saved?: SavedKnown,
  ) {
    const each = <T>(make: () => T): T[] => Array.from({ length: count }, make);
    this.rows = [...(saved?.rows ?? [])];
    this.effects = saved?.effects ?? [];
    this.given = saved?.given.map((path) => path.slice()) ?? each(() => new Float64Array(horizon + 1).fill(NaN));
    this.last = saved?.last.slice() ?? each(() => NaN);
    this.means = saved?.means.slice() ?? each(() => NaN);
    this.tick = saved?.tick ?? NaN;
    this.next = saved?.next ?? NaN;
  }

  /** Whether an input has just left the one value that it always had, so that its effect can now be learned. */
  get stirred(): boolean {
    return this.effects.some(({ curves, median }, i) => curves.length === 0 && Math.abs(this.last[i] - median) > 0);
  }

  /** Takes a row's inputs and its value, which may be NaN, and gives their effect on it. */
  learn(position: Position, value: number, inputs: readonly ArrayLike<number>[] | undefined, bank: Bank): number {
    const { given, last, means, rows, effects } = this;
    const { tick } = position;
    const moved = tick === this.next ? 1 : tick - this.tick;
    const shape = bank.shapeAt(tick);
    let sum = 0;
    for (let i = 0; i < this.count; i++) {
      const [path, told] = [given[i], inputs?.[i] ?? []];
      for (let step = 0; step < path.length; step++) {
        const earlier = moved >= 0 && step + moved < path.length ? path[step + moved] : NaN;
        path[step] = step < told.length && Number.isFinite(told[step]) ? told[step] / UNIT : earlier;
      }
      last[i] = Number.isNaN(path[0]) ? this.fill(i, last[i], this.tick, tick) : path[0];
      means[i] = follow(means[i], last[i]);
      if (effects[i] && !Number.isNaN(last[i])) sum += effectOf(effects[i], last[i], means[i], shape);
    }
    this.tick = tick;
    this.next = position.tickAt(1);
    if (!Number.isNaN(value)) rows.push(tick, value, ...last);
    const width = 2 + this.count;
    if (rows.length >= 1.1 * ROWS_KEPT * width) rows.splice(0, rows.length - ROWS_KEPT * width);
    return sum;
  }

  /** Writes each input's effect on each step ahead into `out`, from `from` on, with the steps `width` apart. */
  forecast(position: Position, bank: Bank, out: number[], from: number, width: number): void {
    this.effects.forEach((effect, i) => {
      let [input, mean, tick] = [this.last[i], this.means[i], position.tick];
      for (let step = 1; step <= this.horizon; step++) {
        const [told, next] = [this.given[i][step], position.tickAt(step)];
        input = Number.isNaN(told) ? this.fill(i, input, tick, next) : told;
        mean = follow(mean, input);
        tick = next;
        out[from + (step - 1) * width + i] = effectOf(effect, input, mean, bank.shapeAt(tick)) || 0;
      }
    });
  }

  /** Fits the effects anew, and gives the kept rows with those taken out. */
  refit(bank: Bank, seasons: readonly { period: number }[]): { values: Float64Array; ticks: Float64Array } {
    const width = 2 + this.count;
    const column = (at: number): number[] => this.rows.filter((_, i) => i % width === at);
    const [ticks, values] = [column(0), column(1)];
    // Before an input's first value, it is taken to have had that value.
    const inputs = this.last.map((_, i) => {
      const input = column(2 + i);
      const first = input.find((value) => !Number.isNaN(value)) ?? 0;
      return input.map((value) => (Number.isNaN(value) ? first : value));
    });
    const means = inputs.map((input) => {
      let mean = NaN;
      return input.map((value) => (mean = follow(mean, value)));
    });
    const shapes = ticks.map((tick) => bank.shapeAt(tick));
    const periods = seasons.map(({ period }) => period);
    const period = periods.findLast((each) => each % periods[0] === 0 && LEAST_CYCLES * each <= ticks.length) ?? 1;
    // An input that has been still in all the kept rows keeps the effect that it showed before.
    this.effects = fitEffects({ values, ticks, shapes, inputs, means }, period, this.horizon).map((effect, i) =>
      effect.curves.length === 0 && this.effects[i]?.curves.length ? this.effects[i] : effect,
    );
    const rest = Float64Array.from(values, (value, t) =>
      this.effects.reduce((left, effect, i) => left - effectOf(effect, inputs[i][t], means[i][t], shapes[t]), value),
    );
    return { values: rest, ticks: Float64Array.from(ticks) };
  }

  save(): SavedKnown {
    const { effects, tick, next } = this;
    const given = this.given.map((path) => path.slice());
    return {
      rows: Float64Array.from(this.rows),
      effects,
      given,
      last: [...this.last],
      means: [...this.means],
      tick,
      next,
    };
  }

  /** A guess at an input that isn't given, from its value a row before: it drifts back to its usual. */
  private fill(i: number, before: number, tickBefore: number, tick: number): number {
    if (!this.effects[i]) return before;
    const { usual, period, lasting } = this.effects[i];
    return (
      usual[Math.floor(phaseOf(tick, period))] + lasting * (before - usual[Math.floor(phaseOf(tickBefore, period))])
    );
  }
}

const follow = (mean: number, value: number): number =>
  Number.isNaN(mean) ? value : mean + (value - mean) / MEAN_ROWS;
