// The parts that made-up series are put together from. Each is a function that is called once for each row, in order.
import type { Draw } from './draw.js';

export type Part = (row: number) => number;

/** What a recipe is told of the series that it is to make. */
export interface Setting {
  draw: Draw;
  rows: number;
  /** Rows in a day and in a year. Row 0 begins a Monday. */
  day: number;
  year: number;
  /** The shortest period of the calendar, or 1. */
  cycle: number;
}

export function sum(...parts: Part[]): Part {
  return (row) => parts.reduce((total, part) => total + part(row), 0);
}

/** Wanders about 0 with a standard deviation of `size`, and forgets in `span` rows. Some wander smoothly, some by leaps. */
export function wander(draw: Draw, size: number, span: number, smooth = draw.chance(0.35)): Part {
  if (size === 0) return () => 0;
  const keep = Math.exp(-1 / span);
  const rate = smooth ? 1 / (1 + span * draw.scale(0.02, 0.6)) : 1;
  const tails = draw.maybe(0.35, 0.3, 1.1);
  let state = draw.normal();
  let value = state;
  return () => {
    state = keep * state + Math.sqrt(1 - keep * keep) * draw.heavy(tails);
    return size * (value += rate * (state - value));
  };
}

export function walk(draw: Draw, step: Part): Part {
  let value = draw.normal() * step(0);
  return (row) => (value += step(row));
}

/** Noise that may have heavy tails, and calm and rough spells. */
export function noise(draw: Draw, size: number, rough = 0.5): Part {
  const tails = draw.maybe(rough, 0.15, 0.8);
  const spells = wander(draw, draw.maybe(rough, 0.1, 0.7), draw.scale(5, 400));
  return (row) => size * draw.heavy(tails) * Math.exp(spells(row));
}

/** With some probability, a part as a slow sensor or a large crowd would show it: with no jitter, and with momentum. */
export function smoothed(draw: Draw, probability: number, part: Part): Part {
  if (!draw.chance(probability)) return part;
  const [keep, turn] = [draw.uniform(0.4, 0.9), draw.maybe(0.5, 0.1, 0.7)];
  const [first, second] = [2 * keep * Math.cos(turn), -keep * keep];
  let [latest, before] = [0, 0];
  return (row) => {
    [latest, before] = [first * latest + second * before + (1 - first - second) * part(row), latest];
    return latest;
  };
}

/** A factor by which noise is larger at some hours than at others, in some series. */
export function roughHours({ draw, day }: Setting, probability: number): Part {
  if (day <= 1 || !draw.chance(probability)) return () => 1;
  const [hours, depth] = [shape(draw, day, draw.pick(['hours', 'hours', 'waves'])), draw.uniform(0.2, 1.5)];
  return (row) => Math.exp(depth * Math.min(hours(row), 1.5) - depth);
}

/** Changes of level, `count` of them on average. Some are undone by the next. */
export function shifts({ draw, rows }: Setting, size: number, count: number): Part {
  const undone = draw.uniform(0, 0.8);
  let [level, before] = [0, 0];
  return () => {
    if (draw.chance(count / rows))
      [level, before] =
        level !== before && draw.chance(undone) ? [before, before] : [level + size * draw.normal(), level];
    return level;
  };
}

/** Bursts that die away, or that hold for a few rows and then end. */
export function bursts(draw: Draw, size: number, rate: number, length: number): Part {
  const [holds, spread] = [draw.chance(0.4), draw.uniform(0.1, 0.9)];
  let value = 0;
  return () => {
    value = holds ? (draw.chance(1 / length) ? 0 : value) : value * (1 - 1 / length);
    if (draw.chance(rate)) value = (holds ? 0 : value) + size * draw.factor(spread);
    return value;
  };
}

/** A trend of about `slope` a row, whose slope may wander or change at once. */
export function trend(setting: Setting, slope: number, unsteady: number): Part {
  const { draw, rows } = setting;
  const bend = wander(draw, draw.chance(0.75) ? unsteady * draw.uniform(0.2, 1.5) : 0, rows * draw.scale(0.03, 1.5));
  const turns = shifts(setting, 1.5 * unsteady, draw.maybe(0.35, 0.5, 4));
  let value = 0;
  return (row) => (value += slope * (1 + bend(row) + turns(row)));
}

