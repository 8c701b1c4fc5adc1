// Inputs whose future is known. Their effects are taken out of the series before the simple forecasters see it,
// and put back into the forecasts.
import type { Position } from '../../feed/calendar/position.js';
import type { KeptRows } from '../kept-rows.js';
import type { Usual } from '../usual.js';
import { type Effect, effectOf, fitEffects } from './known-fit.js';
import { phaseOf } from '../simple/profile.js';

/** Inputs are divided by this, which is exact and leaves room for sums of the largest doubles. */
const UNIT = 2 ** 64;
/** What moves more slowly than this many rows is the level, and no input's doing. */
const SPAN = 12;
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
    saved?: SavedKnown,
  ) {
    const each = <T>(make: () => T): T[] => Array.from({ length: count }, make);
    this.rows = [...(saved?.rows ?? [])];
    this.effects = saved?.effects ?? [];
    this.given = saved?.given.map((path) => path.slice()) ?? each(() => Float64Array.of(NaN));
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
  learn(position: Position, value: number, inputs: readonly ArrayLike<number>[], usual: Usual): number {
    const { given, last, means, rows, effects } = this;
    const { tick } = position;
    const moved = tick === this.next ? 1 : tick - this.tick;
    const shape = usual.shapeAt(tick);
    let sum = 0;
    for (let i = 0; i < this.count; i++) {
      const path = (given[i] = revised(moved >= 0 ? given[i].subarray(moved) : [], inputs[i] ?? []));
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

  /** Each input's effect on each of the steps after a position. `told`: a later word on their values, from step 1 on. */
  effectsOn(position: Position, horizon: number, usual: Usual, told?: readonly (readonly number[])[]): number[][] {
    return this.given.map((_, i) => this.effectsOf(i, position, horizon, usual, told?.[i]));
  }

  private effectsOf(
    i: number,
    position: Position,
    horizon: number,
    usual: Usual,
    told: readonly number[] = [],
  ): number[] {
    const effect = this.effects[i];
    const path = revised(this.given[i].subarray(1), told);
    let [input, mean, tick] = [this.last[i], this.means[i], position.tick];
    return Array.from({ length: horizon }, (_, ahead) => {
      const next = position.tickAt(ahead + 1);
      input = Number.isFinite(path[ahead]) ? path[ahead] : this.fill(i, input, tick, next);
      mean = follow(mean, input);
      tick = next;
      return (effect && effectOf(effect, input, mean, usual.shapeAt(tick))) || 0;
    });
  }

  /** Fits the effects anew, and gives the kept rows with those taken out. */
  refit(usual: Usual, seasons: readonly { period: number }[]): KeptRows {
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
    const shapes = ticks.map((tick) => usual.shapeAt(tick));
    const periods = seasons.map(({ period }) => period);
    const period = periods.findLast((each) => each % periods[0] === 0 && LEAST_CYCLES * each <= ticks.length) ?? 1;
    // An input that has been still in all the kept rows keeps the effect that it showed before.
    this.effects = fitEffects({ values, ticks, shapes, inputs, means }, period, SPAN).map((effect, i) =>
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

/** An input's values by step: those that are told now, and the earlier word where none is. */
function revised(earlier: ArrayLike<number>, told: ArrayLike<number>): Float64Array {
  const path = new Float64Array(Math.max(1, earlier.length, told.length));
  for (let i = 0; i < path.length; i++) path[i] = Number.isFinite(told[i]) ? told[i] / UNIT : (earlier[i] ?? NaN);
  return path;
}

const follow = (mean: number, value: number): number =>
  Number.isNaN(mean) ? value : mean + (value - mean) / MEAN_ROWS;
