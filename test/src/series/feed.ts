import { Calendar } from '../../../src/feed/calendar/calendar.js';
import { Seasons } from '../../../src/series/seasons.js';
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
export function feed(rows, { restarts = [], from = 0, ...given } = {}) {
  const options = { horizon: 1, known: [], ...given };
  const calendar = new Calendar({});
  const [values, ticks] = [[], []];
  const past = () => ({ values: Float64Array.from(values.slice(-2000)), ticks: Float64Array.from(ticks.slice(-2000)) });
  let seasons = new Seasons(options);
  const outlooks = rows.map(({ time, y, known }, t) => {
    if (restarts.includes(t)) seasons = new Seasons(options, decode(encode(seasons.save())).tree);
    const position = calendar.see(time, t);
    values.push(y);
    ticks.push(position.tick);
    seasons.learn({ value: y, position, known, past });
    return t >= from ? seasons.forecast() : undefined;
  });
  /** The mean absolute error of the furthest step at these rows, over that of standard normal noise. */
  const overNoise = (first, last = rows.length) =>
    mean(
      rows
        .slice(first, last)
        .map(({ y }, i) => Math.abs(y - outlooks[first + i - options.horizon].valueAt(options.horizon))),
    ) / Math.sqrt(2 / Math.PI);
  return { seasons, outlooks, overNoise, names: seasons.found.map(({ name }) => name) };
}