/** A shape that repeats, with a mean of 0 and a standard deviation of 1: waves, peaks, office hours or no pattern. */
export function shape(draw: Draw, period: number, style = draw.pick(['waves', 'waves', 'peaks', 'hours'])): Part {
  const size = Math.ceil(period);
  let valueAt: (turn: number) => number;
  if (style === 'peaks') {
    const peaks = Array.from({ length: draw.pick([1, 2, 2, 3, 5]) }, () => [
      draw.uniform(),
      draw.scale(0.3 / size + 0.005, 0.15),
      draw.scale(0.3, 1),
    ]);
    const broad = draw.uniform(0, 0.3);
    valueAt = (turn) =>
      peaks.reduce(
        (total, [at, width, height]) =>
          total + height * Math.exp(-((((turn - at + 1.5) % 1) - 0.5) ** 2) / (2 * width * width)),
        broad * Math.cos(2 * Math.PI * (turn - peaks[0][0])),
      );
  } else if (style === 'hours') {
    const [from, open, edge] = [draw.uniform(), draw.uniform(-0.7, 0.5), draw.scale(2, 60)];
    const detail = shape(draw, period, 'waves');
    const detailed = draw.maybe(0.7, 0.05, 0.4);
    valueAt = (turn) =>
      Math.tanh(edge * (Math.cos(2 * Math.PI * (turn - from)) - open)) + detailed * detail(turn * period);
  } else {
    const fall = style === 'none' ? 0 : draw.uniform(0.6, 2.2);
    const waves = Array.from(
      { length: Math.min(size >> 1, style === 'none' ? 60 : Math.ceil(draw.scale(1, 30))) },
      (_, k) => [draw.normal() / (k + 1) ** fall, draw.uniform()],
    );
    valueAt = (turn) =>
      waves.reduce((total, [height, at], k) => total + height * Math.cos(2 * Math.PI * ((k + 1) * turn - at)), 0);
  }
  const values = Array.from({ length: size }, (_, i) => valueAt(i / size));
  const mean = values.reduce((a, b) => a + b) / size;
  const deviation = Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / size) || 1;
  return (row) => {
    const place = ((((row % period) + period) % period) * size) / period;
    const below = Math.floor(place) % size;
    return (values[below] + (place % 1) * (values[(below + 1) % size] - values[below]) - mean) / deviation;
  };
}

/** A shape whose size and form change from cycle to cycle, by about the share `change`. */
export function season(draw: Draw, period: number, size: number, change: number, style?: string): Part {
  if (size === 0 || period < 2) return () => 0;
  const main = shape(draw, period, style);
  const height = wander(draw, change * draw.uniform(0.2, 1), period * draw.scale(0.4, 30), true);
  const others = [0, 1, 2].map(() => [
    shape(draw, period, draw.chance(0.5) ? style : 'waves'),
    wander(draw, change * draw.scale(0.1, 0.7), period * draw.scale(0.5, 80), true),
  ]);
  return (row) =>
    size * others.reduce((total, [other, share]) => total + share(row) * other(row), Math.exp(height(row)) * main(row));
}

/** A day's shape, which may differ at weekends and a little on each weekday, and a few days off. */
export function week({ draw, day }: Setting, size: number, change: number, weekends: number): Part {
  const [working, resting] = [season(draw, day, 1, change), season(draw, day, 1, change)];
  const differs = draw.chance(weekends);
  const [alike, height, drop] = [draw.uniform(0.2, 1), draw.uniform(0.2, 1.05), draw.uniform(-1.6, 0.4)];
  const own = differs ? draw.scale(0.02, 0.3) : 0;
  const days = Array.from({ length: 7 }, (_, i) => ({
    rest: !differs || i < 5 ? 0 : i === 5 ? draw.uniform(0.4, 1) : 1,
    level: own * draw.normal(),
    shape: shape(draw, Math.max(day, 2), 'waves'),
  }));
  const [first, holidays] = [draw.chance(0.8) ? 0 : draw.uniform(0, 7 * day), draw.maybe(0.5, 0.005, 0.03)];
  let [today, off] = [-1, false];
  return (row) => {
    const number = Math.floor((row + Math.floor(first)) / day);
    if (number !== today) [today, off] = [number, draw.chance(holidays)];
    const { rest, level, shape: its } = days[off ? 6 : number % 7];
    const usual = working(row);
    const atRest = drop + height * (alike * usual + (1 - alike) * resting(row));
    return size * (usual + rest * (atRest - usual) + level + (day > 1 ? 0.5 * own * its(row) : 0));
  };
}

/** The seasons that the calendar suggests, each with some probability. */
export function seasons(setting: Setting, size: number, change: number, probability: number): Part {
  const { draw, day, year } = setting;
  const own = draw.chance(probability) ? size : 0;
  if (day < 1)
    return season(draw, year, own, change, draw.pick(['waves', 'waves', 'peaks', year < 13 ? 'none' : 'peaks']));
  const yearly = season(
    draw,
    year,
    size * draw.maybe(day > 1 ? 0.3 : 0.5, 0.2, 2),
    change,
    day > 1 ? 'waves' : draw.pick(['waves', 'waves', 'peaks']),
  );
  const short =
    day > 1 || draw.chance(0.5)
      ? week(setting, own, change, day > 1 ? 0.6 : 1)
      : season(draw, 7, own, change, draw.pick(['waves', 'none']));
  return sum(short, yearly);
}
