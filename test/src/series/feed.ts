import { History } from '../../../src/feed/guard/history.js';
import { Lagger } from '../../../src/feed/rows/lagger.js';
import { forecasterPlan } from '../../../src/forecast/plan.js';
import { SLANTS_OPTIONS } from '../../../src/forecast/slants-options.js';
import { OptionReader } from '../../../src/options.js';
import { SeriesForecaster } from '../../../src/series/series-forecaster.js';
import { decode, encode } from '../../../src/state/codec.js';

export const [HOUR, DAY, MONDAY] = [36e5, 864e5, Date.UTC(2024, 0, 1)];
export const list = (length, make) => Array.from({ length }, (_, t) => make(t));
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const wave = (period, t) => Math.sin((2 * Math.PI * t) / period);
export const office = (t, day = 24) =>
  50 + (Math.floor(t / day) % 7 < 5 && t % day >= day / 3 && t % day < 0.75 * day ? 30 : 0);
export const every = (step, values, start = MONDAY) => values.map((y, t) => ({ time: start + t * step, y }));
export const untimed = (values) => values.map((y) => ({ y }));

export function random(seed) {
  const uniform = () => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    return ((Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 8) + 0.5) / 2 ** 24;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** Feeds rows of `{ time?, y, known? }`, keeping 2,000 as a model does, and restarting before the rows of `restarts`. */
export function feed(rows, { restarts = [], from = 0, horizon = 1, guard = true, ...given } = {}) {
  const options = { known: [], level: 0.9, min: null, ...given };
  const time = rows[0].time === undefined ? undefined : 'time';
  const lagger = new Lagger(forecasterPlan(new OptionReader('feed', { target: 'y', time }, SLANTS_OPTIONS)).lagger);
  const history = new History(2000, guard);
  let series = new SeriesForecaster(options, 0);
  const outlooks = rows.map(({ time, y, known = [] }, t) => {
    if (restarts.includes(t)) series = new SeriesForecaster(options, 0, decode(encode(series.save())).tree);
    const window = lagger.push({ time, y: Number.isNaN(y) ? null : y });
    return series.learn(
      { past: history.push(window, 0, null), position: window.position, known },
      t >= from ? horizon : 1,
    );
  });
  /** The mean absolute error of the furthest step at these rows, over that of standard normal noise. */
  const overNoise = (first, last = rows.length) =>
    mean(rows.slice(first, last).map(({ y }, i) => Math.abs(y - outlooks[first + i - horizon].valueAt(horizon)))) /
    Math.sqrt(2 / Math.PI);
  const { found } = series.own;
  return { series, found, outlooks, overNoise, names: found.map(({ name }) => name) };
}
