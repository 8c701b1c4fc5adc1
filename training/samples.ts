// Runs made-up series through the product's own guard and simple forecasters, and gives what the network would be
// told at a few rows of each, beside what came after. fit.py reads the same layout.
import type { Position } from '../src/feed/calendar/position.js';
import { History } from '../src/feed/guard/history.js';
import { Lagger } from '../src/feed/rows/lagger.js';
import { forecasterPlan } from '../src/forecast/plan.js';
import { SLANTS_OPTIONS, type SlantsOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import { cyclesAhead, type Description, furthestPower, stepInputs } from '../src/series/network/inputs.js';
import { OwnPast } from '../src/series/own-past.js';
import { SMOOTHERS } from '../src/series/simple/smoothers.js';
import { Draw } from './made-up/draw.js';
import { madeUp } from './made-up/series.js';

/** Steps in a sample. */
export const STEPS = 6;
/** In usual errors: the farthest that a forecast or a value is written as. */
const FARTHEST = 1e5;

export interface Sample {
  families: number;
  numbers: Float32Array;
}

/** All values are measured from the latest one, in the least usual error. */
export function sampleOf({ simple }: OwnPast, told: Description, steps: number[], after: number[]): Sample {
  const { last, low, size } = simple.habits;
  const scaled = (value: number): number => Math.max(-FARTHEST, Math.min(FARTHEST, value / told.scale));
  const numbers = [...told.facts, ...told.inputs, -last / told.scale, Number(low >= 0), told.scale / size];
  steps.forEach((ticks, i) => {
    const tick = simple.tick + ticks;
    numbers.push(...stepInputs(ticks, told), ticks, simple.rhythm.factorAt(tick), scaled(after[i] - last));
    told.families.forEach((number, j) => {
      const family = simple.families[number];
      numbers.push(cyclesAhead(ticks, told, j));
      for (let k = 0; k < SMOOTHERS; k++) numbers.push(scaled(family.forecast(k, tick) - last));
    });
  });
  return { families: told.families.length, numbers: Float32Array.from(numbers) };
}

/** Gives the function that has a series' own past learn one more row. */
export function learner(timed: boolean): { own: OwnPast; learn(y: number, time?: number): Position } {
  const plan = forecasterPlan(
    new OptionReader<SlantsOptions>('training', { target: 'y', ...(timed && { time: 'time' }) }, SLANTS_OPTIONS),
  );
  const lagger = new Lagger(plan.lagger);
  const history = new History(plan.spline.history + lagger.layout.reach, true);
  const own = new OwnPast({ known: [] }, 0);
  return {
    own,
    learn(y, time) {
      const window = lagger.push({
        y: Number.isNaN(y) ? null : y,
        time: time === undefined ? undefined : new Date(time),
      });
      own.learn({ past: history.push(window, 0, null), position: window.position, known: [] });
      return window.position;
    },
  };
}

export function* samplesOf(seed: number): Generator<Sample> {
  const { values, rows, timeOf, horizon } = madeUp(seed);
  const draw = new Draw(-seed - 2);
  const count = Math.round(0.7 * Math.sqrt(rows));
  const origins = new Set(
    Array.from({ length: count }, () =>
      Math.floor(draw.chance(0.12) ? draw.scale(2, rows) : draw.uniform(0.3, 1) * rows),
    ),
  );
  const { own, learn } = learner(timeOf !== undefined);
  for (let row = 0; row < rows; row++) {
    const position = learn(values[row], timeOf?.(row));
    const { description } = own.describer;
    // What follows a surprise or a gap is rare, and matters most.
    const { error, recentError, usualError } = own.simple.habits;
    const surprised = Math.abs(error) > 8 * usualError || (recentError > 2 * usualError && draw.chance(0.1));
    const odd = surprised || (row > 3 && values.slice(row - 3, row).every(Number.isNaN));
    if (odd && !Number.isNaN(values[row]) && origins.size < 1.6 * count)
      for (const later of [draw.scale(1, 12), draw.scale(6, 24), draw.scale(6, 2 * horizon)])
        origins.add(row + Math.floor(later) - 1);
    if (!origins.has(row) || !description || Number.isNaN(values[row])) continue;
    const furthest = 4 ** furthestPower(description);
    const far = draw.chance(0.2) ? furthest : Math.min(Math.round(horizon * draw.uniform(1, 1.6)), furthest);
    const steps = [
      1,
      draw.scale(1.5, far + 1),
      draw.scale(1.5, far + 1),
      draw.uniform(2, far + 1),
      draw.uniform(2, far + 1),
    ].map(Math.floor);
    // Two steps close together show how much of an error is noise.
    steps.push(steps[3] + draw.pick([1, 1, 2, 3]));
    yield sampleOf(
      own,
      description,
      steps,
      steps.map((step) => values[row + step] / own.unit - own.daysEffectAt(position, step)),
    );
  }
}
